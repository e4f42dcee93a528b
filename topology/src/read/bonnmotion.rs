//! BonnMotion's `.movements`: a line for each station, with `time x y` for each waypoint.

use super::network::Network;
use super::wording::on_line;
use super::{Result, Source, number, paths};
use crate::Topology;
use crate::error::InputError;
use crate::motion::Path;

/// The numbers of a line on which the format is judged.
const EVIDENCE: usize = 600;

pub(super) fn recognises(source: &Source) -> bool {
    if source.extension == "movements" {
        return true;
    }
    let stride = stride(source.text);
    let rows: Vec<Vec<&str>> =
        lines(source.text).take(50).map(|(_, line)| words(line).take(EVIDENCE).collect()).collect();
    let is_path = |row: &&Vec<&str>| {
        let times = || row.iter().step_by(stride).map(|word| number::parse(word));
        row.len().is_multiple_of(stride)
            && row.iter().all(|word| number::parse(word).is_some())
            && times().is_sorted()
            // Java writes every number with a point. In a table, the first is mostly an id.
            && !number::is_digits(row[0])
    };
    let at_zero = |row: &Vec<&str>| number::parse(row[0]) == Some(0.0);
    let moves = rows.iter().any(|row| row.len() >= 2 * stride);
    let paths = rows.iter().filter(is_path).count();
    let whole_times = rows.len() > 1 && rows.iter().all(at_zero);
    moves && (2 * paths > rows.len() || whole_times) && rows.iter().any(at_zero)
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let stride = stride(source.text);
    let (mut network, mut all) = (Network::default(), Vec::new());
    for (number, line) in lines(source.text) {
        network.station(&all.len().to_string()).map_err(on_line(number))?;
        all.push(path(line, stride).map_err(on_line(number))?);
    }
    paths::moving(network, all, source)
}

/// The numbers in a waypoint. A line `#3D` adds z.
fn stride(text: &str) -> usize {
    let mut comments =
        text.lines().map(str::trim).take_while(|l| l.is_empty() || l.starts_with('#'));
    if comments.any(|line| line.eq_ignore_ascii_case("#3D")) { 4 } else { 3 }
}

/// The lines with data, and their numbers.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let bare = text.lines().map(|line| line.split('#').next().unwrap_or(line));
    (1..).zip(bare).filter(|(_, line)| words(line).next().is_some())
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ';' || c == '"').filter(|word| !word.is_empty())
}

fn path(line: &str, stride: usize) -> Result<Path> {
    let (mut path, mut words) = (Path::new(), words(line));
    while let Some(time) = words.next() {
        let time = paths::not_negative(time, "a time")?;
        let mut point = [0.0; 3];
        for (value, axis) in point.iter_mut().zip(["x", "y", "z"]).take(stride - 1) {
            let Some(word) = words.next() else {
                return Err(InputError::new(format!(
                    "the last waypoint has no {axis}; write `time x y` for each, \
                     or `time x y z` below a first line `#3D`"
                )));
            };
            *value = paths::coordinate(word, axis)?;
        }
        if let Some((before, _)) = path.last().filter(|&&(before, _)| before > time) {
            return Err(InputError::new(format!(
                "time goes back from {before} to {time}; sort the waypoints, \
                 or add a first line `#3D` if they have z"
            )));
        }
        path.push((time, point));
    }
    Ok(path)
}
