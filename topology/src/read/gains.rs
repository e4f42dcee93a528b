//! Collects the measured strengths of links, from a column of RSSI or of path loss.

use super::means::Means;
use super::table::{Row, Table};
use super::wording::tally;
use super::{Result, Source, number};
use crate::Gain;
use crate::error::InputError;

const RSSI: [&str; 5] = ["rssi", "rssidbm", "meanrssi", "meanrssidbm", "avgrssi"];
const PATH_LOSS: [&str; 2] = ["pathloss", "pathlossdb"];
/// No radio measures a gain outside these, in dB.
const LEAST_GAIN: f64 = -400.0;
pub(super) const MOST_GAIN: f64 = 30.0;

/// It takes nothing unless the file has such a column, and a radio is to use it.
pub(super) struct Gains {
    /// Its place, its name, and the sign that makes a gain of it.
    column: Option<(usize, &'static str, f64)>,
    measured: Means,
    empty: usize,
}

impl Gains {
    pub fn new(source: &Source, table: &Table) -> Self {
        let header = table.header.as_ref().filter(|_| source.options.radio_range.is_some());
        let column = header.and_then(|header| {
            let path_loss = header.column(&PATH_LOSS).map(|at| (at, "pathloss", -1.0));
            path_loss.or_else(|| Some((header.column(&RSSI)?, "rssi", 1.0)))
        });
        Self { column, measured: Means::default(), empty: 0 }
    }

    /// The column that it reads.
    pub fn column(&self) -> Option<usize> {
        self.column.map(|(at, ..)| at)
    }

    pub fn add(&mut self, from: u32, to: u32, row: &Row) -> Result<()> {
        let Some((at, name, sign)) = self.column.filter(|_| from != to) else { return Ok(()) };
        if row.field(at).is_empty() {
            self.empty += 1;
            return Ok(());
        }
        let value = number::finite(row.field(at), name)?;
        if !(LEAST_GAIN..=MOST_GAIN).contains(&(sign * value)) {
            let unit = if sign > 0.0 { "in dBm, such as -80" } else { "in dB, such as 80" };
            return Err(InputError::new(format!("{name} is {value}; give it {unit}")));
        }
        self.measured.add(from, to, sign * value);
        Ok(())
    }

    /// The mean in dB of each direction. With `mirrored`, one that is not listed is as its reverse.
    pub fn finish(mut self, mirrored: bool, notes: &mut Vec<String>) -> Vec<Gain> {
        notes.extend(tally("gave no power to", self.empty, "row", "without a signal strength"));
        if mirrored {
            self.measured.mirror();
        }
        let gain = |(from, to, decibels)| Gain { seconds: 0.0, from, to, decibels };
        self.measured.iter().map(gain).collect()
    }
}
