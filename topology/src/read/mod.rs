//! Reads a topology file of any known format.
//!
//! ```
//! use slotmesh_topology::{Links, read};
//!
//! let topology = read::parse("lab.edges".as_ref(), b"a b\nb c\n", &read::Options::default())?;
//! assert_eq!(topology.links, Links::Listed(vec![(0, 1), (1, 2)]));
//! # Ok::<(), slotmesh_topology::error::InputError>(())
//! ```

mod adjacency_list;
mod adjacency_matrix;
mod bonnmotion;
mod degrees;
mod dot;
mod edges;
mod eel;
mod escaped;
mod foreign;
mod gains;
mod gml;
mod json;
mod k7;
mod link_types;
mod means;
mod network;
mod ns2;
mod number;
mod paths;
mod positions;
mod ratios;
mod routers;
mod source;
mod table;
mod timestamp;
mod tracks;
mod wording;
mod xml;

use super::{Links, Topology};
use crate::error::InputError;
use crate::text;
use source::Source;
use std::path::Path;

type Result<T> = std::result::Result<T, InputError>;

/// The kinds of file. `--format` takes these names in snake case.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// A table with the two ends of a link in each row.
    Edges,
    /// A table with a station's position in each row.
    Positions,
    /// A NetJSON NetworkGraph.
    Netjson,
    /// NetworkX's node-link JSON.
    NodeLink,
    /// A map of meshnet-lab.
    MeshnetLab,
    /// A Freifunk Meshviewer map.
    Meshviewer,
    /// GraphML.
    Graphml,
    /// Graphviz's DOT.
    Dot,
    /// A K7 trace of delivery ratios.
    K7,
    /// Moves as ns-2 scripts them.
    Ns2,
    /// BonnMotion's own format for motion.
    Bonnmotion,
    /// A table with a station and its peers in each row.
    AdjacencyList,
    /// A table with a row and a column for each station.
    AdjacencyMatrix,
    /// A table with a time, a station and its position in each row.
    Tracks,
    /// The Graph Modelling Language.
    Gml,
    /// GeoJSON points.
    Geojson,
    /// EMANE's event log of locations and path losses.
    Eel,
    /// A simulation of Cooja.
    Cooja,
    /// A session of CORE, as XML.
    Core,
    /// SUMO's floating car data.
    Fcd,
}

/// The formats that a reader serves, how it knows them, and how it reads them.
type Reader = (&'static [Format], fn(&Source) -> bool, fn(&Source) -> Result<Topology>);

/// In the order in which they are asked. What none of them knows has to prove itself a table.
const READERS: [Reader; 10] = {
    use Format::*;
    [
        (&[Graphml, Cooja, Core, Fcd], xml::recognises, xml::read),
        (&[K7], k7::recognises, k7::read),
        (&[Netjson, NodeLink, MeshnetLab, Meshviewer, Geojson], json::recognises, json::read),
        (&[Gml], gml::recognises, gml::read),
        (&[Dot], dot::recognises, dot::read),
        (&[Ns2], ns2::recognises, ns2::read),
        (&[Eel], eel::recognises, eel::read),
        (&[AdjacencyList], adjacency_list::recognises, adjacency_list::read),
        (&[AdjacencyMatrix], adjacency_matrix::recognises, adjacency_matrix::read),
        (&[Bonnmotion], bonnmotion::recognises, bonnmotion::read),
    ]
};

/// How a file is to be read.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Options {
    /// Overrides what the content suggests.
    pub format: Option<Format>,
    /// Where a file has positions and no links, stations at most this far apart are linked.
    pub range: Option<f64>,
    /// Counts cables and tunnels as well as radio links.
    pub all_links: bool,
    /// How far a physical radio reaches, if there is one. It stands in for a missing `range`, and
    /// has measured gains read.
    pub radio_range: Option<f64>,
    /// A station whose motion ends before the trace does leaves then.
    pub leave_at_end: bool,
    /// An ns-2 `setdest` at speed 0 is a jump, as in CORE, and not a stop.
    pub jump_at_speed_zero: bool,
    /// A table that is taken for an edge list need not show that its rows are links.
    pub trusts_edge_lists: bool,
}

/// Reads `bytes`, the content of the file at `path`.
pub fn parse(path: &Path, bytes: &[u8], options: &Options) -> Result<Topology> {
    let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    let extension = name.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, end)| end);
    let decode_and_read = || {
        let (text, code_page) = text::decode_and_tell(bytes)?;
        let mut topology = read(&Source { text: &text, extension, options })?;
        if let Some(code_page) = code_page
            && topology.names.iter().any(|name| !name.as_str().is_ascii())
        {
            topology.notes.push(format!("took the text for {code_page}, as it is not UTF-8"));
        }
        Ok(topology)
    };
    decode_and_read().map_err(|error: InputError| error.in_file(path))
}

fn read(source: &Source) -> Result<Topology> {
    let chosen = |(formats, recognises, _): &&Reader| match source.options.format {
        Some(format) => formats.contains(&format),
        None => recognises(source),
    };
    let mut topology = match READERS.iter().find(chosen) {
        Some((formats, _, read)) => {
            let topology = read(source)?;
            Topology { format: topology.format.or(Some(formats[0])), ..topology }
        }
        None => read_table(source)?,
    };
    // Several networks of CORE become listed links, by the range.
    let lists = matches!(topology.links, Links::Listed(_)) && topology.format != Some(Format::Core);
    let Options { range, leave_at_end, jump_at_speed_zero, .. } = *source.options;
    let unused = [
        (range.is_some() && lists, "the range, as the file lists its links"),
        (leave_at_end && topology.trace.is_none(), "--leave-at-end, as the file has no motion"),
        (
            jump_at_speed_zero && topology.format != Some(Format::Ns2),
            "--jump-at-speed-zero, as the file is no ns-2 script",
        ),
    ];
    topology.notes.extend(unused.iter().filter(|it| it.0).map(|it| format!("ignored {}", it.1)));
    Ok(topology)
}

fn read_table(source: &Source) -> Result<Topology> {
    let table = table::Table::open(source);
    if source.options.format.is_none() {
        foreign::refuse(source, table.as_ref().ok())?;
    }
    let table = table?;
    let (format, doubt) = match source.options.format {
        Some(format) => (format, None),
        None => match table::guess(source, &table)? {
            (Format::Positions, doubt) if tracks::recognises(&table) => (Format::Tracks, doubt),
            guessed => guessed,
        },
    };
    let mut topology = match format {
        Format::Edges => edges::read(source, &table),
        Format::Tracks => tracks::read(source, &table),
        _ => positions::read(source, &table),
    }?;
    topology.format = Some(format);
    topology.notes.splice(0..0, doubt.map(String::from));
    Ok(topology)
}
