//! The grammar of GML: keys, each with a number, a string or a list of further keys.

use crate::error::InputError;
use crate::limits;
use crate::read::Result;
use crate::read::wording::{on_line, quoted};
use std::borrow::Cow;

/// A node or an edge.
pub(super) struct Entry<'a> {
    pub kind: &'a str,
    /// Its own keys, and the coordinates in its `graphics`.
    fields: Vec<(&'a str, Cow<'a, str>)>,
}

impl Entry<'_> {
    /// The value of the first of `keys` that it has, in any letter case.
    pub fn get(&self, keys: &[&str]) -> Option<&str> {
        let find = |key: &&str| self.fields.iter().find(|(own, _)| own.eq_ignore_ascii_case(key));
        keys.iter().find_map(find).map(|(_, value)| &**value)
    }
}

pub(super) struct Parser<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// Passes keys such as `Creator`, up to the `[` of a graph. False if there is none.
    pub fn open_graph(&mut self, most_keys: usize) -> Result<bool> {
        for _ in 0..most_keys {
            match self.pair(0)? {
                Some((key, "[")) if key.eq_ignore_ascii_case("graph") => return Ok(true),
                Some((_, "[")) => self.list(1, &mut |_, _, _| {})?,
                Some(_) => {}
                None => break,
            }
        }
        Ok(false)
    }

    /// Visits the lists in the graph that was opened, and names the line in any error.
    pub fn entries(&mut self, mut visit: impl FnMut(&Entry<'a>) -> Result<()>) -> Result<()> {
        while let Some((kind, value)) = self.pair(1)? {
            let (line, mut fields) = (self.line, Vec::new());
            if value != "[" {
                continue;
            }
            self.list(2, &mut |depth, key, value| {
                let is_wanted = depth == 2 || (depth == 3 && matches!(key, "x" | "y"));
                if is_wanted && fields.len() <= limits::COLUMNS {
                    fields.push((key, text(value)));
                }
            })?;
            if fields.len() > limits::COLUMNS {
                return Err(on_line(line)(limits::exceeded(
                    limits::COLUMNS,
                    "keys",
                    "remove some",
                )));
            }
            visit(&Entry { kind, fields }).map_err(on_line(line))?;
        }
        Ok(())
    }

    /// Up to the list's `]`. Visits each depth, key and value that is no list.
    fn list(&mut self, depth: usize, visit: &mut dyn FnMut(usize, &'a str, &'a str)) -> Result<()> {
        if depth > limits::NESTING {
            return Err(on_line(self.line)(limits::too_deep()));
        }
        while let Some((key, value)) = self.pair(depth)? {
            match value {
                "[" => self.list(depth + 1, visit)?,
                _ => visit(depth, key, value),
            }
        }
        Ok(())
    }

    /// `None` at the end of the list, or at `depth` 0 of the file.
    fn pair(&mut self, depth: usize) -> Result<Option<(&'a str, &'a str)>> {
        let key = match self.token()? {
            "" if depth == 0 => return Ok(None),
            "]" if depth > 0 => return Ok(None),
            key if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => key,
            other => return Err(self.broken(other, "a key, or `]`")),
        };
        match self.token()? {
            other @ ("" | "]") => Err(self.broken(other, "a value")),
            value => Ok(Some((key, value))),
        }
    }

    fn broken(&self, found: &str, wanted: &str) -> InputError {
        let found = if found.is_empty() { "the end of the file".into() } else { quoted(found) };
        InputError::at_line(self.line, format!("the GML is broken: found {found}; write {wanted}"))
    }

    /// Empty at the end of the file.
    fn token(&mut self) -> Result<&'a str> {
        while !self.rest.trim_start().is_empty() {
            self.take(self.rest.len() - self.rest.trim_start().len());
            let length = match self.rest.as_bytes()[0] {
                b'#' => {
                    self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
                    continue;
                }
                b'[' | b']' => 1,
                b'"' => {
                    let cause = "a quote opens here and is not closed; close it";
                    self.rest[1..].find('"').ok_or_else(|| InputError::at_line(self.line, cause))?
                        + 2
                }
                _ => {
                    let ends = |c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"');
                    self.rest.find(ends).unwrap_or(self.rest.len())
                }
            };
            return Ok(self.take(length));
        }
        Ok("")
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.matches('\n').count();
        taken
    }
}

/// A value without its quotes, and with entities such as `&#246;` replaced.
fn text(value: &str) -> Cow<'_, str> {
    let value = value.trim_matches('"');
    if !value.contains('&') {
        return value.into();
    }
    let mut parts = value.split('&');
    let mut text = String::from(parts.next().unwrap_or_default());
    for part in parts {
        let known = part.split_once(';').and_then(|(name, rest)| Some((entity(name)?, rest)));
        let (first, rest) = known.unwrap_or(('&', part));
        text.push(first);
        text.push_str(rest);
    }
    text.into()
}

fn entity(name: &str) -> Option<char> {
    let named = [("amp", '&'), ("quot", '"'), ("apos", '\''), ("lt", '<'), ("gt", '>')];
    let Some(code) = name.strip_prefix('#') else {
        return named.iter().find(|(own, _)| *own == name).map(|&(_, c)| c);
    };
    let (digits, radix) = code.strip_prefix('x').map_or((code, 10), |digits| (digits, 16));
    char::from_u32(u32::from_str_radix(digits, radix).ok()?)
}
