//! The stations that owe an answer, and how long to wait for them.

use slotmesh_proto::StationId;
use std::time::{Duration, Instant};

/// The retransmission timeout while the network has dropped nothing of late, and at best.
const LONGEST: Duration = Duration::from_millis(50);
const SHORTEST: Duration = Duration::from_millis(2);
/// Added for each station that owes an answer, which may be waiting for a processor.
const PER_STATION: Duration = Duration::from_micros(300);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Expected {
    /// That a node has its configuration.
    Acknowledgement,
    /// That a station hears its peers and the ticks.
    Probe,
    Report,
    DataReport,
}

#[derive(Debug, Default)]
pub struct PendingAnswers {
    expected: Option<Expected>,
    owing: Vec<bool>,
    count: usize,
    /// When retransmission was last asked for, until someone answers.
    asked: Option<Instant>,
    /// How long that took. Quick answers mean idle stations, and so real loss.
    round_trip: Option<Duration>,
}

impl PendingAnswers {
    /// `stations` are in order.
    pub fn expect(&mut self, expected: Expected, stations: &[StationId]) {
        self.owing.clear();
        self.owing.resize(stations.last().map_or(0, |last| last.index() + 1), false);
        stations.iter().for_each(|station| self.owing[station.index()] = true);
        (self.expected, self.count) = (Some(expected), stations.len());
    }

    pub fn clear(&mut self) {
        (self.expected, self.count) = (None, 0);
        self.owing.clear();
    }

    pub fn expects(&self, answer: Expected) -> bool {
        self.expected == Some(answer)
    }

    pub fn count(&self) -> usize {
        self.count
    }

    pub fn stations(&self) -> Vec<StationId> {
        (0..).map(StationId).zip(&self.owing).filter_map(|(id, owes)| owes.then_some(id)).collect()
    }

    /// Whether this was owed.
    pub fn receive(&mut self, answer: Expected, station: StationId) -> bool {
        let owing = self.owing.get_mut(station.index()).filter(|_| self.expected == Some(answer));
        let owed = owing.is_some_and(std::mem::take);
        self.count -= usize::from(owed);
        owed
    }

    pub fn start_round_trip(&mut self, now: Instant) {
        self.asked = Some(now);
    }

    pub fn end_round_trip(&mut self, now: Instant) {
        if let Some(asked) = self.asked.take() {
            self.round_trip = Some(now.saturating_duration_since(asked));
        }
    }

    pub fn forget_round_trip(&mut self) {
        self.round_trip = None;
    }

    /// The silence after which retransmission is asked for, when it has been `tries` times in vain.
    pub fn timeout(&self, tries: u32) -> Duration {
        let least = self.round_trip.map_or(LONGEST, |time| SHORTEST + 4 * time);
        (least * (1 + tries / 4)).min(LONGEST) + PER_STATION * self.count as u32
    }
}
