//! Adds up the stations' reports on their packets. It sees only whole cycles, so one that is taken
//! again counts once.

use super::outcome::{DataOutcome, Dropped, FlowOutcome, QueueLength, StationData};
use super::tally::{Deliveries, Tally};
use crate::record::CycleRecord;
use crate::scenario::Flow;
use crate::world::World;
use slotmesh_proto::Cycle;
use slotmesh_proto::data::{DataReport, DropCause, PROGRAMS, SECOND};
use std::sync::Arc;

/// Packets that were lost with the station that had them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Left {
    /// Its number.
    pub station: u32,
    /// Theirs.
    pub flow: u32,
    /// How many.
    pub copies: u64,
}

#[derive(Debug, Clone, Default)]
struct Account {
    joined: Option<Cycle>,
    /// By flow, as of its last report.
    held: Vec<(u32, u64)>,
    offered: u64,
    /// Of its own packets.
    delivered: Deliveries,
    received: u64,
    dropped: Dropped,
    queued: u32,
    /// Its `mean` is a sum over `cycles`.
    queue: QueueLength,
    cycles: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Ledger {
    /// The reports on the last cycle, if packets were under way in it.
    pub reports: Vec<Option<DataReport>>,
    /// What stations took with them as that cycle began.
    pub left: Vec<Left>,
    flows: Arc<Vec<Flow>>,
    by_flow: Vec<Tally>,
    /// None in a run without real programs.
    programs: Option<Tally>,
    accounts: Vec<Account>,
    all: Tally,
    /// The last cycle's alone.
    latest: Tally,
    latest_queue: QueueLength,
    /// The shares in it are sums over `station_cycles`.
    sums: DataOutcome,
    station_cycles: u64,
    /// A cycle's length in seconds.
    seconds: f64,
}

impl Ledger {
    /// Whether any packet is made or under way in `cycle`.
    pub fn is_busy(&self, world: &World, cycle: Cycle) -> bool {
        self.all.in_flight > 0 || makes_packets(world, cycle)
    }

    /// Whether none will be after `cycle`.
    pub fn is_drained(&self, cycle: Cycle) -> bool {
        let over = |flow: &Flow| flow.cycles().is_empty() || *flow.cycles().end() <= cycle.0;
        self.programs.is_none() && self.all.in_flight == 0 && self.flows.iter().all(over)
    }

    /// Takes in `reports`, which are empty unless the cycle was busy. `control` gives the bytes of a
    /// station's control messages.
    pub fn enter(
        &mut self,
        cycle: Cycle,
        world: &World,
        reports: &mut Vec<Option<DataReport>>,
        control: impl Fn(u32) -> u32,
    ) {
        let (graph, parameters) = (world.graph(), world.data_parameters());
        (self.flows, self.seconds) =
            (world.flows().clone(), parameters.cycle as f64 / SECOND as f64);
        self.by_flow.resize_with(self.flows.len(), Tally::default);
        self.accounts.resize_with(reports.len().max(self.accounts.len()), Account::default);
        (self.latest, self.latest_queue) = Default::default();
        self.left.clear();
        for (tally, flow) in self.by_flow.iter_mut().zip(self.flows.iter()) {
            tally.in_flight = 0;
            tally.cycles += u32::from(flow.cycles().contains(&cycle.0));
        }
        self.all.in_flight = 0;
        self.all.cycles += u32::from(makes_packets(world, cycle));
        if world.has_programs() {
            self.programs.get_or_insert_default().cycles += 1;
        }
        for (station, report) in (0..).zip(reports.iter()) {
            self.follow(station, world.joined(station));
            let Some(report) = report else { continue };
            self.add(station, report);
            let heard = u64::from(control(station)) * (1 + graph.heard_by(station).len() as u64);
            self.sums.control_airtime +=
                8.0 * heard as f64 / (parameters.bitrate as f64 * self.seconds);
            self.sums.airtime += report.airtime as f64 / parameters.cycle as f64;
            self.station_cycles += 1;
        }
        if let Some(programs) = &mut self.programs {
            self.by_flow.iter_mut().chain([programs, &mut self.all]).for_each(Tally::balance);
            self.latest.in_flight = self.all.in_flight;
        }
        self.latest_queue.mean /= graph.station_count().max(1) as f64;
        std::mem::swap(&mut self.reports, reports);
    }

    /// A station that has left, or has come anew, has lost what it held.
    fn follow(&mut self, station: u32, joined: Option<Cycle>) {
        let account = &mut self.accounts[station as usize];
        if std::mem::replace(&mut account.joined, joined) != joined {
            account.queued = 0;
            for (flow, copies) in std::mem::take(&mut account.held) {
                self.drop(station, flow, DropCause::Left, copies);
                self.left.push(Left { station, flow, copies });
            }
        }
    }

    /// Of `flow`, of all and of this cycle. There is none for a flow that does not exist.
    fn tallies(&mut self, flow: u32) -> impl Iterator<Item = &mut Tally> {
        let own = self.by_flow.get_mut(flow as usize);
        let own = own.or(self.programs.as_mut().filter(|_| flow == PROGRAMS));
        own.map(|own| [own, &mut self.all, &mut self.latest]).into_iter().flatten()
    }

    fn drop(&mut self, station: u32, flow: u32, cause: DropCause, copies: u64) {
        self.tallies(flow).for_each(|tally| tally.dropped.add(cause, copies));
        self.accounts[station as usize].dropped.add(cause, copies);
    }

    fn add(&mut self, station: u32, report: &DataReport) {
        let add = |sum: &mut u64, more: u64| *sum = sum.saturating_add(more);
        for &(flow, copies) in &report.offered {
            self.tallies(flow).for_each(|tally| add(&mut tally.offered, copies));
            add(&mut self.accounts[station as usize].offered, copies);
        }
        let mut sizes = report.sizes.iter().copied();
        for delivery in &report.delivered {
            let (at, delay) = (delivery.flow as usize, delivery.delay);
            let own = match delivery.flow {
                PROGRAMS => self.programs.as_mut().zip(sizes.next()),
                _ => self.by_flow.get_mut(at).zip(self.flows.get(at).map(|it| it.size.get())),
            };
            let Some((own, bytes)) = own else { continue };
            own.deliver(bytes, delay);
            self.all.deliver(bytes, delay);
            self.latest.delivered.add(bytes, delay);
            let source = self.accounts.get_mut(delivery.source.index());
            source.into_iter().for_each(|source| source.delivered.add(bytes, delay));
        }
        report
            .dropped
            .iter()
            .for_each(|&((flow, cause), copies)| self.drop(station, flow, cause, copies));
        for &(flow, copies) in &report.held {
            self.tallies(flow).for_each(|tally| add(&mut tally.in_flight, copies));
        }
        add(&mut self.sums.frames, report.frames);
        add(&mut self.sums.hops, report.hops);
        add(&mut self.sums.retries, report.retries);
        add(&mut self.sums.late_frames, report.late);
        let account = &mut self.accounts[station as usize];
        account.held.clone_from(&report.held);
        account.received += report.delivered.len() as u64;
        (account.queued, account.cycles) = (report.queue, account.cycles + 1);
        for queue in [&mut account.queue, &mut self.latest_queue, &mut self.sums.queue] {
            (queue.mean, queue.max) =
                (queue.mean + report.queue_mean, queue.max.max(report.queue_max));
        }
    }

    /// Fills in the last cycle's columns.
    pub fn record(&self, record: &mut CycleRecord) {
        let Tally { offered, delivered, dropped, in_flight, .. } = self.latest;
        *record = CycleRecord {
            packets_offered: offered,
            packets_delivered: delivered.count,
            dropped_queue: dropped.queue,
            dropped_collision: dropped.collision,
            dropped_loss: dropped.loss,
            dropped_no_route: dropped.no_route,
            dropped_hop_limit: dropped.hop_limit,
            dropped_left: dropped.left,
            in_flight,
            mean_delay: delivered.mean_delay(),
            max_delay: delivered.max_delay(),
            goodput: delivered.goodput(self.seconds),
            mean_queue: self.latest_queue.mean,
            max_queue: self.latest_queue.max,
            ..*record
        };
    }

    /// None in a run without flows.
    pub fn data(&self) -> Option<DataOutcome> {
        let (sums, each) = (self.sums, |sum: f64| sum / self.station_cycles.max(1) as f64);
        self.has_packets().then(|| DataOutcome {
            totals: self.all.totals(self.seconds),
            queue: QueueLength { mean: each(sums.queue.mean), ..sums.queue },
            airtime: each(sums.airtime),
            control_airtime: each(sums.control_airtime),
            ..sums
        })
    }

    pub fn flows(&self) -> Vec<FlowOutcome> {
        let outcome = |(flow, tally): (&Flow, &Tally)| {
            let Flow { name, from, to, .. } = flow.clone();
            FlowOutcome { name, from, to, programs: false, totals: tally.totals(self.seconds) }
        };
        let programs = self.programs.iter().map(|tally| FlowOutcome {
            programs: true,
            totals: tally.totals(self.seconds),
            ..FlowOutcome::default()
        });
        self.flows.iter().zip(&self.by_flow).map(outcome).chain(programs).collect()
    }

    /// None in a run without flows.
    pub fn station(&self, station: u32) -> Option<StationData> {
        let of = |it: &Account| StationData {
            offered: it.offered,
            delivered: it.delivered.count,
            mean_delay: it.delivered.mean_delay(),
            max_delay: it.delivered.max_delay(),
            goodput: it.delivered.goodput(self.seconds * f64::from(self.all.cycles)),
            received: it.received,
            dropped: it.dropped,
            queued: it.queued,
            queue: QueueLength { mean: it.queue.mean / f64::from(it.cycles.max(1)), ..it.queue },
        };
        self.has_packets().then(|| self.accounts.get(station as usize).map(of).unwrap_or_default())
    }

    fn has_packets(&self) -> bool {
        self.programs.is_some() || !self.flows.is_empty()
    }
}

fn makes_packets(world: &World, cycle: Cycle) -> bool {
    world.has_programs() || world.flows().iter().any(|flow| flow.cycles().contains(&cycle.0))
}
