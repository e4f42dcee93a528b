//! Edge lists: two ids a row, and perhaps further columns.

use super::gains::Gains;
use super::link_types::{self, LinkTypes};
use super::network::Network;
use super::ratios::Ratios;
use super::table::{self, Row, Table, is_dictionary};
use super::wording::{ignored, quoted};
use super::{Result, Source};
use crate::error::InputError;
use crate::{Topology, limits};
use std::collections::BTreeSet;

pub(super) fn read(source: &Source, table: &Table) -> Result<Topology> {
    let mut network = Network::default();
    network.notes.clone_from(&table.notes);
    let named = table.header.as_ref().and_then(|header| header.ends());
    let [from, to] = named.unwrap_or_else(|| table.first_two_columns());
    let needs_evidence =
        named.is_none() && source.options.format.is_none() && !source.options.trusts_edge_lists;
    let kind = table.header.as_ref().and_then(|header| header.titled(&link_types::FIELDS));
    let mut types = LinkTypes::new(source.options.all_links);
    if kind.is_some() || source.text.contains('{') {
        table.each_row(|row| {
            types.survey(link_type(row, kind));
            Ok(())
        })?;
    }
    let (mut gains, mut ratios) =
        (Gains::new(source, table), Ratios::new(table, &mut network.notes)?);
    let (mut widest, mut keys) = (0, BTreeSet::new());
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
        } else if needs_evidence {
            table::check_link(source, table, row, [from, to])?;
        }
        widest = widest.max(row.fields.len() - usize::from(dictionary(row).is_some()));
        for (key, _) in
            dictionary(row).into_iter().flat_map(attributes).filter(|(key, _)| !is_type(key))
        {
            keys.extend((keys.len() < limits::COLUMNS).then(|| quoted(key)));
        }
        let (a, b) = (network.station(row.field(from))?, network.station(row.field(to))?);
        if types.counts(link_type(row, kind)) && ratios.add(a, b, row) {
            network.link(a, b)?;
            gains.add(a, b, row)?;
        }
        Ok(())
    })?;
    if needs_evidence {
        network.notes.extend(table::check_links(source, table)?);
    }
    network.notes.extend(match table.header {
        Some(_) => {
            let further = [kind, gains.column(), ratios.column].into_iter().flatten();
            table.ignored_columns(further.chain([from, to]))
        }
        None => ignored("column", (to + 1..widest).map(|column| (column + 1).to_string())),
    });
    network.notes.extend(ignored("attribute", keys));
    network.notes.extend(types.finish()?);
    let gains = gains.finish(true, &mut network.notes);
    let deliveries = ratios.finish(&mut network.notes);
    Ok(Topology { gains, deliveries, ..network.listed()? })
}

/// From the `column` of types, or else from the row's dictionary. Empty if there is none.
fn link_type<'a>(row: &'a Row, column: Option<usize>) -> &'a str {
    match column {
        Some(column) => row.field(column),
        None => dictionary(row)
            .and_then(|it| attributes(it).find(|(key, _)| is_type(key)))
            .map_or("", |(_, value)| value),
    }
}

fn is_type(key: &str) -> bool {
    link_types::FIELDS.iter().any(|field| field.eq_ignore_ascii_case(key))
}

/// NetworkX ends a line with one.
fn dictionary<'a>(row: &'a Row) -> Option<&'a str> {
    row.fields.last().map(|last| &**last).filter(|last| is_dictionary(last))
}

/// The keys of a `dictionary`, with their values. A nested value is left as text.
fn attributes<'a>(dictionary: &'a str) -> impl Iterator<Item = (&'a str, &'a str)> {
    let (mut depth, mut quote, mut escaped) = (0, None, false);
    let ends_entry = move |c: char| {
        match (quote, c) {
            (Some(open), _) if c == open && !escaped => quote = None,
            (None, '\'' | '"') => quote = Some(c),
            (None, '{' | '[' | '(') => depth += 1,
            (None, '}' | ']' | ')') => depth -= 1,
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        quote.is_none() && matches!((depth, c), (0, ',') | (-1, '}'))
    };
    let bare = |text: &'a str| text.trim().trim_matches(['\'', '"']);
    let entries = dictionary[1..].split(ends_entry);
    entries
        .filter_map(|entry| entry.split_once(':'))
        .map(move |(key, value)| (bare(key), if value.trim() == "None" { "" } else { bare(value) }))
}
