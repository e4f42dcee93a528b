//! A file's text, with what its name and the user's options say about it.

use super::{Format, Options, Result};
use crate::error::InputError;

/// What a reader is given.
pub(super) struct Source<'a> {
    pub text: &'a str,
    /// In lower case and without `.gz`. It only settles what the content leaves open.
    pub extension: &'a str,
    pub options: &'a Options,
}

impl<'a> Source<'a> {
    /// Whether the user has said that any two ids on a line are a link.
    pub fn promises_edges(&self) -> bool {
        self.options.format.map_or(self.extension == "edges", |format| format == Format::Edges)
    }

    /// Whether the file's name or its banner calls it an edge list.
    pub fn is_called_edges(&self) -> bool {
        matches!(self.extension, "edges" | "edgelist")
            || self.text.starts_with("%%MatrixMarket matrix coordinate")
    }

    /// Whether the user has said how far a radio reaches, as positions need it.
    pub fn has_range(&self) -> bool {
        self.options.range.or(self.options.radio_range).is_some()
    }

    /// The text after any blank lines and comments at its start.
    pub fn content(&self) -> &'a str {
        let mut rest = self.text.trim_start();
        loop {
            let end = match rest.as_bytes() {
                [b'#', ..] | [b'/', b'/', ..] => "\n",
                [b'/', b'*', ..] => "*/",
                _ => return rest,
            };
            rest = rest.split_once(end).unwrap_or_default().1.trim_start();
        }
    }

    /// The range, for a file that holds `what` and no links.
    pub fn range(&self, what: &str) -> Result<f64> {
        match self.options.range.or(self.options.radio_range) {
            Some(range) if range >= 0.0 && range.is_finite() => Ok(range),
            Some(range) => Err(InputError::new(format!(
                "the range is {range}; give --range R with a distance of 0 or more"
            ))),
            None => Err(InputError::new(format!(
                "the file holds {what} and no links; say how far a radio reaches with --range R"
            ))),
        }
    }

    /// As [`Self::range`], for a file that may state a range of its `own`.
    pub fn range_or(&self, own: Option<f64>, what: &str, notes: &mut Vec<String>) -> Result<f64> {
        let Some(own) = own else { return self.range(what) };
        if !self.has_range() {
            return Ok(own);
        }
        let by = if self.options.range.is_some() { "--range" } else { "the radio's" };
        notes.push(format!("replaced the file's range of {own} by {by}"));
        self.range(what)
    }
}
