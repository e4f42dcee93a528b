//! Turns each cycle's reports into its record, and keeps what must be known of earlier ones.

use super::entries::{Entries, StationMetrics};
use crate::analysis::bounds;
use crate::graph::Graph;
use crate::judge::{BATCH, Cause, Judge};
use crate::packets::Ledger;
use crate::record::CycleRecord;
use crate::world::World;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Bounds, Cycle, Report};
use slotmesh_topology::parallel;
use std::sync::Arc;

#[derive(Debug)]
pub(super) struct Metrics {
    pub judge: Judge,
    pub record: CycleRecord,
    pub packets: Ledger,
    pub stations: Vec<StationMetrics>,
    pub bounds: Vec<Bounds>,
    pub tally: Counters,
    /// The cycle that was counted last, and the totals before it.
    counted: (u32, Counters),
    pub fingerprint: blake3::Hasher,
    /// The first cycle after the last one that had, or may have had, a collision.
    pub clear_since: Cycle,
    /// The last cycle in which a holding changed.
    pub still_since: Cycle,
    /// The last cycle that every station's reports reach.
    pub reported_until: Cycle,
    pub content: bool,
    /// Whether each station has heard from each peer since the last news anywhere. All messages
    /// then repeat for ever.
    pub informed: bool,
    /// Whether a holding, a link or a position differs from the last cycle's.
    pub rejudged: bool,
    /// Sums over the cycles.
    pub throughput: f64,
    pub bits: u64,
    pub bytes: u64,
    pub station_cycles: u64,
}

impl Metrics {
    pub fn new() -> Self {
        Self {
            judge: Judge::new(Arc::new(Graph::new(Vec::new(), &[])), Vec::new()),
            record: CycleRecord::default(),
            packets: Ledger::default(),
            stations: Vec::new(),
            bounds: Vec::new(),
            tally: Counters::default(),
            counted: Default::default(),
            fingerprint: blake3::Hasher::new(),
            clear_since: Cycle(1),
            still_since: Cycle(1),
            reported_until: Cycle(0),
            content: false,
            informed: false,
            rejudged: false,
            throughput: 0.0,
            bits: 0,
            bytes: 0,
            station_cycles: 0,
        }
    }

    /// `rewired` is whether the graph's stations, links or receivers differ from the last cycle's.
    pub fn enter(
        &mut self,
        cycle: Cycle,
        world: &World,
        rewired: bool,
        reports: &mut [Option<Report>],
    ) {
        let graph = world.graph();
        let (all, changed) = self.take_reports(cycle, world, reports);
        self.rejudged = changed || !Arc::ptr_eq(graph, self.judge.graph());
        self.judge.rejudge(graph);
        if rewired {
            self.bounds = bounds::resolutions(graph, world.settings().channels.get());
            [self.record.throughput_lower_bound, self.record.throughput_upper_bound] =
                bounds::throughput(graph, &self.bounds);
        }
        self.bounds.resize(graph.names().len(), Bounds::default());
        if changed || rewired {
            self.measure_shares();
        }
        if changed || all.gap {
            self.still_since = cycle;
        }
        self.sum_up(cycle, &all);
    }

    /// Passes new holdings to the fingerprint and the judge. Also gives whether there were any.
    fn take_reports(
        &mut self,
        cycle: Cycle,
        world: &World,
        reports: &mut [Option<Report>],
    ) -> (Entries, bool) {
        self.stations.resize(reports.len(), StationMetrics::default());
        let (mut all, mut any_changed) = (Entries::default(), false);
        // Each cycle is hashed as its changes from the last.
        self.fingerprint.update(&cycle.0.to_le_bytes());
        let batches = self.stations.chunks_mut(BATCH).zip(reports.chunks_mut(BATCH));
        for (first, (stations, reports)) in (0..).step_by(BATCH).zip(batches) {
            let (held, mut changed) = (self.judge.holdings(), Vec::new());
            let stretches = parallel::stretches(stations, reports, |start, stations, reports| {
                Entries::new(cycle, world, held, first + start as u32, stations, reports)
            });
            for entries in stretches {
                self.fingerprint.update(&entries.printed);
                all.add(&entries);
                changed.extend(entries.changed);
            }
            any_changed |= !changed.is_empty();
            self.judge.hold(world.graph(), changed);
        }
        self.fingerprint.update(&u32::MAX.to_le_bytes());
        (all, any_changed)
    }

    fn sum_up(&mut self, cycle: Cycle, all: &Entries) {
        let (judge, graph) = (&self.judge, self.judge.graph());
        if judge.colliding() > 0 {
            self.clear_since = cycle.next();
        } else if all.gap {
            self.clear_since = self.clear_since.max(cycle);
        }
        self.reported_until = Cycle(cycle.0.saturating_sub(all.silence));
        self.content = !all.discontent;
        self.informed = cycle.since(all.news) > all.lag;
        self.throughput += judge.throughput();
        self.bits += all.bits;
        self.bytes += all.bytes;
        self.station_cycles += graph.station_count() as u64;
        let each = |total: u64| total as f64 / graph.station_count().max(1) as f64;
        self.record = CycleRecord {
            cycle: cycle.0,
            stations: graph.station_count(),
            links: graph.link_count(),
            colliding: Some(judge.colliding()).filter(|&known| known > 0 || all.unknown == 0),
            half_duplex: judge.colliding_by(Cause::HalfDuplex),
            hidden_terminal: judge.colliding_by(Cause::HiddenTerminal),
            unknown: all.unknown,
            moved: all.moved,
            throughput: judge.throughput(),
            paper_bits: each(all.bits),
            wire_bytes: each(all.bytes),
            ..self.record
        };
    }

    /// Adds the message counts to the record, from the engine's running totals. A second call for
    /// the same cycle adds what has been counted since.
    pub fn count(&mut self, tally: Counters) {
        if self.counted.0 != self.record.cycle {
            self.counted = (self.record.cycle, self.tally);
        }
        let new = tally.since(self.counted.1);
        self.record = CycleRecord {
            offered: new.offered,
            emulated_lost: new.emulated_lost,
            emulated_late: new.emulated_late,
            real_lost: new.real_lost(),
            late: new.late,
            resent: new.resent,
            rejected: new.rejected(),
            ..self.record
        };
        self.tally = tally;
    }

    /// The share and the guaranteed resolution of each station that sends.
    pub fn shares(&self) -> impl Iterator<Item = (f64, u32)> {
        let footprints = (0..).zip(self.judge.footprints());
        let senders = footprints.filter(|&(at, _)| self.judge.graph().sends(at));
        senders.filter_map(|(_, it)| Some((it.share(), it.resolution?.bits())))
    }

    fn measure_shares(&mut self) {
        let (mut count, mut sum, mut squares) = (0.0, 0.0, 0.0);
        let (mut least, mut total, mut most) = (u32::MAX, 0.0, 0);
        for (share, bits) in self.shares() {
            (count, sum, squares) = (count + 1.0, sum + share, squares + share * share);
            (least, total, most) = (least.min(bits), total + f64::from(bits), most.max(bits));
        }
        self.record.fairness = if count > 0.0 { sum * sum / (count * squares) } else { 1.0 };
        self.record.mean_resolution = total / f64::max(count, 1.0);
        (self.record.min_resolution, self.record.max_resolution) = (least.min(most), most);
    }
}
