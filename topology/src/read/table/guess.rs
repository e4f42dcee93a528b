//! Tells an edge list from a position table.

use super::Table;
use super::layout::{Kind, is_distinct};
use crate::error::InputError;
use crate::read::{Format, Result, Source};
use std::collections::HashSet;

const AS_EDGES: &str = "read the table as an edge list (--format positions reads it as positions)";
const AS_POSITIONS: &str = "read the table as positions (--format edges reads it as an edge list)";

/// The format, with a note if the table could also be the other.
pub(in crate::read) fn guess(
    source: &Source,
    table: &Table,
) -> Result<(Format, Option<&'static str>)> {
    if let Some(header) = &table.header {
        let has_places = header.plane().or(header.degrees()).is_some();
        return Ok(match (header.ends().is_some(), has_places) {
            (false, _) => (Format::Positions, None),
            (true, false) => (Format::Edges, None),
            _ if source.options.range.is_some() => (Format::Positions, Some(AS_POSITIONS)),
            _ => (Format::Edges, Some(AS_EDGES)),
        });
    }
    let refuse = |cause| Err(InputError::at_line(table.sample[0].line, cause));
    let [first, second] = table.first_two_columns();
    let kinds: Vec<Kind> = table.used_columns().map(|column| Kind::of(table, column)).collect();
    if kinds.iter().filter(|&&kind| kind != Kind::Text).count() < 2 {
        return Ok((Format::Edges, None));
    }
    let has_range = source.options.range.is_some();
    let real = kinds[..2].contains(&Kind::Real);
    if source.is_called_edges() {
        return Ok((Format::Edges, (has_range || real).then_some(AS_EDGES)));
    }
    // The two ends of links come from one set of ids.
    let firsts: HashSet<&str> = table.values(first).collect();
    let shared = table.values(second).filter(|id| firsts.contains(id)).count();
    let like_links = !is_distinct(table, first) || 2 * shared >= table.sample.len();
    // An option is advised only where both could be right.
    let is_either = kinds.len() <= 4
        && table.heading.is_none()
        && !kinds[1..].contains(&Kind::Text)
        && is_distinct(table, first)
        && table.sample.iter().all(|row| row.fields.len() == table.width);
    Ok(match (kinds[0], kinds[1]) {
        (Kind::Text, Kind::Text) if shared > 0 || !has_range => (Format::Edges, None),
        _ if has_range => (Format::Positions, (!real).then_some(AS_POSITIONS)),
        _ if real && kinds.len() > 2 && (table.heading.is_none() || source.has_range()) => {
            (Format::Positions, None)
        }
        (Kind::Digits, Kind::Digits)
            if like_links || kinds.len() == 2 || table.sample.len() == 1 =>
        {
            (Format::Edges, Some(AS_EDGES))
        }
        _ if is_either => {
            return refuse(
                "this table may hold positions or links; \
                 give --range R for positions, or --format edges",
            );
        }
        _ => {
            return refuse(
                "cannot tell what the columns hold; put quotes around an id with spaces, \
                 or add a header such as `source target` or `id x y`",
            );
        }
    })
}
