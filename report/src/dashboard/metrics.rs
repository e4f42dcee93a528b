//! `/metrics`, in Prometheus's text format.

use crate::picture::markup::put;
use axum::Router;
use axum::http::header::CONTENT_TYPE;
use axum::routing::get;
use slotmesh_proto::wire::Counters;
use slotmesh_sim::packets::{DataOutcome, FlowOutcome, Totals};
use slotmesh_sim::record::CycleRecord;
use slotmesh_sim::session::{RunState, Status};
use slotmesh_topology::name::{Name, printable};
use std::fmt::Display;
use tokio::sync::watch;

/// A larger network has no series for each station, as they would swamp the database.
const STATIONS: usize = 1_000;

#[derive(Debug, Clone, Default)]
pub(super) struct Reading {
    status: Status,
    record: CycleRecord,
    counters: Counters,
    /// Each one's share, and whether it collides.
    stations: Vec<(Name, f64, bool)>,
    data: Option<DataOutcome>,
    flows: Vec<FlowOutcome>,
    /// With flows, for the same stations.
    queued: Vec<u32>,
}

pub(super) fn router(latest: watch::Receiver<Reading>) -> Router {
    let scrape = move || {
        // The copy keeps the lock short, since the run takes it too.
        let reading = latest.borrow().clone();
        let text = reading.text();
        std::future::ready(([(CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text))
    };
    Router::new().route("/metrics", get(scrape))
}

impl Reading {
    pub fn take(run_state: &RunState<'_>) -> Self {
        let (judge, graph) = (run_state.judge(), run_state.judge().graph());
        let station = |at: u32| {
            (graph.name(at).clone(), judge.holdings()[at as usize].share(), judge.collides(at))
        };
        let few = graph.station_count() <= STATIONS;
        Self {
            status: run_state.status().clone(),
            record: *run_state.record(),
            counters: run_state.tally(),
            data: run_state.data(),
            flows: run_state.flows(),
            queued: graph
                .stations()
                .take_while(|_| few)
                .map_while(|at| Some(run_state.station_data(at)?.queued))
                .collect(),
            stations: if few { graph.stations().map(station).collect() } else { Vec::new() },
        }
    }

    fn text(&self) -> String {
        let Self { status, record, counters, stations, .. } = self;
        let mut out = Exposition::default();
        out.one("cycles_total", "Cycles run.", record.cycle);
        out.one("paused", "Whether the run is paused.", u8::from(status.paused));
        out.one("settled", "Whether the network has settled.", u8::from(status.settled));
        out.one("stations", "Stations present.", record.stations);
        out.one("links", "Links that work both ways.", record.links);
        let colliding = record.colliding.map_or(f64::NAN, |count| count as f64);
        out.one("colliding_stations", "Stations that collide, or NaN if not known.", colliding);
        let causes =
            [("half_duplex", record.half_duplex), ("hidden_terminal", record.hidden_terminal)];
        out.family("colliding_stations_by_cause", "A station may count twice.", "cause", causes);
        out.one("unknown_stations", "Stations whose last report is missing.", record.unknown);
        out.one("throughput", "Mean part of the cycle spent receiving.", record.throughput);
        out.one("fairness", "Jain's index of the stations' shares.", record.fairness);
        out.one("mean_resolution_bits", "Of the guaranteed slots.", record.mean_resolution);
        out.one("control_bytes", "UDP payload for each station and cycle.", record.wire_bytes);
        out.one("link_loss_ratio", "The link model's chance of loss.", status.loss);
        out.one(
            "messages_total",
            "Messages, once for each that could hear them.",
            counters.offered,
        );
        let lost = [
            ("emulated_loss", counters.emulated_lost),
            ("emulated_delay", counters.emulated_late),
            ("network", counters.missed),
        ];
        out.family("messages_missed_total", "Messages that missed their step.", "cause", lost);
        out.one("messages_resent_total", "Messages and reports sent again.", counters.resent);
        let rejected = [
            ("tag", counters.wrong_tag),
            ("run", counters.wrong_run),
            ("version", counters.wrong_version),
            ("malformed", counters.malformed),
        ];
        out.family("datagrams_rejected_total", "Datagrams that were dropped.", "reason", rejected);
        let shares = stations.iter().map(|(id, share, _)| (label(id), share));
        out.family("station_share", "The part of the cycle spent sending.", "station", shares);
        let collides = stations.iter().map(|(id, _, collides)| (label(id), u8::from(*collides)));
        out.family("station_colliding", "Whether the station collides.", "station", collides);
        self.data.iter().for_each(|data| self.packets(data, &mut out));
        out.0
    }

    fn packets(&self, data: &DataOutcome, out: &mut Exposition) {
        let Totals { dropped, delay, .. } = data.totals;
        let each = |count: fn(&Totals) -> u64| {
            self.flows.iter().enumerate().map(move |(at, it)| {
                (if it.programs { "programs".into() } else { at.to_string() }, count(&it.totals))
            })
        };
        out.family("packets_offered_total", "Packets made.", "flow", each(|it| it.offered));
        out.family(
            "packets_delivered_total",
            "Packets that arrived.",
            "flow",
            each(|it| it.delivered),
        );
        out.family("packets_in_flight", "Packets under way.", "flow", each(|it| it.in_flight));
        out.family("packets_dropped_total", "Packets given up.", "cause", dropped.by_cause());
        let delays =
            [("mean", delay.mean), ("p50", delay.p50), ("p99", delay.p99), ("max", delay.max)];
        let delays = delays.map(|(name, delay)| (name, delay.unwrap_or(f64::NAN)));
        out.family("packet_delay_seconds", "Of all that arrived so far.", "statistic", delays);
        out.one("goodput_bits_per_second", "In the last cycle.", self.record.goodput);
        out.one(
            "control_airtime_ratio",
            "The air that control messages would take.",
            data.control_airtime,
        );
        out.one("frames_late_total", "Frames that came after their end.", data.late_frames);
        out.one("longest_queue_packets", "In the last cycle.", self.record.max_queue);
        let queued =
            self.stations.iter().zip(&self.queued).map(|((id, ..), queued)| (label(id), queued));
        out.family("station_queue_packets", "As the last cycle ended.", "station", queued);
    }
}

/// Control characters are spelt out. The id's own backslashes are doubled first, so that two ids
/// never make one series.
fn label(id: &Name) -> String {
    printable(&id.as_str().replace('\\', r"\\")).replace('\\', r"\\").replace('"', "\\\"")
}

#[derive(Default)]
struct Exposition(String);

impl Exposition {
    fn describe(&mut self, name: &str, help: &str) {
        let kind = if name.ends_with("_total") { "counter" } else { "gauge" };
        put!(self.0, "# HELP slotmesh_{name} {help}\n# TYPE slotmesh_{name} {kind}\n");
    }

    fn one(&mut self, name: &str, help: &str, value: impl Display) {
        self.describe(name, help);
        put!(self.0, "slotmesh_{name} {value}\n");
    }

    fn family(
        &mut self,
        name: &str,
        help: &str,
        key: &str,
        series: impl IntoIterator<Item = (impl Display, impl Display)>,
    ) {
        self.describe(name, help);
        for (label, value) in series {
            put!(self.0, "slotmesh_{name}{{{key}=\"{label}\"}} {value}\n");
        }
    }
}
