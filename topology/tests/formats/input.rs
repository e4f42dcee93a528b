//! The fixtures, and a file under test.

use slotmesh_topology::error::InputError;
use slotmesh_topology::motion::Trace;
use slotmesh_topology::read::{self, Format, Options};
use slotmesh_topology::{Links, Topology, spatial};
use std::io::Write;

/// The links of every fixture called `village`, at [`RANGE`] where they have positions.
pub const VILLAGE: &str = "hütte-mast hütte-roof hütte-well mast-roof";
pub const RANGE: f64 = 10.0;

pub const FIXTURES: [(Format, &str); 21] = [
    (Format::Edges, include_str!("fixtures/village.edges")),
    (Format::Positions, include_str!("fixtures/village.csv")),
    (Format::Positions, include_str!("fixtures/village_degrees.csv")),
    (Format::Netjson, include_str!("fixtures/village_netjson.json")),
    (Format::NodeLink, include_str!("fixtures/village_node_link.json")),
    (Format::MeshnetLab, include_str!("fixtures/village_meshnet_lab.json")),
    (Format::Meshviewer, include_str!("fixtures/village_meshviewer.json")),
    (Format::Graphml, include_str!("fixtures/village.graphml")),
    (Format::Dot, include_str!("fixtures/village.dot")),
    (Format::K7, include_str!("fixtures/village.k7")),
    (Format::Ns2, include_str!("fixtures/walk.ns_movements")),
    (Format::Bonnmotion, include_str!("fixtures/walk.movements")),
    (Format::AdjacencyList, include_str!("fixtures/village.adjlist")),
    (Format::AdjacencyMatrix, include_str!("fixtures/village_matrix.csv")),
    (Format::Tracks, include_str!("fixtures/village_tracks.csv")),
    (Format::Gml, include_str!("fixtures/village.gml")),
    (Format::Geojson, include_str!("fixtures/village.geojson")),
    (Format::Cooja, include_str!("fixtures/village.csc")),
    (Format::Core, include_str!("fixtures/village_core.xml")),
    (Format::Fcd, include_str!("fixtures/village_fcd.xml")),
    (Format::Eel, include_str!("fixtures/walk.eel")),
];

pub fn fixture(format: Format) -> Input {
    input(FIXTURES.iter().find(|(own, _)| *own == format).unwrap().1)
}

pub struct Input {
    name: &'static str,
    bytes: Vec<u8>,
    options: Options,
}

/// A file whose name says nothing of its format.
pub fn input(bytes: impl AsRef<[u8]>) -> Input {
    Input { name: "input", bytes: bytes.as_ref().to_vec(), options: Options::default() }
}

impl Input {
    pub fn named(self, name: &'static str) -> Self {
        Self { name, ..self }
    }

    pub fn range(mut self, range: f64) -> Self {
        self.options.range = Some(range);
        self
    }

    pub fn format(mut self, format: Format) -> Self {
        self.options.format = Some(format);
        self
    }

    pub fn all_links(mut self) -> Self {
        self.options.all_links = true;
        self
    }

    /// As under a radio that reaches [`RANGE`].
    pub fn radio(mut self) -> Self {
        self.options.radio_range = Some(RANGE);
        self
    }

    pub fn leave_at_end(mut self) -> Self {
        self.options.leave_at_end = true;
        self
    }

    pub fn jump_at_speed_zero(mut self) -> Self {
        self.options.jump_at_speed_zero = true;
        self
    }

    /// Each sender, receiver and delivery ratio.
    #[track_caller]
    pub fn ratios(&self) -> Vec<(u32, u32, f64)> {
        self.read().deliveries.iter().map(|d| (d.from, d.to, d.ratio)).collect()
    }

    #[track_caller]
    pub fn trace(&self) -> Trace {
        self.read().trace.unwrap()
    }

    pub fn parse(&self) -> Result<Topology, InputError> {
        read::parse(self.name.as_ref(), &self.bytes, &self.options)
    }

    fn start(&self) -> String {
        format!("{:?}", String::from_utf8_lossy(&self.bytes[..self.bytes.len().min(200)]))
    }

    #[track_caller]
    pub fn read(&self) -> Topology {
        self.parse().unwrap_or_else(|error| panic!("{error}, for {}", self.start()))
    }

    /// Asserts the links, written as sorted `a-b` words.
    #[track_caller]
    pub fn links(self, expected: &str) -> Self {
        let topology = self.read();
        let pairs = match topology.links {
            Links::Listed(pairs) => pairs,
            Links::InRange(range) => {
                spatial::pairs_in_range(&topology.positions.unwrap(), topology.space, range)
                    .unwrap()
            }
        };
        let name = |station: u32| topology.names[station as usize].as_str();
        let word = |&(a, b): &_| format!("{}-{}", name(a).min(name(b)), name(a).max(name(b)));
        let mut words: Vec<String> = pairs.iter().map(word).collect();
        words.sort();
        assert_eq!(words.join(" "), expected, "for {}", self.start());
        self
    }

    #[track_caller]
    pub fn stations(self, expected: &[&str]) -> Self {
        let names = self.read().names;
        assert_eq!(names.iter().map(|name| name.as_str()).collect::<Vec<_>>(), expected);
        self
    }

    #[track_caller]
    pub fn notes(self, part: &str) -> Self {
        let notes = self.read().notes.join("; ");
        assert!(notes.contains(part), "{notes:?} lacks {part:?}, for {}", self.start());
        self
    }

    #[track_caller]
    pub fn refused(self, line: impl Into<Option<usize>>, part: &str) {
        let Err(error) = self.parse() else { panic!("accepted {}", self.start()) };
        assert!(error.cause.contains(part), "{error} lacks {part:?}, for {}", self.start());
        assert_eq!(error.line, line.into(), "{error}, for {}", self.start());
        assert_eq!(error.file, Some(self.name.into()));
    }
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}
