//! GML, as NetworkX, igraph, Gephi, yEd and the Internet Topology Zoo write it.

mod parser;

use super::link_types::{self, LinkTypes};
use super::network::Network;
use super::wording::tally;
use super::{Result, Source, degrees};
use crate::Topology;
use crate::error::InputError;
use parser::{Entry, Parser};

/// `Creator` and `Version` may stand above the graph.
const KEYS_ABOVE: usize = 8;

pub(super) fn recognises(source: &Source) -> bool {
    Parser::new(source.text).open_graph(KEYS_ABOVE) == Ok(true)
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let mut types = LinkTypes::new(source.options.all_links);
    let (mut network, mut labels, mut groups) = (Network::default(), Vec::new(), 0);
    let mut parser = open(source)?;
    parser.entries(|entry| {
        if is(entry, "edge") {
            types.survey(entry.get(&link_types::FIELDS).unwrap_or_default());
        } else if is(entry, "node") && entry.get(&["isGroup"]) == Some("1") {
            groups += 1;
        } else if is(entry, "node") {
            let station = network.declare(required(entry, "id")?, None)?;
            network.draw(station, degrees::for_drawing(|keys| entry.get(keys)));
            labels.resize(network.len(), None);
            labels[station as usize] = entry.get(&["label", "name"]).map(String::from);
        }
        Ok(())
    })?;
    let is_followed = parser.open_graph(usize::MAX)?;
    open(source)?.entries(|entry| {
        if !is(entry, "edge") || !types.counts(entry.get(&link_types::FIELDS).unwrap_or_default()) {
            return Ok(());
        }
        let a = network.end(required(entry, "source")?)?;
        let b = network.end(required(entry, "target")?)?;
        network.link(a, b)
    })?;
    network.notes.extend(types.finish()?);
    network.notes.extend(tally("opened", groups, "group", "of stations"));
    network.notes.extend(is_followed.then(|| "ignored the graphs after the first".into()));
    network.rename(labels, "label");
    network.listed()
}

fn open<'a>(source: &Source<'a>) -> Result<Parser<'a>> {
    let mut parser = Parser::new(source.text);
    let missing = || InputError::new("this GML has no `graph [`; export it again");
    parser.open_graph(usize::MAX)?.then_some(parser).ok_or_else(missing)
}

fn is(entry: &Entry, kind: &str) -> bool {
    entry.kind.eq_ignore_ascii_case(kind)
}

fn required<'e>(entry: &'e Entry, key: &str) -> Result<&'e str> {
    entry
        .get(&[key])
        .ok_or_else(|| InputError::new(format!("this {} has no `{key}`; add one", entry.kind)))
}
