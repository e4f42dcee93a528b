//! GraphML, as NetworkX, igraph, Gephi, yEd and the Internet Topology Zoo write it.

use super::document::{at, attribute, children, is};
use crate::Topology;
use crate::error::InputError;
use crate::read::link_types::{self, LinkTypes};
use crate::read::network::Network;
use crate::read::wording::tally;
use crate::read::{Result, Source, degrees};
use roxmltree::Node;
use std::collections::HashMap;

pub(super) fn read(root: Node, source: &Source) -> Result<Topology> {
    let mut graphs = children(root, "graph");
    let Some(graph) = graphs.next() else {
        return Err(at(root)(InputError::new("this GraphML holds no graph; export it again")));
    };
    if let Some(hyperedge) = elements(graph, "hyperedge").next() {
        let cause = "a hyperedge is no link; write an edge for each pair of stations";
        return Err(at(hyperedge)(InputError::new(cause)));
    }
    let keys = Keys::new(root);
    let mut network = Network::default();
    let mut groups = 0;
    for node in elements(graph, "node") {
        // yEd draws a frame around stations as a node with a graph inside.
        if node.children().any(|child| is(&child, "graph")) {
            groups += 1;
        } else {
            declare(&mut network, node, &keys).map_err(at(node))?;
        }
    }
    let mut types = LinkTypes::new(source.options.all_links);
    let kind = |edge| keys.value(edge, &link_types::FIELDS).unwrap_or_default();
    elements(graph, "edge").for_each(|edge| types.survey(kind(edge)));
    for edge in elements(graph, "edge").filter(|&edge| types.counts(kind(edge))) {
        let mut link = || {
            let a = network.end(attribute(edge, "source")?)?;
            let b = network.end(attribute(edge, "target")?)?;
            network.link(a, b)
        };
        link().map_err(at(edge))?;
    }
    network.notes.extend(types.finish()?);
    network.notes.extend(tally("opened", groups, "group", "of stations"));
    network.notes.extend(tally("ignored", graphs.count(), "graph", "after the first"));
    network.listed()
}

/// A `data` element may hold foreign XML with the same names, so the parent must be a graph.
fn elements<'a, 't>(graph: Node<'a, 't>, name: &str) -> impl Iterator<Item = Node<'a, 't>> {
    let in_graph = |node: &Node| node.parent().is_some_and(|parent| is(&parent, "graph"));
    graph.descendants().filter(move |node| is(node, name) && in_graph(node))
}

fn declare(network: &mut Network, node: Node, keys: &Keys) -> Result<()> {
    let station = network.declare(attribute(node, "id")?, None)?;
    // yEd keeps the place in a shape.
    let shape = || node.descendants().find(|child| is(child, "Geometry"));
    let value = |names: &[&str]| keys.value(node, names).or_else(|| shape()?.attribute(names[0]));
    network.draw(station, degrees::for_drawing(value));
    Ok(())
}

/// The declarations that give `data` elements their meaning.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// By the kind of element that they are for, and the name in lower case.
    defaults: HashMap<&'a str, HashMap<String, &'a str>>,
}

impl<'a> Keys<'a> {
    fn new(root: Node<'a, '_>) -> Self {
        let mut keys = Self { names: HashMap::new(), defaults: HashMap::new() };
        for key in root.children().filter(|child| is(child, "key")) {
            let (Some(id), Some(name)) = (key.attribute("id"), key.attribute("attr.name")) else {
                continue;
            };
            keys.names.insert(id, name);
            if let Some(default) = key.children().find(|c| is(c, "default")).and_then(|d| d.text())
            {
                let owner = key.attribute("for").unwrap_or("all");
                keys.defaults.entry(owner).or_default().insert(name.to_lowercase(), default);
            }
        }
        keys
    }

    fn value(&self, element: Node<'a, '_>, names: &[&str]) -> Option<&'a str> {
        let wanted = |data: &Node| {
            let name = data.attribute("key").map(|id| self.names.get(id).copied().unwrap_or(id));
            name.is_some_and(|name| names.iter().any(|own| own.eq_ignore_ascii_case(name)))
        };
        let default = || {
            let owners = [element.tag_name().name(), "all"].map(|owner| self.defaults.get(owner));
            names
                .iter()
                .find_map(|&name| owners.iter().flatten().find_map(|it| it.get(name).copied()))
        };
        let own = element.children().find(wanted).and_then(|data| data.text());
        own.or_else(default).map(str::trim)
    }
}
