//! What a table without a header must show to count as an edge list.

use super::Table;
use super::layout::{Kind, is_distinct};
use super::rows::{Row, is_balanced, is_dictionary};
use crate::error::InputError;
use crate::read::wording::{counted, quoted};
use crate::read::{Result, Source, link_types, number};
use std::collections::HashSet;

const WAYS_OUT: &str = "write two ids a line, with quotes around an id with spaces, \
                        or name the columns in a header such as `source target`";

fn refusal(seen: &str) -> InputError {
    InputError::new(format!("this is no known format, and no edge list: {seen}; {WAYS_OUT}"))
}

/// Refuses a row that is not two ids, followed by what the other rows have.
pub(in crate::read) fn check_link(
    source: &Source,
    table: &Table,
    row: &Row,
    [from, to]: [usize; 2],
) -> Result<()> {
    let ids = [row.field(from), row.field(to)];
    if ids.into_iter().any(is_dictionary) {
        return Err(refusal("a dictionary stands in place of an id"));
    }
    let further = &row.fields[to + 1..];
    if table.has_blanks() && further.iter().skip(1).any(|field| is_dictionary(field)) {
        return Err(refusal("more than two fields stand before the dictionary"));
    }
    let mut surplus = row.fields.iter().skip(table.width.max(to + 1));
    if let Some(word) = surplus.find(|it| !it.starts_with('{') && number::parse(it).is_none()) {
        return Err(refusal(&format!("{} is a field that other lines lack", quoted(word))));
    }
    if source.is_called_edges() {
        return Ok(());
    }
    if let Some(odd) =
        ids.into_iter().find(|id| !is_balanced(id) || (table.has_blanks() && is_syntax(id)))
    {
        return Err(refusal(&format!("{} is no id", quoted(odd))));
    }
    if row.fields.len() == table.width {
        return Ok(());
    }
    // Among numbers as ids, a whole number that only some rows have may be an id as well.
    let column = row.fields.len().min(table.width);
    let extra = row.fields.get(column).map(|field| &**field);
    let extra =
        extra.or_else(|| table.values(column).find(|it| !it.is_empty())).unwrap_or_default();
    if number::is_digits(ids[1]) && number::is_digits(extra) {
        let fields = counted(row.fields.len(), "field");
        return Err(refusal(&format!("this line has {fields} and most have {}", table.width)));
    }
    Ok(())
}

/// A piece of a list or a setting.
fn is_syntax(field: &str) -> bool {
    let is_key = field.ends_with([':', ',', ';', '=']) && !field.ends_with("::");
    is_key || field.bytes().all(|byte| byte.is_ascii_punctuation())
}

/// Refuses columns that do not behave as the two ends of links and what is said about them. Gives
/// a note if nothing shows that they do.
pub(in crate::read) fn check_links(source: &Source, table: &Table) -> Result<Option<String>> {
    let ends = table.first_two_columns();
    let ids: HashSet<&str> = ends.iter().flat_map(|&end| table.values(end)).collect();
    let fault = stray_word(source, table, &ids).or_else(|| {
        let values = values_beside_names(table, ends).or_else(|| flags(table, ends[0]));
        values.filter(|_| !source.is_called_edges())
    });
    if let Some((line, seen)) = fault {
        return Err(InputError { line: Some(line), ..refusal(&seen) });
    }
    let is_unconnected = ids.len() == 2 * table.sample.len() && ids.len() > 2;
    let note = "took the rows for links, though no two share a station";
    Ok((is_unconnected && !source.is_called_edges()).then(|| note.into()))
}

/// A word after the two ids that may be a part of an id, or a third id.
fn stray_word(source: &Source, table: &Table, ids: &HashSet<&str>) -> Option<(usize, String)> {
    let (rows, [from, to]) = (&table.sample, table.first_two_columns());
    let is_word =
        |field: &str| field.starts_with(char::is_alphabetic) && number::parse(field).is_none();
    let further =
        rows.iter().flat_map(|row| row.fields.iter().skip(to + 1).map(|it| (row.line, &**it)));
    let words: Vec<(usize, &str)> = further.filter(|(_, field)| is_word(field)).collect();
    let is_ragged = rows.iter().any(|row| row.fields.len() != table.width);
    if let Some((line, word)) = words.iter().find(|(_, word)| ids.contains(word))
        && (table.has_blanks() || is_ragged || !share_an_id(table, [from, to]))
    {
        return Some((
            *line,
            format!("{} follows two ids here, and is an id elsewhere", quoted(word)),
        ));
    }
    // Labels are few, and stand beside many pairs.
    let labels: HashSet<&str> = words.iter().map(|&(_, word)| word).collect();
    let pairs: HashSet<_> = rows.iter().map(|row| (row.field(from), row.field(to))).collect();
    if !table.has_blanks() || source.promises_edges() || 2 * labels.len() <= pairs.len() {
        return None;
    }
    let (line, word) = words.iter().find(|(_, word)| !link_types::is_known(word))?;
    Some((*line, format!("{} follows two ids, and may be a part of one", quoted(word))))
}

/// A name and its value in each row, such as a height or a position.
fn values_beside_names(table: &Table, [first, second]: [usize; 2]) -> Option<(usize, String)> {
    let is_tuple = |id: &str| id.starts_with('(');
    let are_values = match (Kind::of(table, first), Kind::of(table, second)) {
        (Kind::Text, Kind::Real) | (Kind::Real, Kind::Text) => true,
        (Kind::Text, Kind::Digits) => {
            table.sample.len() > 1 && is_distinct(table, first) && is_distinct(table, second)
        }
        _ => {
            table.width == second + 1
                && table.values(second).all(is_tuple)
                && !table.values(first).any(is_tuple)
                && is_distinct(table, first)
        }
    };
    let row = &table.sample[0];
    let seen = format!("{} looks like a name and a value", quoted(&row.fields.join(" ")));
    (are_values && !share_an_id(table, [first, second])).then_some((row.line, seen))
}

/// Rows that begin with nothing but 0 and 1, from column `first`.
fn flags(table: &Table, first: usize) -> Option<(usize, String)> {
    let is_flags = |row: &&Row| (first..first + 3).all(|at| matches!(row.field(at), "0" | "1"));
    let count = table.sample.iter().filter(is_flags).count();
    let seen = "the rows hold 0 and 1 as a matrix does, but make no square with any ids first";
    (count > 2 && 2 * count > table.sample.len()).then(|| (table.sample[0].line, seen.into()))
}

fn share_an_id(table: &Table, [first, second]: [usize; 2]) -> bool {
    let firsts: HashSet<&str> = table.values(first).collect();
    table.values(second).any(|id| firsts.contains(id))
}
