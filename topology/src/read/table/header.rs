//! Recognises the names that people give their columns.

use super::rows::Row;
use crate::read::number;

/// The most rows above a header.
const TITLE_ROWS: usize = 50;

const ENDS: [(&str, &str); 14] = [
    ("source", "target"),
    ("source", "destination"),
    ("source", "dest"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "tgt"),
    ("src", "target"),
    ("from", "to"),
    ("tx", "rx"),
    ("sender", "receiver"),
    ("transmitter", "receiver"),
    ("origin", "destination"),
    ("node", "neighbor"),
    ("node", "neighbour"),
];
/// Words for a station. They name ends as in `node1, node2`, and pad names as in `from_node`.
pub(super) const STATION: [&str; 10] =
    ["node", "station", "sensor", "mote", "device", "vertex", "router", "host", "site", "id"];
/// Words that pad a coordinate's name, as in `pos_x` and `lat_deg`.
const PADDING: [&str; 23] = [
    "vehicle",
    "position",
    "pos",
    "coordinate",
    "coord",
    "location",
    "loc",
    "point",
    "node",
    "gps",
    "geo",
    "utm",
    "decimal",
    "degrees",
    "deg",
    "dd",
    "wgs84",
    "metres",
    "meters",
    "km",
    "cm",
    "mm",
    "m",
];

#[derive(Clone)]
pub(in crate::read) struct Header {
    /// As written.
    pub(super) titles: Vec<String>,
    /// In lower case, without units and punctuation.
    pub(super) names: Vec<String>,
}

impl Header {
    pub(super) fn new(row: &Row) -> Self {
        // Blanks split `x (m)` in two.
        let is_unit = |field: &str| field.starts_with(['(', '[']) && field.ends_with([')', ']']);
        let titles: Vec<_> =
            row.fields.iter().filter(|field| !is_unit(field)).map(|f| f.to_string()).collect();
        Self { names: titles.iter().map(|title| plain(title)).collect(), titles }
    }

    /// The first row that names the columns of a known table, and its index.
    pub(super) fn find(rows: &[Row]) -> Option<(usize, Self)> {
        let headers = || rows.iter().take(TITLE_ROWS).map(Self::new).enumerate();
        let (index, header) = headers().find(|(at, header)| header.heads(rows, at + 1))?;
        // A title such as `Links from A to B` is followed by the real header.
        let next = headers().skip(index + 1).take(3).find(|(at, next)| next.heads(rows, at + 1));
        Some(next.filter(|(_, next)| next.names != header.names).unwrap_or((index, header)))
    }

    /// Whether this describes `rows[first..]`. In an edge list, `x y` may also be a link.
    pub(super) fn heads(&self, rows: &[Row], first: usize) -> bool {
        let below = &rows[first..];
        if let Some(ends) = self.ends() {
            let others = rows.iter().filter(|row| !self.is_repeated_by(row));
            let mut ids = others.flat_map(|row| ends.map(|end| row.field(end)));
            return match self.numbered_ends() {
                Some((stem, _)) if self.named_ends().is_none() => {
                    let alike = |id: &str| match stem {
                        "" => id.len() == 1 && !number::is_digits(id),
                        _ => plain(id).starts_with(stem),
                    };
                    first <= 2 && !below.is_empty() && !ids.any(alike)
                }
                _ => !ids.any(|id| ends.iter().any(|&end| self.titles[end] == id)),
            };
        }
        let numeric = |row: &Row, axes: [usize; 2]| {
            axes.iter().any(|&axis| number::parse(row.field(axis)).is_some())
        };
        self.degrees().is_some()
            || self.plane().is_some_and(|axes| {
                let words = self.titles.iter().filter(|title| number::parse(title).is_none());
                words.count() > 2 || below.iter().any(|r| numeric(r, axes))
            })
    }

    /// Joined files repeat their header.
    pub(super) fn is_repeated_by(&self, row: &Row) -> bool {
        self.titles.iter().eq(row.fields.iter())
    }

    /// The column with the first of `names` that any column has.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        names.iter().find_map(|name| self.names.iter().position(|own| own == name))
    }

    /// As [`Self::column`], but punctuation counts.
    pub fn titled(&self, titles: &[&str]) -> Option<usize> {
        self.titles.iter().position(|own| titles.iter().any(|t| own.eq_ignore_ascii_case(t)))
    }

    /// As it was written.
    pub fn title(&self, column: usize) -> &str {
        &self.titles[column]
    }

    /// The columns of a link's two ends.
    pub fn ends(&self) -> Option<[usize; 2]> {
        self.named_ends().or_else(|| Some(self.numbered_ends()?.1))
    }

    fn named_ends(&self) -> Option<[usize; 2]> {
        let column = |word: &str| {
            let padded = |name: &String| {
                let rest = name.strip_prefix(word).or_else(|| name.strip_suffix(word));
                rest.is_some_and(|rest| {
                    let rest = rest.strip_suffix("id").unwrap_or(rest);
                    STATION.contains(&rest) || ["", "mac", "name", "addr", "ip"].contains(&rest)
                })
            };
            self.column(&[word]).or_else(|| self.names.iter().position(padded))
        };
        ENDS.iter().find_map(|(from, to)| Some([column(from)?, column(to)?]))
    }

    /// Names that stations might bear as well, with what they have in common.
    fn numbered_ends(&self) -> Option<(&'static str, [usize; 2])> {
        let pair = |stem: &'static str, (a, b): (&str, &str)| {
            let column = |end| self.column(&[&format!("{stem}{end}"), &format!("{stem}{end}id")]);
            Some((stem, [column(a)?, column(b)?]))
        };
        let ends = [("1", "2"), ("a", "b"), ("u", "v"), ("i", "j")];
        let with_stem = STATION.iter().find_map(|stem| ends.iter().find_map(|&e| pair(stem, e)));
        // Beside `x` and `y`, `u` and `v` are a velocity.
        with_stem.or_else(|| pair("", ("u", "v")).filter(|_| self.plane().is_none()))
    }

    /// The columns of x and y.
    pub(super) fn plane(&self) -> Option<[usize; 2]> {
        Some([self.axis(&["x", "easting", "east"])?, self.axis(&["y", "northing", "north"])?])
    }

    pub(super) fn height(&self) -> Option<usize> {
        self.axis(&["z", "height", "altitude", "alt", "elevation"])
    }

    /// The columns of longitude and latitude.
    pub(super) fn degrees(&self) -> Option<[usize; 2]> {
        let longitude = ["longitude", "lon", "lng", "long", "längengrad", "longitud"];
        let latitude = ["latitude", "lat", "breitengrad", "latitud"];
        // GTFS has `stop_lat`, and other sources have other first words.
        let last_word = |words: &[&str]| {
            self.titles.iter().position(|title| {
                let (_, last) = title.rsplit_once(['_', '.', ' ']).unwrap_or_default();
                words.contains(&&*plain(last))
            })
        };
        let column = |words: &[&str]| self.axis(words).or_else(|| last_word(words));
        Some([column(&longitude)?, column(&latitude)?])
    }

    fn axis(&self, words: &[&str]) -> Option<usize> {
        let padded = |name: &String| {
            words.iter().any(|word| {
                name.match_indices(word).any(|(at, _)| {
                    let sides = [&name[..at], &name[at + word.len()..]];
                    sides.iter().all(|side| side.is_empty() || PADDING.contains(side))
                })
            })
        };
        self.column(words).or_else(|| self.names.iter().position(padded))
    }
}

fn plain(title: &str) -> String {
    let name = title.split(['(', '[']).next().unwrap_or(title);
    name.chars().take(64).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
