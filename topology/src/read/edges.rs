//! Edge lists: two ids a row, and perhaps further columns.

use super::gains::Gains;
use super::link_types::{self, LinkTypes};
use super::network::Network;
use super::table::{Row, Table};
use super::wording::quoted;
use super::{Result, Source, number};
use crate::Topology;
use crate::error::InputError;

pub(super) fn read(source: &Source) -> Result<Topology> {
    let table = Table::open(source)?;
    let mut network = Network::default();
    network.notes.clone_from(&table.notes);
    let named = table.header.as_ref().and_then(|header| header.ends());
    let [from, to] = named.unwrap_or_else(|| table.first_two_columns());
    let kind = table.header.as_ref().and_then(|header| header.titled(&link_types::FIELDS));
    let mut types = LinkTypes::new(source.options.all_links);
    if let Some(kind) = kind {
        table.each_row(|row| {
            types.survey(row.field(kind));
            Ok(())
        })?;
    }
    let (mut gains, mut further_columns) = (Gains::new(source, &table), false);
    table.each_row(|row| {
        if row.field(from).is_empty() || row.field(to).is_empty() {
            return Err(InputError::new(format!(
                "a link needs two ids, and this line has {}; add the other end, \
                 or write an id twice for a station without links",
                quoted(&row.fields.join(" "))
            )));
        }
        if named.is_some() {
            table.check_width(row)?;
        } else if row.fields.len() > to + 1 {
            further_columns = true;
            if source.options.format.is_none() {
                check_further_columns(&table, row, to)?;
            }
        }
        let (a, b) = (network.station(row.field(from))?, network.station(row.field(to))?);
        if kind.is_none_or(|kind| types.counts(row.field(kind))) {
            network.link(a, b)?;
            gains.add(a, b, row)?;
        }
        Ok(())
    })?;
    network.notes.extend(further_columns.then(|| "ignored the columns after the two ids".into()));
    network.notes.extend(types.finish()?);
    let gains = gains.finish(true, &mut network.notes);
    Ok(Topology { gains, ..network.listed()? })
}

/// Words that other rows lack suggest prose, an adjacency list or an id with a space in it.
fn check_further_columns(table: &Table, row: &Row, to: usize) -> Result<()> {
    let mut surplus = row.fields.iter().skip(table.width.max(to + 1));
    match surplus.find(|field| !field.starts_with('{') && number::parse(field).is_none()) {
        None => Ok(()),
        Some(word) => Err(InputError::new(format!(
            "{} is a field that other lines lack; put quotes around an id with spaces, \
             start a comment with #, or give --format edges to read only the first two fields",
            quoted(word)
        ))),
    }
}
