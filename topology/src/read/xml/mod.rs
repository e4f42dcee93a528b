//! The XML formats, which are told by their root element.

mod cooja;
mod core_session;
mod document;
mod fcd;
mod graphml;

use super::wording::quoted;
use super::{Format, Result, Source};
use crate::Topology;
use crate::error::InputError;
use roxmltree::Node;

/// A format, its root element, and its reader.
type Dialect = (Format, &'static str, fn(Node, &Source) -> Result<Topology>);

const DIALECTS: [Dialect; 4] = [
    (Format::Graphml, "graphml", graphml::read),
    (Format::Cooja, "simconf", cooja::read),
    (Format::Core, "scenario", core_session::read),
    (Format::Fcd, "fcd-export", fcd::read),
];

pub(super) fn recognises(source: &Source) -> bool {
    let start = source.content();
    // An id in a table may be a `<name>`.
    let tags = ["<?", "<!", "<graph", "<html", "<gexf", "<simconf", "<fcd-export"];
    tags.iter().any(|tag| start.starts_with(tag))
        || (start.starts_with('<') && start.contains("</"))
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let (document, lines_above) = document::parse(source.content(), source.text)?;
    let (root, given) = (document.root_element(), source.options.format);
    let name = root.tag_name().name();
    let topology = match DIALECTS.iter().find(|dialect| dialect.1 == name) {
        Some(&(format, _, read)) if given.is_none_or(|given| given == format) => {
            read(root, source).map(|topology| Topology { format: Some(format), ..topology })
        }
        known => {
            let fault = match known {
                Some(_) => "is of another format than was named; leave that out",
                None => {
                    "is no GraphML, Cooja simulation, CORE session or FCD; export it as GraphML"
                }
            };
            Err(document::at(root)(InputError::new(format!("this XML, {}, {fault}", quoted(name)))))
        }
    };
    topology.map_err(|error| InputError { line: error.line.map(|it| it + lines_above), ..error })
}
