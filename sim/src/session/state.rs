//! A run as its observers see it: they can look, and never reach back.

use super::Status;
use super::metrics::Metrics;
use crate::analysis::aloha;
use crate::engine::Captured;
use crate::error::Error;
use crate::judge::Judge;
use crate::outcome::{Ending, FORMAT, Fault, LISTED, Outcome, StationOutcome};
use crate::packets::{DataOutcome, FlowOutcome, Left, StationData};
use crate::record::{CycleRecord, Recovery};
use crate::scenario::{Scenario, is_too_short};
use crate::throughput::Throughput;
use crate::world::World;
use slotmesh_proto::data::PacketEvent;
use slotmesh_proto::wire::Counters;
use slotmesh_topology::parallel;

/// An error ends the run, with the results so far.
pub trait Observer {
    /// After each cycle.
    fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error>;

    /// Now and then while the run is paused or paced, with the last cycle's scene.
    fn idle(&mut self, _scene: &RunState<'_>) {}

    /// When it is known how the network took a change.
    fn recovery(&mut self, _recovery: &Recovery) -> Result<(), Error> {
        Ok(())
    }

    /// Whether it reads the [log of each packet](RunState::packet_events). It is asked once.
    fn traces_packets(&self) -> bool {
        false
    }

    /// Once, with the scene that the result describes.
    fn end(&mut self, _scene: &RunState<'_>) {}
}

/// The run after its last whole cycle.
#[derive(Debug)]
pub struct RunState<'a> {
    pub(super) metrics: &'a Metrics,
    pub(super) world: &'a World,
    pub(super) scenario: &'a Scenario,
    pub(super) status: Status,
    pub(super) captured: &'a [Captured],
    pub(super) changes: &'a [Recovery],
    pub(super) faults: &'a [Fault],
}

impl RunState<'_> {
    /// The figures of the last cycle.
    pub fn record(&self) -> &CycleRecord {
        &self.metrics.record
    }

    /// What `ctl status` would say.
    pub fn status(&self) -> &Status {
        &self.status
    }

    /// It has the graph, the holdings and the collisions.
    pub fn judge(&self) -> &Judge {
        &self.metrics.judge
    }

    /// The scenario that is being run.
    pub fn scenario(&self) -> &Scenario {
        self.scenario
    }

    /// So far, with what it takes to put it in words.
    pub fn throughput(&self) -> Throughput {
        let (graph, record) = (self.judge().graph(), self.record());
        Throughput {
            last: record.throughput,
            mean: self.mean_throughput(),
            stations: record.stations,
            without_peers: graph.stations().filter(|&at| graph.peers(at).is_empty()).count(),
        }
    }

    fn mean_throughput(&self) -> f64 {
        self.metrics.throughput / f64::from(self.record().cycle.max(1))
    }

    /// The radio range, if links follow from positions.
    pub fn range(&self) -> Option<f64> {
        self.world.range()
    }

    /// Whether `station`'s report is missing, so that its holding is the last known.
    pub fn is_unknown(&self, station: u32) -> bool {
        self.metrics.stations[station as usize].reported.0 < self.record().cycle
    }

    /// What became of all messages so far.
    pub fn tally(&self) -> Counters {
        self.metrics.tally
    }

    /// What has become of the packets so far. None in a run without flows.
    pub fn data(&self) -> Option<DataOutcome> {
        let (data, parameters) = (self.metrics.packets.data()?, self.world.data_parameters());
        let too_short = self.judge().holdings().iter().filter(|it| is_too_short(it, parameters));
        Some(DataOutcome { without_time: too_short.count(), ..data })
    }

    /// The same for each flow.
    pub fn flows(&self) -> Vec<FlowOutcome> {
        self.metrics.packets.flows()
    }

    /// The same for one station.
    pub fn station_data(&self, station: u32) -> Option<StationData> {
        self.metrics.packets.station(station)
    }

    /// This cycle's, station by station, if an observer [asks for them](Observer::traces_packets).
    pub fn packet_events(&self) -> impl Iterator<Item = (u32, &PacketEvent)> {
        let reports = (0..).zip(&self.metrics.packets.reports);
        reports.flat_map(|(at, it)| it.iter().flat_map(|it| &it.log).map(move |event| (at, event)))
    }

    /// The packets that stations took with them as this cycle began.
    pub fn packets_left(&self) -> &[Left] {
        &self.metrics.packets.left
    }

    /// This cycle's datagrams, if the engine captures them.
    pub fn captured(&self) -> &[Captured] {
        self.captured
    }

    /// The result, were the run to end here. It takes time in proportion to the links.
    pub fn outcome(&self) -> Outcome {
        let (metrics, judge, record) = (self.metrics, self.judge(), self.record());
        let (graph, settings) = (judge.graph(), self.world.settings());
        let name = |station| graph.name(station).clone();
        let each = |total: u64| total as f64 / metrics.station_cycles.max(1) as f64;
        let (senders, logs) = metrics
            .shares()
            .fold((0.0, 0.0), |(count, sum), (share, _)| (count + 1.0, sum + libm::log(share)));
        let all = 0..graph.names().len() as u32;
        Outcome {
            format: FORMAT,
            seed: self.world.seed(),
            protocol: settings.name,
            channels: settings.channels.get(),
            one_tuner: settings.one_tuner,
            cycles: record.cycle,
            ending: Ending::Running,
            converged_at: (record.colliding == Some(0)).then_some(metrics.clear_since.0),
            convergence_time: metrics.still_since.0,
            convergence_percentage: 100.0
                - 100.0 * judge.colliding() as f64 / record.stations.max(1) as f64,
            colliding: judge.colliding(),
            half_duplex: record.half_duplex,
            hidden_terminal: record.hidden_terminal,
            unknown: record.unknown,
            throughput: record.throughput,
            mean_throughput: self.mean_throughput(),
            throughput_bounds: [record.throughput_lower_bound, record.throughput_upper_bound],
            aloha: aloha::best(graph, settings.channels.get()),
            fairness: record.fairness,
            geometric_mean_share: if senders > 0.0 { libm::exp(logs / senders) } else { 0.0 },
            paper_bits: each(metrics.bits),
            wire_bytes: each(metrics.bytes),
            messages: metrics.tally,
            fingerprint: metrics.fingerprint.finalize().to_hex()[..32].to_owned(),
            station_count: record.stations,
            link_count: record.links,
            space: graph.space(),
            collisions: judge.collisions().take(LISTED).map(|it| it.map(name)).collect(),
            radio: graph.medium().map(|medium| *medium.budget()),
            spoilt: judge.spoilt().take(LISTED).map(|it| it.map(name)).collect(),
            dead_link_ratio: judge.dead_link_ratio(),
            data: self.data(),
            flows: self.flows(),
            bad_links: super::bad_links::find(judge, self.world),
            changes: self.changes.to_vec(),
            faults: self.faults.to_vec(),
            absent: all.filter(|&station| !graph.is_present(station)).map(name).collect(),
            stations: self.stations(),
        }
    }

    /// Those present, as a result lists them.
    pub fn stations(&self) -> Vec<StationOutcome> {
        let (metrics, judge, graph) = (self.metrics, self.judge(), self.judge().graph());
        let present: Vec<u32> = graph.stations().collect();
        let delivered = judge.delivered();
        parallel::map(present.len(), |place| {
            let (station, at) = (present[place], present[place] as usize);
            let station_metrics = metrics.stations[at];
            StationOutcome {
                unknown: self.is_unknown(station),
                paper_bits: station_metrics.bits,
                wire_bytes: station_metrics.bytes,
                data: metrics.packets.station(station).map(Box::new),
                ..StationOutcome::judged(judge, station, delivered[at], metrics.bounds[at])
            }
        })
    }
}
