//! Under a physical radio: how links are received. `page/receptions.js` shows it.

use super::Snapshot;
use super::markup::label;
use serde::Serialize;
use slotmesh_sim::judge::{Judge, Reception};
use slotmesh_topology::parallel;
use std::collections::BTreeMap;

/// A report with more receptions than this names only the strongest interferer of each.
const IN_FULL: usize = 30_000;

/// One station's links in both directions, for a live page.
#[derive(Debug, Serialize)]
pub(crate) struct StationReceptions {
    cycle: u32,
    station: u32,
    receptions: Vec<Reception>,
    /// Of every station that they name.
    labels: BTreeMap<u32, String>,
}

impl StationReceptions {
    /// `station` is present in `judge`'s graph.
    pub fn new(judge: &Judge, cycle: u32, station: u32) -> Self {
        let graph = judge.graph();
        let mut receptions = judge.receptions_at(station);
        let receivers = graph.receivers(station).iter();
        receptions.extend(receivers.filter_map(|&receiver| judge.reception(station, receiver)));
        let named = receptions.iter().flat_map(named);
        let labels = named.map(|at| (at, label(graph.name(at)))).collect();
        Self { cycle, station, receptions, labels }
    }
}

/// All links between drawn stations, for a report. `output/report.js` unpacks them.
#[derive(Debug, Serialize)]
pub(crate) struct PackedReceptions {
    cycle: u32,
    /// For each receiver, a [`row`] for each of its senders.
    rows: BTreeMap<u32, Vec<Vec<i32>>>,
    /// Of the interferers that are not drawn.
    labels: BTreeMap<u32, String>,
    strongest_only: bool,
}

impl PackedReceptions {
    /// None on an ideal graph.
    pub fn new(snapshot: &Snapshot) -> Option<Self> {
        let (judge, graph) = (snapshot.judge.as_deref()?, &snapshot.graph);
        let is_drawn = |station: &u32| snapshot.place(*station).is_some();
        let mut all = parallel::map(snapshot.members.len(), |place| {
            let receiver = snapshot.members[place].station;
            let senders = graph.senders_to(receiver).filter(is_drawn);
            senders.filter_map(|sender| judge.reception(sender, receiver)).collect::<Vec<_>>()
        });
        let strongest_only = all.iter().map(Vec::len).sum::<usize>() > IN_FULL;
        if strongest_only {
            all.iter_mut().flatten().for_each(|it| it.interferers.truncate(1));
        }
        let beyond = all.iter().flatten().flat_map(named).filter(|at| !is_drawn(at));
        let rows = all.iter().filter_map(|at| Some((at.first()?.receiver, at.iter().map(row))));
        Some(Self {
            cycle: snapshot.status.cycle,
            rows: rows.map(|(receiver, rows)| (receiver, rows.collect())).collect(),
            labels: beyond.map(|at| (at, label(graph.name(at)))).collect(),
            strongest_only,
        })
    }
}

fn named(reception: &Reception) -> impl Iterator<Item = u32> {
    let interferers = reception.interferers.iter().map(|it| it.station);
    [reception.sender, reception.receiver].into_iter().chain(interferers)
}

/// The sender, a bit for each cause, the SINR and the signal, then each interferer and its power.
/// Decibels are in tenths, which is all that the page shows.
fn row(reception: &Reception) -> Vec<i32> {
    let &Reception { sender, sinr, signal, drowned, half_duplex, contested, .. } = reception;
    let tenths = |decibels: f64| (10.0 * decibels).round() as i32;
    let causes = i32::from(drowned) | i32::from(half_duplex) << 1 | i32::from(contested) << 2;
    let interferers = reception.interferers.iter();
    let interferers = interferers.flat_map(|it| [it.station as i32, tenths(it.power)]);
    [sender as i32, causes, tenths(sinr), tenths(signal)].into_iter().chain(interferers).collect()
}
