//! Rows of fields, however they were separated, quoted, commented and titled.

mod evidence;
mod guess;
mod header;
mod layout;
mod rows;
mod separator;

pub(super) use evidence::{check_link, check_links};
pub(super) use guess::guess;
pub(super) use layout::Layout;
pub(super) use rows::{Row, is_dictionary};

use super::network::no_stations;
use super::wording::{counted, ignored, quoted, tally};
use super::{Result, Source, number};
use crate::error::InputError;
use header::Header;
use rows::{BLANKS, Rows};

/// Rows as they stand, for the formats in which no row is a title or a header.
pub(super) struct Grid<'a> {
    text: &'a str,
    separator: char,
    /// The first rows.
    pub sample: Vec<Row<'a>>,
}

impl<'a> Grid<'a> {
    pub fn open(source: &Source<'a>) -> Self {
        let (separator, sample) = separator::choose(source.text);
        Self { text: source.text, separator, sample }
    }

    /// Visits every row, and names the line in any error.
    pub fn each_row(&self, visit: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        Rows::new(self.text, self.separator).each(visit)
    }
}

pub(super) struct Table<'a> {
    text: &'a str,
    separator: char,
    /// Only a header with known names.
    pub header: Option<Header>,
    /// The last skipped row, if no header was known.
    heading: Option<Row<'a>>,
    /// The first rows of data. There is at least one.
    pub sample: Vec<Row<'a>>,
    /// The header's number of fields, or else that of most rows.
    pub width: usize,
    /// Whether a row must fill every column.
    is_strict: bool,
    pub notes: Vec<String>,
}

impl<'a> Table<'a> {
    pub fn open(source: &Source<'a>) -> Result<Self> {
        let text = source.text;
        let (separator, mut sample) = separator::choose(text);
        let mut notes = Vec::new();
        let (header, skipped) = if let Some((index, header)) = Header::find(&sample) {
            let titles = sample[..index].iter().filter(|row| !row.field(0).starts_with('{'));
            notes.extend(tally("skipped", titles.count(), "line", "above the header"));
            (Some(header), index + 1)
        } else {
            let titles = sample.iter().take(10).take_while(|row| is_title(row, &sample)).count();
            let mut headed = starts_with_unknown_header(&sample[titles..]);
            if headed && sample[titles].fields.len() == 2 && source.promises_edges() {
                let (line, ids) = (sample[titles].line, sample[titles].fields.join(" "));
                notes.push(format!("took line {line}, {}, for a link", quoted(&ids)));
                headed = false;
            }
            let skipped = titles + usize::from(headed);
            notes.extend(sample[..skipped].iter().map(|row| {
                format!("took line {}, {}, for a heading", row.line, quoted(&row.fields.join(" ")))
            }));
            (header_in_comment(text, separator, &sample[skipped..]), skipped)
        };
        let heading = sample.drain(..skipped).next_back();
        let last_skipped = heading.as_ref().map_or(0, |row| row.line);
        if sample.is_empty() {
            let (mut rows, mut row) = (Rows::new(text, separator), Row::default());
            while rows.read(&mut row)? && row.line <= last_skipped {}
            return Err(no_stations());
        }
        let width = header.as_ref().map_or_else(|| usual_width(&sample), |h| h.names.len());
        let above = if header.is_some() { heading.as_ref().unwrap_or(&sample[0]).line } else { 0 };
        let hidden = rows_behind_a_hash(text.lines().skip(above), separator, width);
        notes.extend(tally("took", hidden, "row", "starting with # for comments"));
        let ends_in_number = |row: &Row| number::parse(row.field(width - 1)).is_some();
        let is_strict = separator == BLANKS && sample.iter().any(ends_in_number);
        let heading = heading.filter(|_| header.is_none());
        Ok(Self { text, separator, header, heading, sample, width, is_strict, notes })
    }

    /// Visits the rows of data, and names the line in any error.
    pub fn each_row(&self, mut visit: impl FnMut(&Row<'a>) -> Result<()>) -> Result<()> {
        Rows::new(self.text, self.separator).each(|row| {
            let is_header = self.header.as_ref().is_some_and(|h| h.is_repeated_by(row));
            if row.line >= self.sample[0].line && !is_header { visit(row) } else { Ok(()) }
        })
    }

    /// The note that names the header's columns that hold something and are not `used`.
    pub fn ignored_columns(&self, used: impl IntoIterator<Item = usize>) -> Option<String> {
        let (header, used) = (self.header.as_ref()?, Vec::from_iter(used));
        let name = |column: usize| match &*header.titles[column] {
            "" => (column + 1).to_string(),
            title => quoted(title),
        };
        ignored("column", self.used_columns().filter(|column| !used.contains(column)).map(name))
    }

    pub fn has_blanks(&self) -> bool {
        self.separator == BLANKS
    }

    /// Refuses a row whose fields may have slipped into other columns.
    pub fn check_width(&self, row: &Row) -> Result<()> {
        // Between blanks, a missing number leaves no gap.
        if row.fields.len() < self.width && self.is_strict {
            return Err(InputError::new(format!(
                "this line has {} and the table has {}; add what is missing",
                counted(row.fields.len(), "field"),
                counted(self.width, "column"),
            )));
        }
        if row.fields.len() <= self.width || row.field(self.width).starts_with('{') {
            return Ok(());
        }
        Err(InputError::new(format!(
            "this line has {} and the table has {}; put quotes around a field that holds {}",
            counted(row.fields.len(), "field"),
            counted(self.width, "column"),
            if self.separator == BLANKS {
                "a blank".into()
            } else {
                format!("{:?}", self.separator)
            }
        )))
    }

    pub fn has_semicolons(&self) -> bool {
        self.separator == ';'
    }

    pub fn first_two_columns(&self) -> [usize; 2] {
        let mut used = self.used_columns();
        let first = used.next().unwrap_or(0);
        [first, used.next().unwrap_or(first + 1)]
    }

    /// A spreadsheet's table need not begin in its first column.
    fn used_columns(&self) -> impl Iterator<Item = usize> {
        (0..self.width).filter(|&column| self.values(column).any(|value| !value.is_empty()))
    }

    /// A column of the sample.
    fn values(&self, column: usize) -> impl Iterator<Item = &str> {
        self.sample.iter().map(move |row| row.field(column))
    }
}

/// The most frequent number of fields, and the smaller in a tie unless that is one.
fn usual_width(rows: &[Row]) -> usize {
    let mut widths: Vec<usize> = rows.iter().map(|row| row.fields.len()).collect();
    widths.sort_unstable();
    let runs = widths.chunk_by(|a, b| a == b).rev();
    runs.max_by_key(|run| (run[0] > 1, run.len())).map_or(0, |run| run[0])
}

/// Whether another row starts with one of this row's first two fields or its last, as with an id.
fn recurs(row: &Row, rows: &[Row]) -> bool {
    let others = rows.iter().filter(|other| other.line != row.line);
    let last = row.fields.last().filter(|field| is_word(field));
    let is_id = |field| row.fields.iter().take(2).chain(last).any(|own| own == field);
    others.flat_map(|other| other.fields.iter().take(2)).any(is_id)
}

fn is_word(field: &str) -> bool {
    number::parse(field).is_none() && !field.starts_with('{')
}

/// Prose above a table without a header.
fn is_title(row: &Row, rows: &[Row]) -> bool {
    let width = usual_width(rows);
    let prose = match &row.fields[..] {
        [only] => only.contains(' '),
        [first, second, rest @ ..] => {
            let words = rest.iter().filter(|field| is_word(field)).count();
            is_word(first) && is_word(second) && words >= 2
        }
        [] => false,
    };
    let below = || rows.iter().filter(|other| other.fields.len() == width);
    let above_numbers = is_word(row.field(0))
        && row.fields.len() < width
        && below().filter(|other| is_word(other.field(0))).count() <= below().count() / 10;
    (prose || above_numbers) && rows.len() > 2 && row.fields.len() != width && !recurs(row, rows)
}

/// Words alone, above a column of numbers alone.
fn starts_with_unknown_header(rows: &[Row]) -> bool {
    let [first, rest @ ..] = rows else { return false };
    let numeric = |column| rest.iter().all(|row| number::parse(row.field(column)).is_some());
    // `gateway relay` above `1 2` is a header. `a b` above `c d 0.5` is a link.
    !rest.is_empty()
        && first.fields.len() > 1
        && first.fields.iter().all(|field| is_word(field))
        && (0..first.fields.len()).any(numeric)
        && !recurs(first, rows)
}

/// Rows that were commented out, or that begin with an id such as `#7` or a spreadsheet's `#N/A`.
fn rows_behind_a_hash<'a>(
    lines: impl Iterator<Item = &'a str>,
    separator: char,
    width: usize,
) -> usize {
    let is_row = |rest: &&str| {
        let mut row = Row::default();
        rest.starts_with(char::is_alphanumeric)
            && Rows::new(rest, separator).read(&mut row) == Ok(true)
            && row.fields.len() == width
    };
    lines.filter_map(|line| line.strip_prefix('#')).filter(is_row).count()
}

/// NumPy, gnuplot and SNAP write the header as a comment above the data.
fn header_in_comment(text: &str, separator: char, rows: &[Row]) -> Option<Header> {
    let above = text.lines().take(rows.first()?.line - 1).take(1_000);
    let comments: Vec<&str> = above.filter_map(rows::comment).collect();
    let width = usual_width(rows);
    comments.iter().rev().take(5).find_map(|comment| {
        let comment = comment.rsplit(':').next().unwrap_or(comment);
        [separator, ',', BLANKS].into_iter().find_map(|separator| {
            let mut row = Row::default();
            Rows::new(comment, separator).read(&mut row).ok()?;
            Some(Header::new(&row)).filter(|h| h.names.len() == width && h.heads(rows, 0))
        })
    })
}
