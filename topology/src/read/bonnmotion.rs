//! BonnMotion's `.movements`: a line for each station, with `time x y` for each waypoint.
//!
//! The model DisasterArea adds a status to each waypoint, and writes each number on its own line.

use super::network::Network;
use super::paths::{self, Motion};
use super::wording::{on_line, quoted, tally};
use super::{Result, Source, number};
use crate::Topology;
use crate::error::InputError;
use crate::motion::Absence;

/// The lines, and the numbers of a line, on which the format is judged.
const LINES: usize = 48;
const NUMBERS: usize = 600;
const SWITCHED_ON: f64 = 1.0;
const SWITCHED_OFF: f64 = 2.0;

/// What follows `time x y` in a waypoint.
#[derive(Clone, Copy, PartialEq)]
enum Fourth {
    Nothing,
    Height,
    Status,
}

impl Fourth {
    fn stride(self) -> usize {
        if self == Self::Nothing { 3 } else { 4 }
    }

    /// Whether `row` is waypoints in order of time.
    fn fits(self, row: &[f64]) -> bool {
        let waypoints = || row.chunks(self.stride());
        row.len().is_multiple_of(self.stride())
            && !row.iter().any(|value| value.is_nan())
            && waypoints().map(|it| it[0]).is_sorted()
            && (self != Self::Status || waypoints().all(|it| is_status(it[3])))
    }
}

fn is_status(value: f64) -> bool {
    [0.0, SWITCHED_ON, SWITCHED_OFF].contains(&value)
}

/// The first rows, and how they are laid out.
struct Sample {
    rows: Vec<Vec<f64>>,
    fourth: Fourth,
    /// Whether each number has its own line. `rows` then has one waypoint each.
    is_column: bool,
}

impl Sample {
    fn of(text: &str) -> Self {
        let numbers =
            |line| words(line).take(NUMBERS).map(|it| number::parse(it).unwrap_or(f64::NAN));
        let rows: Vec<Vec<f64>> =
            lines(text).take(LINES).map(|(_, line)| numbers(line).collect()).collect();
        if rows.len() > 1 && rows.iter().all(|row| row.len() == 1) {
            let rows = rows.chunks(4).map(<[_]>::concat).collect();
            return Self { rows, fourth: Fourth::Status, is_column: true };
        }
        let mut comments =
            text.lines().map(str::trim).take_while(|l| l.is_empty() || l.starts_with('#'));
        let advances = |row: &Vec<f64>| {
            Fourth::Nothing.fits(row) && row.iter().step_by(3).is_sorted_by(|a, b| a < b)
        };
        let fourth = match () {
            () if comments.any(|line| line.eq_ignore_ascii_case("#3D")) => Fourth::Height,
            () if rows.iter().all(advances) => Fourth::Nothing,
            () if rows.iter().all(|row| Fourth::Status.fits(row)) => Fourth::Status,
            () => Fourth::Nothing,
        };
        Self { rows, fourth, is_column: false }
    }
}

pub(super) fn recognises(source: &Source) -> bool {
    if source.extension == "movements" {
        return true;
    }
    let Sample { rows, fourth, is_column } = Sample::of(source.text);
    // Java writes every number with a point. In a table, the first is mostly an id.
    let mut firsts = lines(source.text).take(LINES).filter_map(|(_, line)| words(line).next());
    let from_java = !firsts.all(number::is_digits);
    let paths = rows.iter().filter(|row| fourth.fits(row)).count();
    if is_column {
        return from_java && rows.len() > 1 && paths == rows.len() && rows[0][0] == 0.0;
    }
    let moves = |row: &Vec<f64>| fourth.fits(row) && row[row.len() - fourth.stride()] > row[0];
    let starting_at = |time: f64| rows.iter().filter(|row| row[0] == time).count();
    // A broken line among sound ones is refused by its number.
    rows.iter().any(moves)
        && match (from_java, paths == rows.len()) {
            (true, true) => starting_at(0.0) > 0 || (paths > 1 && starting_at(rows[0][0]) == paths),
            (true, false) => 2 * paths.min(starting_at(0.0)) > rows.len(),
            (false, true) => paths > 1 && starting_at(0.0) == paths && source.has_range(),
            (false, false) => false,
        }
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let Sample { fourth, is_column, .. } = Sample::of(source.text);
    let mut reader = Reader { network: Network::default(), motion: Motion::default(), fourth };
    if is_column {
        let mut numbers =
            lines(source.text).flat_map(|(at, line)| words(line).map(move |it| (at, it)));
        while let Some((line, time)) = numbers.next() {
            // Each station begins at time 0.
            let is_new = number::parse(time) == Some(0.0) || reader.motion.paths.is_empty();
            let rest = &mut numbers.by_ref().map(|(_, word)| word);
            reader.waypoint(is_new, time, rest).map_err(on_line(line))?;
        }
    } else {
        for (number, line) in lines(source.text) {
            let (mut words, mut is_new) = (words(line), true);
            while let Some(time) = words.next() {
                reader
                    .waypoint(std::mem::take(&mut is_new), time, &mut words)
                    .map_err(on_line(number))?;
            }
        }
    }
    let Reader { mut network, mut motion, .. } = reader;
    let off = tally("found", motion.absences.len(), "time", "at which a station is switched off");
    let status = "took each waypoint's fourth number for its status";
    network.notes.extend((fourth == Fourth::Status).then(|| status.into()).into_iter().chain(off));
    // Standing still after the last waypoint is what this format means, and needs no note.
    motion.leave_at_end(source, &motion.ends());
    for path in motion.paths.iter_mut().filter(|path| path[0].0 > 0.0) {
        path.insert(0, (0.0, path[0].1));
    }
    motion.finish(network, source)
}

/// The lines with data, and their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = text.lines().map(|line| line.split('#').next().unwrap_or(line));
    (1..).zip(bare).filter(|(_, line)| words(line).next().is_some())
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ';' || c == '"').filter(|word| !word.is_empty())
}

struct Reader {
    network: Network,
    motion: Motion,
    fourth: Fourth,
}

impl Reader {
    /// Reads the rest of a waypoint from `words`, for the last station or for one that `is_new`.
    fn waypoint<'a>(
        &mut self,
        is_new: bool,
        time: &str,
        words: &mut impl Iterator<Item = &'a str>,
    ) -> Result<()> {
        if is_new {
            self.network.station(&self.network.len().to_string())?;
        }
        let (station, time) = (self.network.len() - 1, paths::not_negative(time, "a time")?);
        let mut next = |what: &str| {
            let way_out = "write `time x y` for each, or `time x y z` below a first line `#3D`";
            let missing = || InputError::new(format!("the last waypoint has no {what}; {way_out}"));
            paths::coordinate(words.next().ok_or_else(missing)?, what)
        };
        let mut point = [next("x")?, next("y")?, 0.0];
        match self.fourth {
            Fourth::Nothing => {}
            Fourth::Height => point[2] = next("z")?,
            Fourth::Status => self.switch(station, time, next("status")?)?,
        }
        let path = self.motion.path(station as u32);
        if let Some((before, _)) = path.last().filter(|&&(before, _)| before > time) {
            return Err(InputError::new(format!(
                "time goes back from {before} to {time}; sort the waypoints, \
                 or add a first line `#3D` if they have z"
            )));
        }
        path.push((time, point));
        Ok(())
    }

    fn switch(&mut self, station: usize, time: f64, status: f64) -> Result<()> {
        let absences = &mut self.motion.absences;
        let open = absences.last_mut().filter(|it| it.station == station && it.until.is_infinite());
        match (status, open) {
            (SWITCHED_ON, Some(absence)) => absence.until = time,
            (SWITCHED_OFF, None) => {
                absences.push(Absence { station, from: time, until: f64::INFINITY })
            }
            _ if is_status(status) => {}
            _ => {
                let found = quoted(&status.to_string());
                return Err(InputError::new(format!("the status is {found}; give 0, 1 or 2")));
            }
        }
        Ok(())
    }
}
