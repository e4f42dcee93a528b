//! Graphviz DOT, written by hand or by a routing daemon such as OLSR.

mod lexer;
mod parser;

use super::link_types::LinkTypes;
use super::network::Network;
use super::wording::tally;
use super::{Result, Source};
use crate::{Point, Space, Topology, limits};
use parser::{Attributes, Statement};
use std::borrow::Cow;
use std::collections::HashSet;

pub(super) fn recognises(source: &Source) -> bool {
    parser::opens(source.text)
        || matches!(source.extension, "dot" | "gv") && source.text.contains('{')
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let mut types = LinkTypes::new(source.options.all_links);
    let (mut announced, mut pairs) = (HashSet::new(), 0_usize);
    let more_graphs = parser::parse(source.text, &mut |statement| {
        if let Statement::Edges(from, to, attributes) = statement {
            types.survey(kind(attributes));
            if is_announcement(attributes) {
                announced.extend(to.iter().cloned());
            }
            // Two short subgraphs can stand for a vast number of links.
            pairs = pairs.saturating_add(from.len().saturating_mul(to.len()));
        }
        if pairs > 2 * limits::LINKS || announced.len() > limits::STATIONS {
            return Err(limits::exceeded(limits::LINKS, "links", "use a part of the network"));
        }
        Ok(())
    })?;

    let mut network = Network::default();
    parser::parse(source.text, &mut |statement| match statement {
        Statement::Node(id, _) if announced.contains(id) => Ok(()),
        Statement::Node(id, attributes) => {
            let station = network.station(id)?;
            let Some(pos) = &attributes.pos else { return Ok(()) };
            network.unusable_places += usize::from(point(pos).is_none());
            point(pos).map_or(Ok(()), |point| network.draw_at(station, (Space::Plane, point)))
        }
        Statement::Edges(from, to, attributes) => {
            let mut stations = |ids: &[Cow<str>]| -> Result<Vec<u32>> {
                ids.iter().map(|id| network.station(id)).collect()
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
    network.notes.extend(tally("dropped", subnets, "subnet", "that stations only announce"));
    network.notes.extend(types.finish()?);
    network.notes.extend(more_graphs.then(|| "ignored the graphs after the first".into()));
    network.listed()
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
