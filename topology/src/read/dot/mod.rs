//! Graphviz DOT, written by hand or by a routing daemon such as OLSR.

mod graph;
mod lexer;
mod parser;

use super::link_types::LinkTypes;
use super::network::Network;
use super::routers::{Routers, dropped_subnets};
use super::{Result, Source};
use crate::{Point, Space, Topology, limits};
use graph::{Attributes, Statement, Subgraph};
use std::borrow::Cow;
use std::collections::HashSet;

pub(super) fn recognises(source: &Source) -> bool {
    parser::opens(source.text)
        || matches!(source.extension, "dot" | "gv") && source.text.contains('{')
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let mut types = LinkTypes::new(source.options.all_links);
    let (mut announced, mut pairs) = (HashSet::new(), 0_usize);
    let (mut ringed, mut all_have_metrics) = (HashSet::new(), true);
    let graph = parser::parse(source.text, &mut |statement| {
        if let Statement::Node(id, Attributes { peripheries: Some(rings), .. }) = statement {
            ringed.extend((&**rings == "2").then(|| id.to_owned()));
        }
        if let Statement::Edges(from, to, attributes) = statement {
            all_have_metrics &= is_announcement(attributes) || has_metric(attributes);
            types.survey(kind(attributes));
            if is_announcement(attributes) {
                announced.extend(to.iter().cloned());
            }
            // Two short subgraphs can stand for a vast number of links.
            pairs = pairs.saturating_add(from.len().max(1).saturating_mul(to.len().max(1)));
        }
        if pairs > 2 * limits::LINKS || announced.len() > limits::STATIONS {
            return Err(limits::exceeded(limits::LINKS, "links", limits::USE_A_PART));
        }
        Ok(())
    })?;

    let clusters = if all_have_metrics { &graph.subgraphs[..] } else { &[] };
    let routers = batman_routers(clusters, &ringed)?;
    let mut network = Network::default();
    parser::parse(source.text, &mut |statement| match statement {
        Statement::Node(id, _) if announced.contains(id) => Ok(()),
        Statement::Node(id, attributes) => {
            let station = network.station(routers.router(id))?;
            let place = |pos| Some((Space::Plane, point(pos)?));
            network.draw(station, attributes.pos.as_deref().map(place));
            Ok(())
        }
        Statement::Edges(from, to, attributes) => {
            let mut stations = |ids: &[Cow<str>]| -> Result<Vec<u32>> {
                ids.iter().map(|id| network.station(routers.router(id))).collect()
            };
            let from = stations(from)?;
            if is_announcement(attributes) {
                return Ok(());
            }
            let to = stations(to)?;
            if !types.counts(kind(attributes)) {
                return Ok(());
            }
            from.iter().try_for_each(|&a| to.iter().try_for_each(|&b| network.link(a, b)))
        }
    })?;
    let subnets = announced.iter().filter(|id| network.find(id).is_none()).count();
    network.notes.extend(dropped_subnets(subnets));
    network.notes.extend(routers.notes());
    network.notes.extend(types.finish()?);
    network.notes.extend(graph.is_followed.then(|| "ignored the graphs after the first".into()));
    network.listed()
}

/// batadv-vis draws a router as a cluster that is named after its first interface, and rings some
/// of its interfaces twice.
fn batman_routers(subgraphs: &[Subgraph], ringed: &HashSet<String>) -> Result<Routers> {
    let mut routers = Routers::default();
    for Subgraph { name, members, .. } in subgraphs {
        if let Some(router) = name.strip_prefix("cluster_")
            && members.iter().any(|id| id == router)
            && members.iter().any(|id| ringed.contains(&**id))
        {
            members.iter().try_for_each(|id| routers.add_address(router, id))?;
        }
    }
    Ok(routers)
}

/// Whether the label is a number such as `1.000`.
fn has_metric(attributes: &Attributes) -> bool {
    attributes.label.as_deref().is_some_and(|it| it.contains('.') && it.parse::<f64>().is_ok())
}

fn kind(attributes: &Attributes) -> &str {
    attributes.kind.as_deref().unwrap_or_default()
}

/// OLSR and B.A.T.M.A.N. draw the subnets and clients behind a station as edges.
fn is_announcement(attributes: &Attributes) -> bool {
    let label = attributes.label.as_deref().unwrap_or_default().trim();
    label.eq_ignore_ascii_case("HNA") || label == "TT"
}

/// `x,y` or `x,y,z`, with a `!` that pins the node.
fn point(pos: &str) -> Option<Point> {
    let finite = |text: &str| text.trim().parse().ok().filter(|value: &f64| value.is_finite());
    match pos.trim_end_matches(['!', ' ']).split(',').map(finite).collect::<Option<Vec<_>>>()?[..] {
        [x, y] => Some([x, y, 0.0]),
        [x, y, z] => Some([x, y, z]),
        _ => None,
    }
}
