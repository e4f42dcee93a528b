//! Collects the delivery ratios of links, from a column of a table.

use super::means::Means;
use super::table::{Row, Table};
use super::wording::{quoted, tally};
use super::{Result, number};
use crate::Delivery;

const NAMES: [&str; 5] = ["pdr", "prr", "deliveryratio", "pdrpercent", "meanpdr"];

/// It takes nothing unless the table has such a column.
#[derive(Default)]
pub(super) struct Ratios {
    pub column: Option<usize>,
    is_percent: bool,
    measured: Means,
    unusable: usize,
}

impl Ratios {
    pub fn new(table: &Table, notes: &mut Vec<String>) -> Result<Self> {
        let Some((header, column)) =
            table.header.as_ref().and_then(|header| Some((header, header.column(&NAMES)?)))
        else {
            return Ok(Self::default());
        };
        let title = header.title(column);
        let mut is_percent = title.contains('%');
        table.each_row(|row| {
            let field = row.field(column);
            // A count of frames that was divided by too few may be slightly above 1.
            is_percent |= field.ends_with('%') || value(field).is_some_and(|it| it >= 2.0);
            Ok(())
        })?;
        notes.extend(is_percent.then(|| format!("took column {} for percent", quoted(title))));
        Ok(Self { column: Some(column), is_percent, ..Self::default() })
    }

    /// False if the row says that nothing arrived.
    pub fn add(&mut self, from: u32, to: u32, row: &Row) -> bool {
        let Some(column) = self.column.filter(|_| from != to) else { return true };
        let whole = if self.is_percent { 100.0 } else { 1.0 };
        let ratio = value(row.field(column)).map(|it| it / whole).filter(|&it| it <= 1.0);
        match ratio {
            Some(ratio) => self.measured.add(from, to, ratio),
            None => self.unusable += 1,
        }
        ratio != Some(0.0)
    }

    /// The mean of each direction. One that is not listed is as its reverse.
    pub fn finish(mut self, notes: &mut Vec<String>) -> Vec<Delivery> {
        notes.extend(tally("ignored", self.unusable, "delivery ratio", "outside 0 to 1"));
        self.measured.mirror();
        deliveries(&self.measured, notes)
    }
}

/// The ratios of the pairs of which one hears the other. `ratios` has both directions of each pair.
pub(super) fn deliveries(ratios: &Means, notes: &mut Vec<String>) -> Vec<Delivery> {
    let is_heard = |&(from, to, ratio): &_| ratio > 0.0 || ratios.get(to, from) > Some(0.0);
    let silent = ratios.iter().filter(|direction| !is_heard(direction)).count();
    notes.extend(tally("dropped", silent / 2, "pair", "with a delivery ratio of 0"));
    let delivery = |(from, to, ratio)| Delivery { seconds: 0.0, from, to, ratio };
    ratios.iter().filter(is_heard).map(delivery).collect()
}

fn value(field: &str) -> Option<f64> {
    number::parse(field.trim_end_matches(['%', ' '])).filter(|it| (0.0..=100.0).contains(it))
}
