//! Knows the formats that are not read, whose words would otherwise pass for a table.

use super::table::{Table, is_dictionary};
use super::{Result, Source, number};
use crate::error::InputError;
use crate::text::line_at;

/// The lines in which a format must show.
const LINES: usize = 20;
const WKT: [&str; 3] = ["POINT", "LINESTRING", "POLYGON"];
const OLSR: &str = "a dump of OLSR's tables; export NetJSON, or DOT with the dot_draw plugin";
pub(super) const MULTILINE: &str = "NetworkX's multiline adjacency list; export it as GraphML";
const BATMAN: &str = "a dump of B.A.T.M.A.N.'s tables; export DOT with `batadv-vis -f dot`";

/// Refuses a file that is plainly no table. `table` is how it would be read as one.
pub(super) fn refuse(source: &Source, table: Option<&Table>) -> Result<()> {
    let lines = || source.content().lines().map(str::trim).filter(|line| !line.is_empty());
    let words: Vec<Vec<&str>> =
        lines().take(LINES).map(|line| line.split_whitespace().take(5).collect()).collect();
    // Below a known header, any text may stand in a field.
    let what = words.iter().find_map(|words| by_keyword(words)).or_else(|| {
        let by_marks = || words.iter().find_map(|words| by_marks(words, table));
        let is_headed = table.is_some_and(|table| table.header.is_some());
        (!is_headed).then(|| by_marks().or_else(|| by_counts(&words, || lines().count())))?
    });
    let tgf = "the Trivial Graph Format; export it as GraphML";
    let what = what.or((source.extension == "tgf").then_some(tgf));
    let is_json = |line: &str| line.starts_with("{\"") || line == "{";
    let json = lines().take(LINES).skip(1).any(is_json);
    named(source, what.or(json.then_some("JSON below other text; remove that text")))
}

/// Refuses the JSON of the routing daemons, which has no list of stations.
pub(super) fn refuse_json(source: &Source) -> Result<()> {
    let start: String = source.content().chars().take(4_000).collect();
    let has = |key: &str| start.contains(&format!("\"{key}\""));
    let what = match () {
        () if has("nodes") || has("source") => None,
        () if has("lastHopIP") || (has("localIP") && has("remoteIP")) => Some(OLSR),
        () if has("orig_address") || (has("router") && has("neighbor")) => Some(BATMAN),
        () => None,
    };
    named(source, what)
}

/// Refuses the file as `what`, if that is anything.
pub(super) fn named(source: &Source, what: Option<&str>) -> Result<()> {
    let Some(what) = what else { return Ok(()) };
    let line = line_at(source.text.as_bytes(), source.text.len() - source.content().len());
    Err(InputError::at_line(line, format!("the file looks like {what}")))
}

/// Words that only one format begins a line with.
fn by_keyword(words: &[&str]) -> Option<&'static str> {
    Some(match *words {
        [first, ..] if first.eq_ignore_ascii_case("*vertices") => {
            "a Pajek network; export it as GraphML"
        }
        [first] if first.starts_with(">>") && first.contains("6<<") => {
            "graph6 or sparse6; export it as GraphML"
        }
        ["p", "edge" | "col" | "sp", _, _] => "a DIMACS graph; write two ids a line",
        ["version", "https://git-lfs.github.com/spec/v1"] => {
            "a Git LFS pointer; fetch the file with `git lfs pull`"
        }
        ["Table:", "Links" | "Neighbors" | "Topology" | "Routes" | "HNA" | "MID"] => OLSR,
        ["[B.A.T.M.A.N.", ..] | ["Originator", "last-seen" | "(#/255)", ..] => BATMAN,
        ["Topology:", "(", _, "Nodes,", ..] => "a BRITE topology; write two ids a line",
        ["node", _, "{"] => "CORE's `.imn`; save the session as XML",
        ["$ns_", "at", _, _, last] if last.starts_with("start\"") || last.starts_with("stop\"") => {
            "SUMO's activity file, which has no positions; give its mobility file or its FCD output"
        }
        _ => return None,
    })
}

/// What shows in a table without a header.
fn by_marks(words: &[&str], table: Option<&Table>) -> Option<&'static str> {
    let has_blanks = table.is_none_or(Table::has_blanks);
    let opens_wkt = |(at, word): (usize, &&str)| {
        let (name, rest) = word.split_at(word.find('(').unwrap_or(word.len()));
        let opens = words[at + 1..].iter().take(2).any(|next| next.starts_with('('));
        WKT.iter().any(|shape| name.ends_with(shape)) && (opens || !rest.is_empty())
    };
    Some(match *words {
        _ if words.iter().enumerate().any(opens_wkt) => {
            "WKT geometry; export the points as GeoJSON, or as a table with x and y"
        }
        [_, second, ..] if is_dictionary(second) => MULTILINE,
        ["gain" | "noise", node, _, value]
            if number::is_digits(node) && number::parse(value).is_some() =>
        {
            "TOSSIM's link gains; keep the gains alone, below a header `kind src dst rssi`"
        }
        [first, ..] if first.starts_with("$ns") || first.starts_with("$node_") => {
            "a Tcl script without motion; give the file with `set X_` and `setdest`"
        }
        ["set", name, _] if name.ends_with(')') => {
            "a Tcl script's settings; give its mobility file"
        }
        [_, arrow, _, ..]
            if matches!(arrow, "--" | "->" | "<->" | "=>" | "→")
                || (arrow == "-" && has_blanks) =>
        {
            "links with arrows; remove those, or put the lines inside `graph { }` with `--` as the arrow"
        }
        [_, "=", _, ..] | ["[topology]"] => "settings; end a scenario's name in .toml",
        _ => return None,
    })
}

/// Formats whose first line has the numbers of stations and links.
fn by_counts(words: &[Vec<&str>], lines: impl Fn() -> usize) -> Option<&'static str> {
    let (first, rest) = words.split_first()?;
    let [Ok(stations), Ok(links)] =
        first.iter().map(|it| it.parse::<u32>()).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let (stations, links) = (stations as usize, links as usize);
    let is_station = |id: &&str| id.parse().is_ok_and(|id: usize| id <= stations);
    let are_links = rest.iter().all(|words| words.iter().take(2).all(is_station));
    if stations > 0 && rest.iter().all(|words| words.len() == 3) && lines() == 1 + stations + links
    {
        Some("an Inet topology; keep the lines of the links, or those of the positions")
    } else if links > stations && are_links && lines() == 1 + links {
        Some("links below a line that counts them; start that line with #")
    } else {
        None
    }
}
