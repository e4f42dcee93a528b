//! Parses XML within the limits.

use crate::Point;
use crate::error::InputError;
use crate::limits;
use crate::name::printable;
use crate::read::wording::on_line;
use crate::read::{Result, paths};
use crate::text::line_at;
use roxmltree::{Document, Error, Node, ParsingOptions};

/// Parses `text`, which may have comments above `content`, where the XML begins. Also gives the
/// number of lines above that.
pub(super) fn parse<'a>(content: &'a str, text: &str) -> Result<(Document<'a>, usize)> {
    let line = |rest: &str| line_at(text.as_bytes(), text.len() - rest.len());
    let lines_above = line(content) - 1;
    check_limits(content).map_err(|(rest, error)| on_line(line(rest))(error))?;
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(content, options).map_err(|error| {
        let at = match error {
            Error::UnexpectedEndOfStream | Error::UnclosedRootNode => text.lines().count(),
            _ => lines_above + error.pos().row as usize,
        };
        let cause: String = error.to_string().chars().take(200).collect();
        let cause =
            format!("the XML is broken ({}); mend it, or export it again", printable(&cause));
        InputError::at_line(at, cause)
    })?;
    Ok((document, lines_above))
}

/// For `map_err`: names the line of `node`, counted from where the XML begins.
pub(super) fn at(node: Node) -> impl FnOnce(InputError) -> InputError {
    move |error| {
        on_line(line_at(node.document().input_text().as_bytes(), node.range().start))(error)
    }
}

pub(super) fn is(node: &Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

/// The elements called `name` directly inside `parent`.
pub(super) fn children<'a, 't>(
    parent: Node<'a, 't>,
    name: &str,
) -> impl Iterator<Item = Node<'a, 't>> {
    parent.children().filter(move |child| is(child, name))
}

pub(super) fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Result<&'a str> {
    let missing = || format!("this {} has no `{name}`; add one", element.tag_name().name());
    element.attribute(name).ok_or_else(|| at(element)(InputError::new(missing())))
}

/// The attributes `x`, `y` and perhaps `z`.
pub(super) fn point(element: Node) -> Result<Point> {
    let (x, y) = (attribute(element, "x")?, attribute(element, "y")?);
    let z = element.attribute("z").unwrap_or("0");
    let read = |text: &str, axis| paths::coordinate(text.trim(), axis).map_err(at(element));
    Ok([read(x, "x")?, read(y, "y")?, read(z, "z")?])
}

/// The parser recurses, expands entities and builds a tree, so the limits are checked first.
/// An error comes with the text from the fault onwards.
fn check_limits(mut rest: &str) -> std::result::Result<(), (&str, InputError)> {
    let (mut depth, mut parts) = (0_usize, 0);
    while let Some(at) = rest.find('<') {
        rest = &rest[at..];
        parts += 1;
        let opaque = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        let length = if let Some((open, close)) = opaque.iter().find(|o| rest.starts_with(o.0)) {
            rest[open.len()..].find(close).map_or(rest.len(), |at| open.len() + at)
        } else {
            let (tag, attributes) = tag(rest);
            if tag.starts_with("<!") && tag.contains('[') {
                let cause = "this may declare entities, which expand without limit; remove it";
                return Err((rest, InputError::new(cause)));
            } else if tag.starts_with("</") {
                depth = depth.saturating_sub(1);
            } else if !tag.ends_with('/') && !tag.starts_with("<!") {
                depth += 1;
            }
            if attributes > limits::XML_ATTRIBUTES {
                return Err((
                    rest,
                    limits::exceeded(limits::XML_ATTRIBUTES, "attributes", "remove some"),
                ));
            }
            tag.len()
        };
        if depth > limits::NESTING {
            return Err((rest, limits::too_deep()));
        }
        if parts > limits::XML_TAGS {
            let way_out = "give the network as an edge list";
            return Err((rest, limits::exceeded(limits::XML_TAGS, "XML tags", way_out)));
        }
        rest = &rest[length..];
    }
    Ok(())
}

/// The tag at the start of `text` without its `>`, and its number of quoted values.
fn tag(text: &str) -> (&str, usize) {
    let (mut quote, mut values) = (None, 0);
    for (at, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>') => return (&text[..at], values),
            (None, b'"' | b'\'') => (quote, values) = (Some(byte), values + 1),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    (text, values)
}
