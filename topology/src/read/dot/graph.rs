//! What the parser tells of a graph.

use std::borrow::Cow;
use std::rc::Rc;

pub(super) type Id<'a> = Cow<'a, str>;

/// The attributes that bear on a network.
#[derive(Clone, Default)]
pub(super) struct Attributes {
    pub label: Option<Rc<str>>,
    pub kind: Option<Rc<str>>,
    pub pos: Option<Rc<str>>,
    pub peripheries: Option<Rc<str>>,
}

impl Attributes {
    /// These, and the defaults for edges where they say nothing.
    pub fn or(&self, defaults: &Self) -> Self {
        let label = self.label.clone().or_else(|| defaults.label.clone());
        Self { label, kind: self.kind.clone().or_else(|| defaults.kind.clone()), ..Self::default() }
    }
}

/// One with a name. It may be opened again, and then has what it had.
#[derive(Default)]
pub(super) struct Subgraph<'a> {
    pub name: Id<'a>,
    pub members: Vec<Id<'a>>,
    /// The number under which those inside it are known.
    pub scope: usize,
    pub edge_defaults: Attributes,
}

/// What is known of the first graph once it has been read.
pub(super) struct Graph<'a> {
    pub subgraphs: Vec<Subgraph<'a>>,
    /// Whether another graph follows.
    pub is_followed: bool,
}

pub(super) enum Statement<'s, 'a> {
    Node(&'s str, &'s Attributes),
    /// From each of the first to each of the second.
    Edges(&'s [Id<'a>], &'s [Id<'a>], &'s Attributes),
}
