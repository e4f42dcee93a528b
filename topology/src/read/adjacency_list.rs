//! Adjacency lists: a station a row, followed by its peers.

use super::network::Network;
use super::table::{Grid, Row, is_dictionary};
use super::wording::quoted;
use super::{Result, Source, foreign, number};
use crate::error::InputError;
use crate::{Topology, limits};
use std::collections::HashSet;

pub(super) fn recognises(source: &Source) -> bool {
    if is_announced(source) {
        return true;
    }
    let grid = Grid::open(source);
    let rows: Vec<Vec<&str>> = grid.sample.iter().map(|row| ids(row).collect()).collect();
    let is_steady = rows.iter().all(|ids| ids.len() == rows[0].len());
    let has_colons = grid.sample.iter().all(|row| own_id(row).1.is_some());
    let is_set = |ids: &[&str]| ids.iter().collect::<HashSet<_>>().len() == ids.len();
    let may_be_table = is_steady && !has_colons;
    if source.is_called_edges()
        || rows.iter().all(|ids| ids.len() < if has_colons { 2 } else { 3 })
        || (may_be_table && source.has_range())
        || !rows.iter().all(|ids| is_set(ids))
        || !is_set(&rows.iter().map(|ids| ids[0]).collect::<Vec<_>>())
    {
        return false;
    }
    // Rows of one length may be links with weights, unless each is listed from both ends.
    let Ok(mut arcs) = connect(&grid, &mut Network::default(), true) else { return false };
    arcs.sort_unstable();
    !may_be_table || arcs.iter().all(|&(a, b)| arcs.binary_search(&(b, a)).is_ok())
}

/// By its name, or by the comment that NetworkX writes above it.
fn is_announced(source: &Source) -> bool {
    let mut comments = source.text.lines().take(3).take_while(|line| line.starts_with('#'));
    source.extension == "adjlist" || comments.any(|line| line.starts_with("# GMT "))
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let (grid, mut network) = (Grid::open(source), Network::default());
    let is_count = |row: &Row| row.fields.len() == 2 && row.field(1) == "0";
    let has_attributes = |row: &Row| row.fields.iter().any(|field| is_dictionary(field));
    let is_multiline = grid.sample.iter().any(has_attributes) || grid.sample.iter().all(is_count);
    if is_multiline && !grid.sample.is_empty() && source.options.format.is_none() {
        foreign::named(source, Some(foreign::MULTILINE))?;
    }
    // Only the rows of their own show that words are whole ids.
    let has_words = grid.sample.iter().flat_map(ids).any(|id| !number::is_digits(id));
    let mut arcs = connect(&grid, &mut network, has_words && source.options.format.is_none())?;
    arcs.sort_unstable();
    // Listing a link from both ends is no repeat.
    let is_second = |(a, b): (u32, u32)| a > b && arcs.binary_search(&(b, a)).is_ok();
    arcs.iter().filter(|&&arc| !is_second(arc)).try_for_each(|&(a, b)| network.link(a, b))?;
    network.listed()
}

/// Adds the stations, and gives each with each of its peers. If `is_strict`, every station must
/// have one row.
fn connect(grid: &Grid, network: &mut Network, is_strict: bool) -> Result<Vec<(u32, u32)>> {
    let refuse = |id: &str, fault: &str| {
        let way_out = "give each station one line, and put quotes around an id with spaces";
        Err(InputError::new(format!("{} {fault} in this adjacency list; {way_out}", quoted(id))))
    };
    let mut owners = Network::default();
    if is_strict {
        grid.each_row(|row| match own_id(row).0 {
            id if owners.find(id).is_some() => refuse(id, "begins a second line"),
            id => owners.station(id).map(drop),
        })?;
    }
    let mut arcs = Vec::new();
    grid.each_row(|row| {
        let station = network.station(own_id(row).0)?;
        for peer in ids(row).skip(1) {
            if is_strict && owners.find(peer).is_none() {
                return refuse(peer, "begins no line");
            }
            arcs.push((station, network.station(peer)?));
        }
        limits::check_listed_links(arcs.len())
    })?;
    Ok(arcs)
}

/// The row's station. In `a: b, c` also what follows the colon in the same field.
fn own_id<'a>(row: &'a Row) -> (&'a str, Option<&'a str>) {
    let first = row.field(0);
    let bare = || Some((first.strip_suffix(':').filter(|id| !id.ends_with(':'))?, ""));
    first.split_once(": ").or_else(bare).map_or((first, None), |(id, rest)| (id, Some(rest.trim())))
}

/// The row's station, and then its peers.
fn ids<'a>(row: &'a Row) -> impl Iterator<Item = &'a str> {
    let (own, next) = own_id(row);
    let rest = row.fields.iter().skip(1).map(|field| field.trim_end_matches(','));
    [own].into_iter().chain(next.into_iter().chain(rest).filter(|id| !id.is_empty()))
}
