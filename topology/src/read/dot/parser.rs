//! The grammar of the DOT language.
//!
//! It hands over each statement as it is read. The DOT crates build a tree first, by recursion
//! without a limit, so a deeply nested file would overflow the stack.

use super::graph::{Attributes, Graph, Id, Statement, Subgraph};
use super::lexer::{Lexer, Token};
use crate::error::InputError;
use crate::limits;
use crate::read::wording::on_line;
use crate::read::{Result, link_types};
use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

/// The ids that an end of an edge spells out, and the subgraph that it stands for if that is named.
type End<'a> = (Vec<Id<'a>>, Option<usize>);

/// Where a statement stands.
#[derive(Default)]
struct Block {
    depth: usize,
    scope: usize,
    edge_defaults: Attributes,
}

type Visit<'v, 'a> = &'v mut dyn FnMut(Statement<'_, 'a>) -> Result<()>;

/// Visits the first graph's statements.
pub(super) fn parse<'a>(text: &'a str, visit: Visit<'_, 'a>) -> Result<Graph<'a>> {
    let mut parser = Parser::new(text, visit)?;
    parser.opening()?;
    parser.block(Block::default(), &mut Attributes::default())?;
    parser.eat(';')?;
    let is_followed = parser.token != Token::End;
    if is_followed {
        parser.opening()?;
    }
    Ok(Graph { subgraphs: parser.subgraphs, is_followed })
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
    subgraphs: Vec<Subgraph<'a>>,
    /// Places in `subgraphs`. A name counts only within its scope.
    named: HashMap<(usize, Id<'a>), usize>,
    scopes: usize,
    /// How many subgraphs and members of them are kept.
    kept: usize,
}

impl<'v, 'a> Parser<'v, 'a> {
    fn new(text: &'a str, visit: Visit<'v, 'a>) -> Result<Self> {
        let mut lexer = Lexer::new(text);
        let (token, line) = lexer.next()?;
        Ok(Self {
            lexer,
            token,
            line,
            visit,
            subgraphs: Vec::new(),
            named: HashMap::new(),
            scopes: 0,
            kept: 0,
        })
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
        self.name().map(drop)
    }

    /// Passes a keyword and the name after it, if there is one.
    fn name(&mut self) -> Result<Option<Id<'a>>> {
        self.advance()?;
        let name = (self.token != Token::Mark('{')).then(|| self.id()).transpose()?;
        if self.token == Token::Mark('{') { Ok(name) } else { Err(self.expected("`{`")) }
    }

    /// From `{` to `}`. Gives the ids inside a subgraph, since it may be the end of an edge.
    /// `own` are the defaults for edges that the block itself sets.
    fn block(&mut self, mut block: Block, own: &mut Attributes) -> Result<Vec<Id<'a>>> {
        if block.depth > limits::NESTING {
            return Err(on_line(self.line)(limits::too_deep()));
        }
        self.advance()?;
        let mut members = Vec::new();
        while !self.eat('}')? {
            block.edge_defaults = own.or(&block.edge_defaults);
            if self.token.is("edge") {
                self.advance()?;
                self.attributes(own)?;
            } else if self.token.is("node") || self.token.is("graph") {
                self.advance()?;
                self.attributes(&mut Attributes::default())?;
            } else if !self.eat(';')? {
                let line = self.line;
                let chain = self.statement(&block).map_err(on_line(line))?;
                if block.depth > 0 {
                    members.extend(chain.into_iter().flat_map(|(ids, _)| ids));
                    check_count(members.len()).map_err(on_line(line))?;
                }
            }
        }
        Ok(members)
    }

    /// Nodes, a subgraph or a chain of edges. Gives each part.
    fn statement(&mut self, block: &Block) -> Result<Vec<End<'a>>> {
        let is_subgraph = self.at_subgraph();
        let mut chain = vec![self.end(block)?];
        if !is_subgraph && self.eat('=')? {
            return self.id().map(|_| Vec::new());
        }
        let mut count = 0;
        while self.token == Token::Edge {
            self.advance()?;
            let end = self.end(block)?;
            count += end.0.len().max(1);
            check_count(count)?;
            chain.push(end);
        }
        let mut attributes =
            if chain.len() > 1 { block.edge_defaults.clone() } else { Attributes::default() };
        self.attributes(&mut attributes)?;
        for ends in chain.windows(2) {
            let [from, to] = [&ends[0], &ends[1]]
                .map(|(ids, named)| named.map_or(ids, |at| &self.subgraphs[at].members));
            (self.visit)(Statement::Edges(from, to, &attributes))?;
        }
        if chain.len() == 1 && !is_subgraph {
            chain[0].0.iter().try_for_each(|id| (self.visit)(Statement::Node(id, &attributes)))?;
        }
        Ok(chain)
    }

    fn subgraph(&mut self, outer: &Block) -> Result<End<'a>> {
        let name = if self.token.is("subgraph") { self.name()? } else { None };
        self.scopes += 1;
        let edge_defaults = outer.edge_defaults.clone();
        let block = Block { depth: outer.depth + 1, scope: self.scopes, edge_defaults };
        let Some(name) = name else {
            return Ok((self.block(block, &mut Attributes::default())?, None));
        };
        let at = *self.named.entry((outer.scope, name.clone())).or_insert(self.subgraphs.len());
        if at == self.subgraphs.len() {
            self.subgraphs.push(Subgraph { name, scope: block.scope, ..Subgraph::default() });
        }
        let (scope, mut own) = (self.subgraphs[at].scope, self.subgraphs[at].edge_defaults.clone());
        let ids = self.block(Block { scope, ..block }, &mut own)?;
        self.subgraphs[at].edge_defaults = own;
        self.subgraphs[at].members.extend(ids.iter().cloned());
        self.kept += ids.len() + 1;
        if self.kept > 2 * limits::STATIONS {
            return Err(limits::exceeded(2 * limits::STATIONS, "ids in subgraphs", "nest less"));
        }
        Ok((ids, Some(at)))
    }

    fn at_subgraph(&self) -> bool {
        self.token.is("subgraph") || self.token == Token::Mark('{')
    }

    /// A subgraph, or ids separated by commas.
    fn end(&mut self, block: &Block) -> Result<End<'a>> {
        if self.at_subgraph() {
            return self.subgraph(block);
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
                return Ok((ids, None));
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
                    "peripheries" => attributes.peripheries = value(),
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
