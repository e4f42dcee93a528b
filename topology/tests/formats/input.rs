//! The fixtures, and a file under test.

use slotmesh_topology::error::InputError;
use slotmesh_topology::read::{self, Format, Options};
use slotmesh_topology::{Links, Topology, spatial};
use std::io::Write;

/// The links of every fixture called `village`, at [`RANGE`] where they have positions.
pub const VILLAGE: &str = "hütte-mast hütte-roof hütte-well mast-roof";
pub const RANGE: f64 = 10.0;

pub const FIXTURES: [(Format, &str); 12] = [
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
