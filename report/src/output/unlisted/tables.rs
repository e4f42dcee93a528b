//! Whether the CSV files of release 0.1.0 agree with the result beside them.

use crate::output::manifest::open_regular;
use crate::output::names::{CHANGES, COLLISIONS, CYCLES, STATES};
use crate::output::text_cell;
use csv::StringRecord;
use slotmesh_sim::outcome::{LISTED, Outcome};
use slotmesh_sim::record::{CycleRecord, Recovery};
use std::io::{BufRead, BufReader};
use std::path::Path;

const CYCLES_HEADER: &str = "cycle,stations,links,colliding,half_duplex,hidden_terminal,unknown,\
    moved,throughput,throughput_lower_bound,throughput_upper_bound,min_resolution,mean_resolution,\
    max_resolution,fairness,paper_bits,wire_bytes,offered,emulated_lost,emulated_late,real_lost,\
    late,resent,rejected";
const CHANGES_HEADER: &str = "cycle,change,cycles_to_recover,moved";
const COLLISIONS_HEADER: &str = "cycle,sender,spoiler,receiver,cause";
const STATES_HEADER: &str = "cycle,station,channel,resolution,slot,extra_slots,share,delivered,\
    received,half_duplex,hidden_terminal,unknown,paper_bits,wire_bytes";

/// The trace is compared with `cycles.csv`, so without that it is not recognised.
pub(super) fn recognise(folder: &Path, result: &Outcome) -> impl Iterator<Item = &'static str> {
    let cycles = cycles(&folder.join(CYCLES), result);
    let traced = |name, check: fn(&Path, &Outcome, &[CycleRecord]) -> Option<()>| {
        check(&folder.join(name), result, cycles.as_ref()?).map(|()| name)
    };
    let found = [
        cycles.as_ref().map(|_| CYCLES),
        changes(&folder.join(CHANGES), result).map(|()| CHANGES),
        traced(STATES, states),
        traced(COLLISIONS, collisions),
    ];
    found.into_iter().flatten()
}

fn require(holds: bool) -> Option<()> {
    holds.then_some(())
}

/// Hands each row to `visit`. The file must be just what the CSV writer makes of these rows, which
/// one that a spreadsheet has saved seldom is.
fn read(
    path: &Path,
    header: &str,
    mut visit: impl FnMut(&StringRecord) -> Option<()>,
) -> Option<()> {
    let (mut file, mut first) = (BufReader::new(open_regular(path)?), String::new());
    file.read_line(&mut first).ok()?;
    require(first.strip_suffix('\n') == Some(header))?;
    let mut again = csv::Writer::from_writer(blake3::Hasher::new());
    again.write_record(header.split(',')).ok()?;
    for row in csv::ReaderBuilder::new().has_headers(false).from_reader(file).records() {
        let row = row.ok()?;
        // This also refuses a row of another length than the header.
        again.write_record(&row).ok()?;
        visit(&row)?;
    }
    let again = again.into_inner().ok()?.finalize().to_string();
    require(crate::output::manifest::hash(path)? == again)
}

fn is_near(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(1.0)
}

fn cycles(path: &Path, result: &Outcome) -> Option<Vec<CycleRecord>> {
    let (header, mut rows) = (CYCLES_HEADER.split(',').collect(), Vec::<CycleRecord>::new());
    read(path, CYCLES_HEADER, |row| {
        rows.push(row.deserialize(Some(&header)).ok()?);
        require(row[0] == rows.len().to_string())
    })?;
    let last = rows.last()?;
    let sum = |figure: fn(&CycleRecord) -> f64| rows.iter().map(figure).sum::<f64>();
    let station_cycles = sum(|it| it.stations as f64).max(1.0);
    let agrees = (last.cycle, last.stations, last.links, last.throughput, last.fairness)
        == (
            result.cycles,
            result.station_count,
            result.link_count,
            result.throughput,
            result.fairness,
        )
        && last.colliding.unwrap_or(0) == result.colliding
        && is_near(sum(|it| it.throughput) / rows.len() as f64, result.mean_throughput)
        && is_near(
            sum(|it| it.paper_bits * it.stations as f64) / station_cycles,
            result.paper_bits,
        )
        && is_near(
            sum(|it| it.wire_bytes * it.stations as f64) / station_cycles,
            result.wire_bytes,
        );
    agrees.then_some(rows)
}

fn changes(path: &Path, result: &Outcome) -> Option<()> {
    let (header, mut listed) = (CHANGES_HEADER.split(',').collect(), result.changes.iter());
    read(path, CHANGES_HEADER, |row| {
        let row: Recovery = row.deserialize(Some(&header)).ok()?;
        require(listed.next().map_or(result.changes.len() >= LISTED, |change| *change == row))
    })?;
    require(listed.next().is_none() && !result.changes.is_empty())
}

/// Each cycle has its count of stations and of those that collide, and the last is the result.
fn states(path: &Path, result: &Outcome, cycles: &[CycleRecord]) -> Option<()> {
    let (mut counts, mut last) = (vec![[0; 4]; cycles.len()], result.stations.iter());
    let mut latest = 1;
    read(path, STATES_HEADER, |row| {
        latest = row[0].parse::<usize>().ok().filter(|&cycle| cycle >= latest)?;
        let flags = ["1", &row[9], &row[10], &row[11]];
        for (count, flag) in counts.get_mut(latest - 1)?.iter_mut().zip(flags) {
            *count += usize::from(flag == "1");
        }
        let number = |at: usize| row[at].parse::<f64>().ok();
        require((6..row.len()).all(|at| number(at).is_some()))?;
        require(row[4].len() as f64 == number(3).unwrap_or(0.0))?;
        if latest < cycles.len() {
            return Some(());
        }
        let it = last.next()?;
        let slot = it.slots.guaranteed().map(|state| state.slot.to_string()).unwrap_or_default();
        require(row[1] == text_cell(it.id.as_str()) && row[4] == slot)?;
        require([6, 7, 8].map(number) == [it.share, it.delivered, it.received].map(Some))
    })?;
    let stated =
        cycles.iter().map(|it| [it.stations, it.half_duplex, it.hidden_terminal, it.unknown]);
    require(stated.eq(counts))
}

/// Just the cycles with a collision have rows, and those of the last are the result's.
fn collisions(path: &Path, result: &Outcome, cycles: &[CycleRecord]) -> Option<()> {
    let (mut seen, mut last) = (vec![false; cycles.len()], result.collisions.iter());
    let mut latest = 1;
    read(path, COLLISIONS_HEADER, |row| {
        latest = row[0].parse::<usize>().ok().filter(|&cycle| cycle >= latest)?;
        *seen.get_mut(latest - 1)? = true;
        require(matches!(&row[4], "half_duplex" | "hidden_terminal"))?;
        if latest < cycles.len() {
            return Some(());
        }
        let Some(it) = last.next() else { return require(result.collisions.len() >= LISTED) };
        let ids = [&it.sender, &it.spoiler, &it.receiver].map(|id| text_cell(id.as_str()));
        require(ids == [&row[1], &row[2], &row[3]])
    })?;
    require(last.next().is_none() && cycles.iter().map(|it| it.colliding > Some(0)).eq(seen))
}
