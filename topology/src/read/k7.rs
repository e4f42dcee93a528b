//! K7 connectivity traces: a line of JSON, then delivery ratios by time, direction and channel.

use super::gains::Gains;
use super::network::Network;
use super::table::Table;
use super::wording::{quoted, tally};
use super::{Result, Source, number, timestamp};
use crate::error::InputError;
use crate::{Delivery, Topology};
use std::collections::{HashMap, HashSet};

/// A row, with its channel numbered in order of appearance. `None` stands for all channels.
type Measurement = (Delivery, Option<usize>);

/// The line of JSON is not needed, and a spreadsheet mangles it.
pub(super) fn recognises(source: &Source) -> bool {
    let lines = source.content().lines().filter(|line| !line.trim().is_empty()).take(10);
    lines.filter(|line| line.len() < 1_000 && !line.contains('{')).any(|line| {
        let line = line.to_lowercase();
        let has = |name| line.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
        ["datetime", "src", "dst", "pdr"].into_iter().all(has)
    })
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let table = Table::open(source)?;
    let column = |names: &[&str]| table.header.as_ref().and_then(|header| header.column(names));
    let [Some(time), Some(from), Some(to), Some(pdr)] =
        ["datetime", "src", "dst", "pdr"].map(|name| column(&[name]))
    else {
        let cause = "a K7 trace needs a header with datetime, src, dst and pdr above this line";
        return Err(InputError::at_line(table.sample[0].line, cause));
    };
    let channel = column(&["channel", "channels"]);
    let mut network = Network::default();
    network.notes.clone_from(&table.notes);
    let (mut measurements, mut channels, mut unaddressed) = (Vec::new(), HashMap::new(), 0);
    let mut gains = Gains::new(source, &table);
    let used = [time, from, to, pdr].into_iter().chain(channel).chain(gains.column());
    network.notes.extend(table.ignored_columns(used));
    table.each_row(|row| {
        table.check_width(row)?;
        let seconds = timestamp::seconds(row.field(time)).ok_or_else(|| {
            let found = quoted(row.field(time));
            InputError::new(format!("datetime is {found}; write it as 2024-01-31T12:00:00"))
        })?;
        let ratio = number::finite(row.field(pdr), "pdr")?;
        if !(0.0..=1.0).contains(&ratio) {
            return Err(InputError::new(format!("pdr is {ratio}; give a ratio from 0 to 1")));
        }
        if row.field(from).is_empty() || row.field(to).is_empty() {
            unaddressed += 1;
            return Ok(());
        }
        let (from, to) = (network.station(row.field(from))?, network.station(row.field(to))?);
        let (name, next) = (channel.map_or("", |channel| row.field(channel)), channels.len());
        let channel = (!name.is_empty()).then(|| *channels.entry(name.to_owned()).or_insert(next));
        // Where nothing arrived, nothing was measured.
        if ratio > 0.0 {
            gains.add(from, to, row)?;
        }
        measurements.push((Delivery { seconds, from, to, ratio }, channel));
        Ok(())
    })?;
    network.notes.extend(tally("dropped", unaddressed, "row", "without src or dst"));
    let about = About::of(source).unwrap_or_default();
    let channels = channels.len().max(about.channels.map_or(1, |all| all.len().max(1)));
    let deliveries = connect(&mut network, measurements, channels)?;
    if let Some(stated) = about.node_count.filter(|&stated| stated != network.len() as u64) {
        network.notes.push(format!("node_count is {stated}, and the rows name {}", network.len()));
    }
    let gains = gains.finish(false, &mut network.notes);
    Ok(Topology { deliveries, gains, ..network.listed()? })
}

/// The line of JSON.
#[derive(Default, serde::Deserialize)]
struct About {
    node_count: Option<u64>,
    channels: Option<Vec<serde::de::IgnoredAny>>,
}

impl About {
    fn of(source: &Source) -> Option<Self> {
        serde_json::from_str(source.content().lines().next()?).ok()
    }
}

/// Links the pairs of which one ever heard the other, and gives their ratios over time.
fn connect(
    network: &mut Network,
    mut measurements: Vec<Measurement>,
    channels: usize,
) -> Result<Vec<Delivery>> {
    let start = measurements.iter().map(|(m, _)| m.seconds).fold(f64::INFINITY, f64::min);
    let direction = |(m, _): &Measurement| (m.from, m.to);
    let heard: HashSet<_> =
        measurements.iter().filter(|m| m.0.ratio > 0.0).map(direction).collect();
    if heard.iter().all(|(from, to)| from == to) {
        return Err(InputError::new("no station ever hears another; check the pdr column"));
    }
    measurements
        .sort_by(|a, b| direction(a).cmp(&direction(b)).then(a.0.seconds.total_cmp(&b.0.seconds)));
    let (mut deliveries, mut one_way, mut silent) = (Vec::new(), 0, HashSet::new());
    for series in measurements.chunk_by(|a, b| direction(a) == direction(b)) {
        let (from, to) = direction(&series[0]);
        match (heard.contains(&(from, to)), heard.contains(&(to, from))) {
            _ if from == to => network.link(from, to)?,
            (false, false) => drop(silent.insert((from.min(to), from.max(to)))),
            (false, true) => {}
            (true, back) => {
                if !back {
                    one_way += 1;
                    deliveries.push(Delivery { seconds: 0.0, from: to, to: from, ratio: 0.0 });
                }
                if !back || from < to {
                    network.link(from, to)?;
                }
                average_channels(series, start, channels, &mut deliveries);
            }
        }
    }
    network.notes.extend(tally("kept", one_way, "link", "heard in one direction only"));
    network.notes.extend(tally("dropped", silent.len(), "pair", "with a pdr of 0 throughout"));
    deliveries.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    Ok(deliveries)
}

/// One direction's ratio is the mean of each channel's latest. The first holds from the start.
fn average_channels(
    series: &[Measurement],
    start: f64,
    channels: usize,
    deliveries: &mut Vec<Delivery>,
) {
    // Whole billionths add up exactly, however long the trace.
    const UNITS: f64 = 1e9;
    let (mut latest, mut sum, mut last) = (HashMap::new(), 0, None);
    // Of the channels that have had no row of their own since the last row for all.
    let mut others = None;
    for moment in series.chunk_by(|a, b| a.0.seconds == b.0.seconds) {
        for (measurement, channel) in moment {
            let units = (measurement.ratio * UNITS).round() as u64;
            match channel {
                Some(channel) => sum = sum + units - latest.insert(channel, units).unwrap_or(0),
                None => (latest, sum, others) = (HashMap::new(), 0, Some(units)),
            }
        }
        let count = others.map_or(latest.len(), |_| channels);
        let rest = others.unwrap_or(0) * (count - latest.len()) as u64;
        let ratio = (sum + rest) as f64 / (UNITS * count as f64);
        if last != Some(ratio) {
            let seconds = if last.is_none() { 0.0 } else { moment[0].0.seconds - start };
            deliveries.push(Delivery { seconds, ratio, ..moment[0].0 });
        }
        last = Some(ratio);
    }
}
