//! The JSON formats. All but GeoJSON have a list of stations and a list of links, under various keys.

mod document;
mod geojson;
mod graph;
mod meshnet_lab;
mod meshviewer;
mod netjson;
mod node_link;

use super::{Format, Result, Source, foreign};
use crate::Topology;
use document::Document;

pub(super) fn recognises(source: &Source) -> bool {
    let start = source.content();
    let next = start.get(1..).unwrap_or_default().trim_start();
    // An id in a table may be a `{guid}` or an `[address]`.
    match start.chars().next() {
        Some('{') => source.extension == "json" || !next.starts_with(char::is_alphanumeric),
        Some('[') => source.extension == "json" || next.starts_with(['{', '[', '"', ']']),
        _ => false,
    }
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    foreign::refuse_json(source)?;
    let document = Document::new(source.text)?;
    let root = document.root()?;
    let top = root
        .object()
        .map_err(|error| if root.is_list() { root.blame(graph::no_links()) } else { error })?;
    let format = source.options.format.unwrap_or_else(|| match () {
        () if geojson::recognises(&top) => Format::Geojson,
        () if netjson::recognises(&top) => Format::Netjson,
        () if meshviewer::recognises(&top) => Format::Meshviewer,
        () if meshnet_lab::recognises(&top) => Format::MeshnetLab,
        () => Format::NodeLink,
    });
    let all_links = source.options.all_links;
    let topology = match format {
        Format::Geojson => geojson::read(&top, source),
        Format::Netjson => netjson::read(top, all_links),
        Format::Meshviewer => meshviewer::read(&top, all_links),
        Format::MeshnetLab => meshnet_lab::read(&top, all_links),
        _ => node_link::read(&top, all_links),
    };
    Ok(Topology { format: Some(format), ..topology? })
}
