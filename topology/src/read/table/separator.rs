//! Finds what separates a table's fields.

use super::header::Header;
use super::rows::{BLANKS, Row, Rows, is_balanced};
use crate::read::number;
use std::collections::HashSet;

/// The rows on which a table is judged, and the most fields in them.
const SAMPLE_ROWS: usize = 1_000;
const SAMPLE_FIELDS: usize = 100_000;

/// The separator, and the first rows as it splits them.
pub(super) fn choose(text: &str) -> (char, Vec<Row<'_>>) {
    let by_blanks = sample(text, BLANKS);
    // The comma comes last, since it is also a decimal mark.
    let mut candidates = Vec::from(['\t', ';', '|', ','].map(|mark| (mark, sample(text, mark))));
    let splits_below =
        |rows: &[Row], at: usize| rows.get(at + 1).is_none_or(|r| r.fields.len() > 1);
    let headed = candidates
        .iter()
        .position(|(_, rows)| Header::find(rows).is_some_and(|(at, _)| splits_below(rows, at)));
    let chosen =
        headed.or_else(|| candidates.iter().position(|(mark, rows)| fits(*mark, rows, &by_blanks)));
    // In an adjacency list most rows may be an id alone.
    let splits_any = |rows: &[Row]| rows.iter().any(|row| row.fields.len() > 1);
    let only = || candidates.iter().position(|(_, rows)| splits_any(rows));
    let chosen = chosen.or_else(|| only().filter(|_| !splits_any(&by_blanks)));
    chosen.map_or((BLANKS, by_blanks), |index| candidates.swap_remove(index))
}

/// Stops at a broken row, which the full reading reports.
fn sample(text: &str, separator: char) -> Vec<Row<'_>> {
    let (mut rows, mut row) = (Rows::new(text, separator), Row::default());
    let (mut sample, mut fields) = (Vec::new(), 0);
    while sample.len() < SAMPLE_ROWS && fields < SAMPLE_FIELDS && rows.read(&mut row) == Ok(true) {
        fields += row.fields.len();
        sample.push(row.clone());
    }
    sample
}

fn fits(separator: char, rows: &[Row], by_blanks: &[Row]) -> bool {
    let splits = |row: &Row| {
        let cut_badly = |field: &str| field.ends_with([',', ';']) || field.contains(" {'");
        let cuts_tuple = row.fields.iter().filter(|field| !is_balanced(field)).count() > 1;
        row.fields.len() > 1 && !cuts_tuple && !row.fields.iter().any(|field| cut_badly(field))
    };
    let split = || rows.iter().filter(|row| splits(row));
    // In a tie, the rows that do not split are a title if they come first.
    let votes = 2 * split().count() + usize::from(rows.last().is_some_and(splits));
    let fields = || split().flat_map(|row| &row.fields);
    votes > rows.len()
        && match separator {
            // Tabs may also just align the text, in any number and mixed with spaces.
            '\t' if !fields().any(|field| field.contains(' ')) => {
                rows.iter().all(|row| row.fields.len() == rows[0].fields.len())
            }
            '\t' => fields().any(|field| field.contains(' ') && !is_several_numbers(field)),
            ',' => !has_decimal_commas(by_blanks) && !has_commas_in_ids(by_blanks),
            _ => true,
        }
}

/// Whether blanks split every row alike, into links between ids such as `Austin,+TX`.
fn has_commas_in_ids(by_blanks: &[Row]) -> bool {
    let with_comma = |column| {
        by_blanks
            .iter()
            .map(move |row| row.field(column))
            .filter(|id| id.trim_matches(',').contains(','))
    };
    let firsts: HashSet<&str> = with_comma(0).collect();
    let weighted = |row: &Row| row.fields.len() == 3 && number::parse(row.field(2)).is_some();
    let everywhere = with_comma(0).chain(with_comma(1)).count() == 2 * by_blanks.len();
    by_blanks.iter().all(|row| row.fields.len() == by_blanks[0].fields.len())
        && (with_comma(1).any(|id| firsts.contains(id))
            || (everywhere && by_blanks.iter().all(weighted)))
}

fn is_several_numbers(field: &str) -> bool {
    field.split_whitespace().all(|word| number::parse(word).is_some())
}

/// Whether blanks split most rows so that every comma is inside a number.
fn has_decimal_commas(by_blanks: &[Row]) -> bool {
    let decimal = |field: &str| {
        field.matches(',').count() == 1
            && field.split(',').all(|side| !side.is_empty())
            && number::parse(field).is_some()
    };
    let fits = |row: &&Row| {
        row.fields.len() > 1 && row.fields.iter().all(|f| !f.contains(',') || decimal(f))
    };
    2 * by_blanks.iter().filter(fits).count() > by_blanks.len()
}
