//! JSON that is taken apart on demand, so that memory stays near the file's size and every value
//! knows its line.

use crate::error::InputError;
use crate::limits;
use crate::read::wording::{on_line, quoted};
use crate::read::{Result, escaped, number};
use crate::text::line_at;
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;
use std::borrow::Cow;
use std::fmt;

/// Keys that serve only for drawing, so that two values for one are no reason to refuse.
const DRAWING: [&str; 11] =
    ["x", "y", "z", "pos", "lat", "lon", "lng", "latitude", "longitude", "location", "label"];

pub(super) struct Document(String);

impl Document {
    /// Takes what people and Python write beyond the standard: comments, a comma before a closing
    /// bracket, `NaN` and `Infinity`. Lines keep their numbers.
    pub(super) fn new(text: &str) -> Result<Self> {
        let mut strict = String::with_capacity(text.len());
        let (mut rest, mut depth, mut comma) = (text, 0_usize, None);
        while let Some(first) = rest.chars().next() {
            let word =
                || ["NaN", "Infinity", "-Infinity"].into_iter().find(|w| rest.starts_with(w));
            let (length, is_comment) = match first {
                '"' => (escaped::length(rest).unwrap_or(rest.len()), false),
                '/' if rest.starts_with("/*") => {
                    let line = || line_at(strict.as_bytes(), strict.len());
                    let unclosed = || {
                        InputError::at_line(
                            line(),
                            "a comment opens here and is not closed; close it",
                        )
                    };
                    (rest[2..].find("*/").ok_or_else(unclosed)? + 4, true)
                }
                '/' | '#' if first == '#' || rest.starts_with("//") => {
                    (rest.find('\n').unwrap_or(rest.len()), true)
                }
                'N' | 'I' | '-' => (word().map_or(1, str::len), false),
                _ => (first.len_utf8(), false),
            };
            let token;
            (token, rest) = rest.split_at(length);
            match first {
                _ if is_comment => strict.extend(token.matches('\n')),
                '\n' => strict.push('\n'),
                _ if first.is_whitespace() => strict.push(' '),
                'N' | 'I' | '-' if length > 1 => {
                    comma = None;
                    strict.extend(["\"", token, "\""]);
                }
                _ => {
                    if matches!(first, ']' | '}') {
                        depth = depth.saturating_sub(1);
                        comma.inspect(|&at| strict.replace_range(at..=at, " "));
                    }
                    depth += usize::from(matches!(first, '[' | '{'));
                    comma = (first == ',').then_some(strict.len());
                    strict.push_str(token);
                }
            }
            if depth > limits::NESTING {
                let line = line_at(strict.as_bytes(), strict.len());
                return Err(on_line(line)(limits::too_deep()));
            }
        }
        Ok(Self(strict))
    }

    pub(super) fn root(&self) -> Result<Value<'_>> {
        let raw: &RawValue = serde_json::from_str(&self.0).map_err(|error| {
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            let cause = format!("the JSON is broken ({cause}); mend it, or export it again");
            InputError::at_line(error.line(), cause)
        })?;
        Ok(Value { document: &self.0, text: raw.get() })
    }
}

/// A part of a document that is known to be well formed.
#[derive(Clone, Copy)]
pub(super) struct Value<'a> {
    document: &'a str,
    text: &'a str,
}

impl<'a> Value<'a> {
    /// Names this value's line, unless the error has one.
    pub(super) fn blame(self, error: InputError) -> InputError {
        let offset = self.text.as_ptr().addr() - self.document.as_ptr().addr();
        on_line(line_at(self.document.as_bytes(), offset))(error)
    }

    pub(super) fn is_list(self) -> bool {
        self.text.starts_with('[')
    }

    pub(super) fn is_object(self) -> bool {
        self.text.starts_with('{')
    }

    pub(super) fn is_null(self) -> bool {
        self.text == "null"
    }

    /// A string's content, or any other value as written.
    pub(super) fn text(self) -> Cow<'a, str> {
        match self.text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
            Some(plain) if !plain.contains('\\') => plain.into(),
            Some(escaped) => serde_json::from_str(self.text).map_or(escaped.into(), Cow::Owned),
            None => self.text.into(),
        }
    }

    /// A finite number, in quotes or not.
    pub(super) fn number(self) -> Option<f64> {
        number::parse(&self.text()).filter(|value| value.is_finite())
    }

    /// A whole number that is not in quotes.
    pub(super) fn index(self) -> Option<usize> {
        self.text.parse().ok()
    }

    /// Visits a list's items, and names the item's line in any error.
    pub(super) fn each(self, mut visit: impl FnMut(Self) -> Result<()>) -> Result<()> {
        self.expect(self.is_list(), "a list in [ ]")?;
        self.parts(&mut |_, item| visit(item).map_err(|error| item.blame(error)))
    }

    /// The two or three finite numbers of a list such as `[1, 2]`, with 0 for a missing third.
    pub(super) fn point(self) -> Option<[f64; 3]> {
        let mut values = Vec::new();
        let add = |value: Self| {
            values.extend((values.len() < 4).then(|| value.number()));
            Ok(())
        };
        self.is_list().then(|| self.each(add))?.ok()?;
        match values[..] {
            [x, y] => Some([x?, y?, 0.0]),
            [x, y, z] => Some([x?, y?, z?]),
            _ => None,
        }
    }

    pub(super) fn object(self) -> Result<Object<'a>> {
        self.expect(self.is_object(), "an object in { }")?;
        let Object(mut fields) = self.fields();
        if fields.len() > limits::COLUMNS {
            let way_out = "list stations under `nodes` and links under `links`";
            return Err(self.blame(limits::exceeded(limits::COLUMNS, "keys", way_out)));
        }
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let mut twice =
            fields.windows(2).filter(|w| w[0].0 == w[1].0 && w[0].1.text != w[1].1.text);
        match twice.find(|w| !DRAWING.contains(&&*w[0].0)) {
            Some([_, (key, value)]) => {
                let cause = format!("the key {} has two values; remove one", quoted(key));
                Err(value.blame(InputError::new(cause)))
            }
            _ => Ok(Object(fields)),
        }
    }

    /// An object's fields, up to one past the limit.
    fn fields(self) -> Object<'a> {
        let mut fields = Vec::new();
        // The document is well formed and the visit cannot fail.
        let _ = self.parts(&mut |key, value| {
            fields.extend(
                key.filter(|_| fields.len() <= limits::COLUMNS).map(|key| (key.text(), value)),
            );
            Ok(())
        });
        Object(fields)
    }

    fn expect(self, holds: bool, what: &str) -> Result<()> {
        let cause = || format!("found {}; write {what} here", quoted(self.text));
        if holds { Ok(()) } else { Err(self.blame(InputError::new(cause()))) }
    }

    fn parts(self, visit: &mut dyn FnMut(Option<Self>, Self) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        let part = |raw: &'a RawValue| Self { text: raw.get(), ..self };
        let parsed = serde_json::Deserializer::from_str(self.text).deserialize_any(Parts(
            &mut |key, value| {
                outcome = visit(key.map(part), part(value));
                outcome.is_ok()
            },
        ));
        outcome?;
        parsed.map_err(|error| self.blame(InputError::new(format!("the JSON is broken ({error})"))))
    }
}

pub(super) struct Object<'a>(Vec<(Cow<'a, str>, Value<'a>)>);

impl<'a> Object<'a> {
    /// The value of the first of `keys` that is present and not null, in any letter case.
    pub(super) fn get(&self, keys: &[&str]) -> Option<Value<'a>> {
        keys.iter().find_map(|key| {
            let fields = || self.0.iter().filter(|(_, value)| !value.is_null());
            let exact = fields().find(|(own, _)| own == key);
            Some(exact.or_else(|| fields().find(|(own, _)| own.eq_ignore_ascii_case(key)))?.1)
        })
    }

    /// Whether its `type` is `kind`.
    pub(super) fn is(&self, kind: &str) -> bool {
        self.get(&["type"]).is_some_and(|own| own.text().eq_ignore_ascii_case(kind))
    }

    /// As [`Self::get`], for an object that may as well be absent.
    pub(super) fn inner(&self, keys: &[&str]) -> Option<Self> {
        self.get(keys).filter(|value| value.is_object()).map(Value::fields)
    }
}

/// Hands over each part of a list or an object, until the answer is false.
struct Parts<'f, 'a>(&'f mut dyn FnMut(Option<&'a RawValue>, &'a RawValue) -> bool);

impl<'a> Visitor<'a> for Parts<'_, 'a> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or an object")
    }

    fn visit_seq<A: SeqAccess<'a>>(self, mut items: A) -> std::result::Result<(), A::Error> {
        while items.next_element()?.is_some_and(|item| self.0(None, item)) {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'a>>(self, mut fields: A) -> std::result::Result<(), A::Error> {
        while fields.next_entry()?.is_some_and(|(key, value)| self.0(Some(key), value)) {}
        Ok(())
    }
}
