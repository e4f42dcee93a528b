//! Splits text into rows of fields.
//!
//! The `csv` crate is not used here: it knows neither runs of blanks as a separator nor comments
//! at the end of a line, and it reads past an unclosed quote without a word.

use crate::error::InputError;
use crate::limits;
use crate::read::Result;
use crate::read::wording::on_line;
use std::borrow::Cow;

/// The separator that stands for any run of white space.
pub(super) const BLANKS: char = ' ';

#[derive(Clone, Default)]
pub(in crate::read) struct Row<'a> {
    pub line: usize,
    /// Trimmed and unquoted. The last is not empty.
    pub fields: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// Empty beyond the row's end.
    pub fn field(&self, column: usize) -> &str {
        self.fields.get(column).map_or("", |field| field)
    }
}

/// The rows that are neither blank nor comments.
#[derive(Clone)]
pub(super) struct Rows<'a> {
    rest: &'a str,
    line: usize,
    separator: char,
}

/// The text of the comment, if `line` is one.
pub(super) fn comment(line: &str) -> Option<&str> {
    let line = line.trim_start();
    let marked = line.starts_with(['#', '%']) || line.starts_with("//");
    marked.then(|| line.trim_start_matches(['#', '%', '/']))
}

/// Whether `field` is a dictionary of Python or JSON, and no id such as a `{guid}`.
pub(in crate::read) fn is_dictionary(field: &str) -> bool {
    field == "{}" || field.starts_with("{'") || field.starts_with("{\"")
}

/// Whether `field` opens as many brackets as it closes.
pub(super) fn is_balanced(field: &str) -> bool {
    let step = |byte| match byte {
        b'(' | b'[' | b'{' => 1,
        b')' | b']' | b'}' => -1,
        _ => 0,
    };
    field.bytes().map(step).sum::<i64>() == 0
}

/// The length of the tuple that starts `text`. NetworkX names the nodes of a grid `(0, 1)`.
fn tuple_length(text: &str) -> Option<usize> {
    let line = text.strip_prefix('(')?.bytes().take(limits::ID_BYTES).take_while(|&b| b != b'\n');
    let mut depths = line.scan(1, |depth, byte| {
        *depth += i32::from(byte == b'(') - i32::from(byte == b')');
        Some(*depth)
    });
    depths.position(|depth| depth == 0).map(|at| at + 2)
}

impl<'a> Rows<'a> {
    pub(super) fn new(text: &'a str, separator: char) -> Self {
        Self { rest: text, line: 1, separator }
    }

    /// Visits every row, and names the line in any error.
    pub(super) fn each(mut self, mut visit: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        let mut row = Row::default();
        while self.read(&mut row)? {
            visit(&row).map_err(on_line(row.line))?;
        }
        Ok(())
    }

    /// Fills `row`, whose memory is used again. False at the end.
    pub(super) fn read(&mut self, row: &mut Row<'a>) -> Result<bool> {
        row.fields.clear();
        while row.fields.is_empty() && !self.rest.is_empty() {
            let blank = self.rest.bytes().take_while(|&byte| byte == b'\n').count();
            (self.rest, self.line) = (&self.rest[blank..], self.line + blank);
            row.line = self.line;
            let line = self.rest.split('\n').next().unwrap_or_default();
            if line.len() > limits::LINE_BYTES {
                let error = limits::exceeded(
                    limits::LINE_BYTES,
                    "bytes in a line",
                    "put one entry on each",
                );
                return Err(on_line(row.line)(error));
            }
            // Excel reads and writes `sep=;` as a first line.
            let hint = self.line == 1 && line.starts_with("sep=");
            if !hint && comment(line).is_none() {
                self.split(&mut row.fields).map_err(on_line(row.line))?;
            }
            self.rest = self.rest.split_once('\n').map_or("", |(_, rest)| rest);
            self.line += 1;
            while row.fields.pop_if(|field| field.is_empty()).is_some() {}
        }
        Ok(!row.fields.is_empty())
    }

    /// Stops at the end of the line, or at a comment.
    fn split(&mut self, fields: &mut Vec<Cow<'a, str>>) -> Result<()> {
        loop {
            self.rest = self.skip_padding(self.rest);
            if self.separator == BLANKS && self.rest.starts_with('#') {
                return Ok(());
            }
            if fields.len() == limits::COLUMNS {
                return Err(limits::exceeded(
                    limits::COLUMNS,
                    "columns",
                    "put one entry on a line",
                ));
            }
            fields.push(match self.quoted()? {
                Some(field) => field,
                None => self.bare().into(),
            });
            match self.rest.chars().next() {
                Some(next) if self.separates(next) => self.rest = &self.rest[next.len_utf8()..],
                _ => return Ok(()),
            }
        }
    }

    fn separates(&self, c: char) -> bool {
        c == self.separator || (self.separator == BLANKS && c != '\n' && c.is_whitespace())
    }

    fn skip_padding(&self, text: &'a str) -> &'a str {
        let separates_fields = |c| c == self.separator && c != BLANKS;
        text.trim_start_matches(|c: char| c.is_whitespace() && c != '\n' && !separates_fields(c))
    }

    fn bare(&mut self) -> &'a str {
        // NetworkX ends a line with a dictionary, which holds every kind of separator.
        let dictionary = is_dictionary(self.rest);
        let tuple = tuple_length(self.rest).unwrap_or(0);
        let end = self.rest[tuple..].find(|c| c == '\n' || (!dictionary && self.separates(c)));
        let mut field = &self.rest[..end.map_or(self.rest.len(), |end| tuple + end)];
        // `Room #3` is an id, so a comment needs a blank on both sides.
        if self.separator != BLANKS && field.contains('#') {
            field = field.split(" # ").next().unwrap_or(field);
        }
        self.rest = &self.rest[field.len()..];
        let field = field.trim_end();
        field.strip_prefix('\'').and_then(|inner| inner.strip_suffix('\'')).unwrap_or(field)
    }

    /// `None` if the field is not wholly in quotes.
    fn quoted(&mut self) -> Result<Option<Cow<'a, str>>> {
        let Some(body) = self.rest.strip_prefix('"') else { return Ok(None) };
        let unclosed = || InputError::new("a quote opens here and is not closed; add the other");
        let mut end = 0;
        loop {
            end += body[end..].find('"').ok_or_else(unclosed)?;
            if !body[end + 1..].starts_with('"') {
                break;
            }
            end += 2;
        }
        let (inner, after) = (&body[..end], &body[end + 1..]);
        let next = self.skip_padding(after);
        let breaks = inner.matches('\n').count();
        let ends_field = next.is_empty() || next.starts_with(['\n', '#', self.separator]);
        if !ends_field && !after.starts_with(|c| self.separates(c)) {
            return if breaks == 0 { Ok(None) } else { Err(unclosed()) };
        }
        self.rest = if self.separator == BLANKS { after } else { next };
        self.line += breaks;
        let inner = inner.trim();
        Ok(Some(if inner.contains('"') {
            inner.replace("\"\"", "\"").into()
        } else {
            inner.into()
        }))
    }
}
