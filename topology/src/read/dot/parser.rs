//! The grammar of the DOT language.
//!
//! It hands over each statement as it is read. The DOT crates build a tree first, by recursion
//! without a limit, so a deeply nested file would overflow the stack.

use super::lexer::{Lexer, Token};
use crate::error::InputError;
use crate::limits;
use crate::read::wording::on_line;
use crate::read::{Result, link_types};
use std::borrow::Cow;
use std::rc::Rc;

type Id<'a> = Cow<'a, str>;

/// The attributes that bear on a network.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub label: Option<Rc<str>>,
    pub kind: Option<Rc<str>>,
    pub pos: Option<Rc<str>>,
}

pub(super) enum Statement<'s, 'a> {
    Node(&'s str, &'s Attributes),
    /// From each of the first to each of the second.
    Edges(&'s [Id<'a>], &'s [Id<'a>], &'s Attributes),
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Statement<'_, 'a>) -> Result<()>;

/// Visits the first graph's statements, and tells whether another graph follows.
pub(super) fn parse<'a>(text: &'a str, visit: Visit<'_, 'a>) -> Result<bool> {
    let mut parser = Parser::new(text, visit)?;
    parser.opening()?;
    parser.block(0, Attributes::default())?;
    parser.eat(';')?;
    let more = parser.token != Token::End;
    if more {
        parser.opening()?;
    }
    Ok(more)
}

/// Whether the text begins as a graph does.
pub(super) fn opens(text: &str) -> bool {
    Parser::new(text, &mut |_| Ok(())).and_then(|mut parser| parser.opening()).is_ok()
}

struct Parser<'v, 'a> {
    lexer: Lexer<'a>,
    token: Token<'a>,
    line: usize,
    visit: Visit<'v, 'a>,
}

impl<'v, 'a> Parser<'v, 'a> {
    fn new(text: &'a str, visit: Visit<'v, 'a>) -> Result<Self> {
        let mut lexer = Lexer::new(text);
        let (token, line) = lexer.next()?;
        Ok(Self { lexer, token, line, visit })
    }

    fn advance(&mut self) -> Result<Token<'a>> {
        let next;
        (next, self.line) = self.lexer.next()?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn eat(&mut self, mark: char) -> Result<bool> {
        let found = self.token == Token::Mark(mark);
        if found { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expected(&self, what: &str) -> InputError {
        let cause = format!("the DOT is broken: found {}; write {what}", self.token.describe());
        InputError::at_line(self.line, cause)
    }

    fn id(&mut self) -> Result<Id<'a>> {
        let id = match &mut self.token {
            Token::Word(word) => Cow::Borrowed(*word),
            Token::Text(text) => std::mem::take(text),
            Token::End => return Err(self.expected("the rest of the graph and its `}`")),
            _ => return Err(self.expected("an id, in quotes if it has punctuation")),
        };
        self.advance()?;
        Ok(id)
    }

    /// Up to the graph's `{`.
    fn opening(&mut self) -> Result<()> {
        if self.token.is("strict") {
            self.advance()?;
        }
        if !self.token.is("graph") && !self.token.is("digraph") {
            return Err(self.expected("`graph` or `digraph`"));
        }
        self.name()
    }

    /// Passes a keyword and the name after it, if there is one.
    fn name(&mut self) -> Result<()> {
        self.advance()?;
        if self.token != Token::Mark('{') {
            self.id()?;
        }
        if self.token == Token::Mark('{') { Ok(()) } else { Err(self.expected("`{`")) }
    }

    /// From `{` to `}`. Gives the ids inside a subgraph, since it may be the end of an edge.
    fn block(&mut self, depth: usize, mut defaults: Attributes) -> Result<Vec<Id<'a>>> {
        if depth > limits::NESTING {
            return Err(on_line(self.line)(limits::too_deep()));
        }
        self.advance()?;
        let mut members = Vec::new();
        while !self.eat('}')? {
            if self.token.is("edge") {
                self.advance()?;
                self.attributes(&mut defaults)?;
            } else if self.token.is("node") || self.token.is("graph") {
                self.advance()?;
                self.attributes(&mut Attributes::default())?;
            } else if !self.eat(';')? {
                let line = self.line;
                let ids = self.statement(depth, &defaults).map_err(on_line(line))?;
                if depth > 0 {
                    members.extend(ids.into_iter().flatten());
                    check_count(members.len()).map_err(on_line(line))?;
                }
            }
        }
        Ok(members)
    }

    /// Nodes, a subgraph or a chain of edges. Gives the ids of each part.
    fn statement(&mut self, depth: usize, defaults: &Attributes) -> Result<Vec<Vec<Id<'a>>>> {
        let is_subgraph = self.at_subgraph();
        let mut chain = vec![self.end(depth, defaults)?];
        if !is_subgraph && self.eat('=')? {
            return self.id().map(|_| Vec::new());
        }
        let mut count = 0;
        while self.token == Token::Edge {
            self.advance()?;
            let end = self.end(depth, defaults)?;
            count += end.len().max(1);
            check_count(count)?;
            chain.push(end);
        }
        let mut attributes = if chain.len() > 1 { defaults.clone() } else { Attributes::default() };
        self.attributes(&mut attributes)?;
        for ends in chain.windows(2) {
            (self.visit)(Statement::Edges(&ends[0], &ends[1], &attributes))?;
        }
        if chain.len() == 1 && !is_subgraph {
            chain[0].iter().try_for_each(|id| (self.visit)(Statement::Node(id, &attributes)))?;
        }
        Ok(chain)
    }

    fn at_subgraph(&self) -> bool {
        self.token.is("subgraph") || self.token == Token::Mark('{')
    }

    /// A subgraph, or ids separated by commas.
    fn end(&mut self, depth: usize, defaults: &Attributes) -> Result<Vec<Id<'a>>> {
        if self.at_subgraph() {
            if self.token.is("subgraph") {
                self.name()?;
            }
            return self.block(depth + 1, defaults.clone());
        }
        let mut ids = Vec::new();
        loop {
            ids.push(self.id()?);
            check_count(ids.len())?;
            // A port and a compass point say where on the node an edge is drawn.
            for _ in 0..2 {
                if self.eat(':')? {
                    self.id()?;
                }
            }
            if !self.eat(',')? {
                return Ok(ids);
            }
        }
    }

    fn attributes(&mut self, attributes: &mut Attributes) -> Result<()> {
        while self.eat('[')? {
            while !self.eat(']')? {
                let name = self.id()?.to_lowercase();
                let value = if self.eat('=')? { self.id()? } else { "true".into() };
                // A default is read again for each edge, so it must be short.
                let value = || (value.len() <= limits::ID_BYTES).then(|| Rc::from(&*value));
                match &*name {
                    "label" => attributes.label = value(),
                    "pos" => attributes.pos = value(),
                    name if link_types::FIELDS.contains(&name) => attributes.kind = value(),
                    _ => {}
                }
                while self.eat(',')? || self.eat(';')? {}
            }
        }
        Ok(())
    }
}

fn check_count(ids: usize) -> Result<()> {
    if ids > limits::STATIONS {
        return Err(limits::exceeded(limits::STATIONS, "ids in one statement", "divide it"));
    }
    Ok(())
}
