//! GraphML, as NetworkX, igraph, Gephi, yEd and the Internet Topology Zoo write it.

use super::link_types::{self, LinkTypes};
use super::network::Network;
use super::wording::{on_line, quoted, tally};
use super::{Result, Source, degrees, number, xml};
use crate::error::InputError;
use crate::text::line_at;
use crate::{Point, Space, Topology};
use roxmltree::Node;
use std::collections::HashMap;

pub(super) fn recognises(source: &Source) -> bool {
    let start = source.content();
    // An id in a table may be a `<name>`.
    let tags = ["<?", "<!", "<graph", "<html", "<gexf"];
    tags.iter().any(|tag| start.starts_with(tag))
        || (start.starts_with('<') && start.contains("</"))
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let (document, lines_above) = xml::parse(source.content(), source.text)?;
    let blame = |node: Node, error| {
        let line = line_at(document.input_text().as_bytes(), node.range().start);
        on_line(lines_above + line)(error)
    };
    let root = document.root_element();
    let mut graphs = root.children().filter(|child| is(child, "graph"));
    let Some(graph) = graphs.next().filter(|_| is(&root, "graphml")) else {
        let name = quoted(root.tag_name().name());
        let cause = format!("this XML, {name}, holds no GraphML graph; export it as GraphML");
        return Err(blame(root, InputError::new(cause)));
    };
    if let Some(hyperedge) = elements(graph, "hyperedge").next() {
        let cause = "a hyperedge is no link; write an edge for each pair of stations";
        return Err(blame(hyperedge, InputError::new(cause)));
    }
    let keys = Keys::new(root);
    let mut network = Network::default();
    let mut groups = 0;
    for node in elements(graph, "node") {
        // yEd draws a frame around stations as a node with a graph inside.
        if node.children().any(|child| is(&child, "graph")) {
            groups += 1;
        } else {
            declare(&mut network, node, &keys).map_err(|error| blame(node, error))?;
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
        link().map_err(|error| blame(edge, error))?;
    }
    network.notes.extend(types.finish()?);
    network.notes.extend(tally("opened", groups, "group", "of stations"));
    network.notes.extend(tally("ignored", graphs.count(), "graph", "after the first"));
    network.listed()
}

fn is(node: &Node, name: &str) -> bool {
    node.is_element() && node.tag_name().name() == name
}

/// A `data` element may hold foreign XML with the same names, so the parent must be a graph.
fn elements<'a, 't>(graph: Node<'a, 't>, name: &str) -> impl Iterator<Item = Node<'a, 't>> {
    let in_graph = |node: &Node| node.parent().is_some_and(|parent| is(&parent, "graph"));
    graph.descendants().filter(move |node| is(node, name) && in_graph(node))
}

fn attribute<'a>(element: Node<'a, '_>, name: &str) -> Result<&'a str> {
    let missing = || format!("this {} has no `{name}`; add one", element.tag_name().name());
    element.attribute(name).ok_or_else(|| InputError::new(missing()))
}

fn declare(network: &mut Network, node: Node, keys: &Keys) -> Result<()> {
    let station = network.declare(attribute(node, "id")?, None)?;
    let pair = |a: &[&str], b: &[&str]| Some([keys.value(node, a)?, keys.value(node, b)?]);
    let geometry = || {
        let shape = node.descendants().find(|child| is(child, "Geometry"))?;
        Some([shape.attribute("x")?, shape.attribute("y")?])
    };
    let place = if let Some([longitude, latitude]) =
        pair(&["longitude", "lon", "lng"], &["latitude", "lat"])
    {
        degrees::place(longitude, latitude).ok().map(|point| (Space::Sphere, point))
    } else if let Some([x, y]) = pair(&["x"], &["y"]).or_else(geometry) {
        planar([x, y, keys.value(node, &["z"]).unwrap_or("0")]).map(|point| (Space::Plane, point))
    } else {
        return Ok(());
    };
    network.unusable_places += usize::from(place.is_none());
    place.map_or(Ok(()), |place| network.draw_at(station, place))
}

fn planar(texts: [&str; 3]) -> Option<Point> {
    let [x, y, z] = texts.map(|text| number::parse(text).filter(|value| value.is_finite()));
    Some([x?, y?, z?])
}

/// The declarations that give `data` elements their meaning.
struct Keys<'a> {
    names: HashMap<&'a str, &'a str>,
    /// By the name in lower case, with the kind of element that the default is for.
    defaults: HashMap<String, (&'a str, &'a str)>,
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
                keys.defaults.insert(name.to_lowercase(), (owner, default));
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
            let mut defaults = names.iter().filter_map(|&name| self.defaults.get(name));
            Some(defaults.find(|(owner, _)| *owner == "all" || is(&element, owner))?.1)
        };
        let own = element.children().find(wanted).and_then(|data| data.text());
        own.or_else(default).map(str::trim)
    }
}
