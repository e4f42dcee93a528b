//! The tokens of the DOT language.

use crate::error::InputError;
use crate::read::wording::quoted;
use crate::read::{Result, escaped};
use std::borrow::Cow;

#[derive(Clone, PartialEq)]
pub(super) enum Token<'a> {
    /// May be a keyword.
    Word(&'a str),
    /// In quotes or angle brackets.
    Text(Cow<'a, str>),
    /// `--` or `->`.
    Edge,
    Mark(char),
    End,
}

impl Token<'_> {
    pub(super) fn is(&self, keyword: &str) -> bool {
        matches!(self, Self::Word(word) if word.eq_ignore_ascii_case(keyword))
    }

    pub(super) fn describe(&self) -> String {
        match self {
            Self::Word(word) => quoted(word),
            Self::Text(text) => quoted(text),
            Self::Edge => "an edge".into(),
            Self::Mark(mark) => quoted(&mark.to_string()),
            Self::End => "the end of the file".into(),
        }
    }
}

pub(super) struct Lexer<'a> {
    rest: &'a str,
    line: usize,
}

impl<'a> Lexer<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, line: 1 }
    }

    /// The next token and its line.
    pub(super) fn next(&mut self) -> Result<(Token<'a>, usize)> {
        let previous = self.line;
        self.skip_comments()?;
        let line = self.line;
        let token = match self.rest.chars().next() {
            None => return Ok((Token::End, previous)),
            Some('"') => Token::Text(self.joined_strings()?),
            Some('<') => Token::Text(self.html()?.into()),
            Some(_) if starts_edge(self.rest) => {
                self.take(2);
                Token::Edge
            }
            Some(first) => match self.word_length() {
                0 => {
                    self.take(first.len_utf8());
                    Token::Mark(first)
                }
                length => Token::Word(self.take(length)),
            },
        };
        Ok((token, line))
    }

    fn take(&mut self, length: usize) -> &'a str {
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        self.line += taken.bytes().filter(|&byte| byte == b'\n').count();
        taken
    }

    fn unclosed(&self, what: &str) -> InputError {
        InputError::at_line(self.line, format!("{what} opens here and is not closed; close it"))
    }

    fn skip_comments(&mut self) -> Result<()> {
        loop {
            self.take(self.rest.len() - self.rest.trim_start().len());
            if self.rest.starts_with('#') || self.rest.starts_with("//") {
                self.take(self.rest.find('\n').unwrap_or(self.rest.len()));
            } else if let Some(body) = self.rest.strip_prefix("/*") {
                self.take(body.find("*/").ok_or_else(|| self.unclosed("a comment"))? + 4);
            } else {
                return Ok(());
            }
        }
    }

    /// Graphviz would cut a bare `10.0.0.1` or `ap-1` into several ids, which nobody means.
    fn word_length(&self) -> usize {
        let ends = |&(at, c): &(usize, char)| match c {
            '-' => starts_edge(&self.rest[at..]),
            '_' | '.' => false,
            _ => c.is_whitespace() || (c.is_ascii() && !c.is_ascii_alphanumeric()),
        };
        self.rest.char_indices().find(ends).map_or(self.rest.len(), |(at, _)| at)
    }

    fn joined_strings(&mut self) -> Result<Cow<'a, str>> {
        let mut text = self.string()?;
        loop {
            self.skip_comments()?;
            if !self.rest.starts_with('+') {
                return Ok(text);
            }
            self.take(1);
            self.skip_comments()?;
            if !self.rest.starts_with('"') {
                return Err(InputError::at_line(
                    self.line,
                    "`+` joins quoted text; add the quotes",
                ));
            }
            text.to_mut().push_str(&self.string()?);
        }
    }

    fn string(&mut self) -> Result<Cow<'a, str>> {
        let length = escaped::length(self.rest);
        let length = length.ok_or_else(|| self.unclosed("a quote"))?;
        let inner = &self.take(length)[1..length - 1];
        Ok(match inner.contains('\\') {
            true => inner.replace("\\\n", "").replace("\\\"", "\"").into(),
            false => inner.into(),
        })
    }

    fn html(&mut self) -> Result<&'a str> {
        let mut depth = 0_isize;
        let end = self.rest.bytes().position(|byte| {
            depth += isize::from(byte == b'<') - isize::from(byte == b'>');
            depth == 0
        });
        let end = end.ok_or_else(|| self.unclosed("a `<`"))?;
        Ok(&self.take(end + 1)[1..end])
    }
}

fn starts_edge(text: &str) -> bool {
    text.starts_with("--") || text.starts_with("->")
}
