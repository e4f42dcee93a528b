//! What the reports of some stations add to a cycle.

use super::fingerprint;
use crate::world::World;
use slotmesh_proto::{Cycle, Holding, Report};

/// What is known of one station besides its holding.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct StationMetrics {
    /// The cycle of its latest report.
    pub reported: Cycle,
    /// The last cycle in which its guaranteed slot changed.
    pub moved: Cycle,
    pub content: bool,
    /// Its last news, and the cycle in which the oldest of its peers' digests was sent.
    pub news: Cycle,
    pub heard: Cycle,
    pub bits: u32,
    pub bytes: u32,
}

/// What one stretch of stations adds to a cycle.
#[derive(Default)]
pub(super) struct Entries {
    pub changed: Vec<(u32, Holding)>,
    /// `changed`, as the fingerprint takes it.
    pub printed: Vec<u8>,
    pub moved: usize,
    pub unknown: usize,
    pub discontent: bool,
    /// A holding changed while its station's reports were missing.
    pub gap: bool,
    /// The most cycles since a station last reported.
    pub silence: u32,
    pub news: Cycle,
    /// The age of the oldest digest.
    pub lag: u32,
    pub bits: u64,
    pub bytes: u64,
}

impl Entries {
    /// Of the `stations` from number `first` on. `held` has the last cycle's holdings of all.
    pub fn new(
        cycle: Cycle,
        world: &World,
        held: &[Holding],
        first: u32,
        stations: &mut [StationMetrics],
        reports: &[Option<Report>],
    ) -> Self {
        let (mut entries, nothing) = (Self::default(), Holding::default());
        for ((station, station_metrics), report) in (first..).zip(stations).zip(reports) {
            let before = held.get(station as usize).unwrap_or(&nothing);
            let now = match (world.joined(station), report) {
                (None, _) => &nothing,
                (Some(joined), report) => {
                    entries.stand(cycle, joined, station_metrics, report.as_ref());
                    report.as_ref().map_or(before, |report| &report.holding)
                }
            };
            if now != before {
                entries.change(station, now);
                if now.guaranteed() != before.guaranteed() && world.graph().is_present(station) {
                    station_metrics.moved = cycle;
                    entries.moved += 1;
                }
            }
        }
        entries
    }

    fn stand(
        &mut self,
        cycle: Cycle,
        joined: Cycle,
        station_metrics: &mut StationMetrics,
        report: Option<&Report>,
    ) {
        if joined == cycle {
            *station_metrics =
                StationMetrics { reported: Cycle(cycle.0 - 1), ..StationMetrics::default() };
        }
        if let Some(&Report { held_since, content, bits, bytes, news, lag, .. }) = report {
            self.gap |=
                cycle.since(station_metrics.reported) > 1 && held_since > station_metrics.reported;
            let heard = Cycle(cycle.0.saturating_sub(lag));
            *station_metrics = StationMetrics {
                reported: cycle,
                content,
                news,
                heard,
                bits,
                bytes,
                ..*station_metrics
            };
        }
        self.unknown += usize::from(report.is_none());
        self.silence = self.silence.max(cycle.since(station_metrics.reported));
        self.discontent |= !station_metrics.content;
        self.news = self.news.max(station_metrics.news);
        self.lag = self.lag.max(cycle.since(station_metrics.heard));
        self.bits += u64::from(station_metrics.bits);
        self.bytes += u64::from(station_metrics.bytes);
    }

    fn change(&mut self, station: u32, holding: &Holding) {
        fingerprint::encode(station, holding, &mut self.printed);
        self.changed.push((station, holding.clone()));
    }

    /// Leaves out its changes.
    pub fn add(&mut self, other: &Self) {
        self.moved += other.moved;
        self.unknown += other.unknown;
        self.discontent |= other.discontent;
        self.gap |= other.gap;
        (self.news, self.lag) = (self.news.max(other.news), self.lag.max(other.lag));
        self.silence = self.silence.max(other.silence);
        self.bits += other.bits;
        self.bytes += other.bytes;
    }
}
