//! Running sums over packets, in memory that does not grow with their number.

use super::outcome::{Delay, Dropped, Totals};
use hdrhistogram::Histogram;

/// With two, a percentile is off by less than 0.8%.
const DIGITS: u8 = 2;

/// Of packets that were delivered.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Deliveries {
    pub count: u64,
    bits: u128,
    /// In nanoseconds.
    delay: u128,
    longest: u64,
}

impl Deliveries {
    pub fn add(&mut self, bytes: u32, delay: u64) {
        (self.count, self.bits) = (self.count + 1, self.bits + 8 * u128::from(bytes));
        (self.delay, self.longest) = (self.delay + u128::from(delay), self.longest.max(delay));
    }

    pub fn mean_delay(&self) -> Option<f64> {
        (self.count > 0).then(|| self.delay as f64 / self.count as f64 / 1e9)
    }

    pub fn max_delay(&self) -> Option<f64> {
        (self.count > 0).then(|| self.longest as f64 / 1e9)
    }

    pub fn goodput(&self, seconds: f64) -> f64 {
        if seconds > 0.0 { self.bits as f64 / seconds } else { 0.0 }
    }
}

/// Of one flow, or of all.
#[derive(Debug, Clone, Default)]
pub(super) struct Tally {
    pub offered: u64,
    pub delivered: Deliveries,
    pub dropped: Dropped,
    pub in_flight: u64,
    /// The cycles in which packets were made.
    pub cycles: u32,
    /// The part of `offered` that no station has reported yet.
    inferred: u64,
    delays: Option<Histogram<u64>>,
}

impl Tally {
    pub fn deliver(&mut self, bytes: u32, delay: u64) {
        self.delivered.add(bytes, delay);
        let new = || Histogram::new(DIGITS).expect("it takes up to five digits");
        let delays = self.delays.get_or_insert_with(new);
        // It grows to any value below 146 years.
        delays.record(delay).unwrap_or_else(|_| delays.saturating_record(delay));
    }

    /// For reports that are not all of one instant: a packet is in flight until one tells of its end,
    /// and one that has ended was offered.
    pub fn balance(&mut self) {
        let ended = self.delivered.count.saturating_add(self.dropped.total());
        let reported = self.offered - self.inferred;
        self.offered = reported.max(ended);
        (self.inferred, self.in_flight) = (self.offered - reported, self.offered - ended);
    }

    /// `cycle` is a cycle's length in seconds.
    pub fn totals(&self, cycle: f64) -> Totals {
        let Self { offered, delivered, dropped, in_flight, .. } = *self;
        let percentile = |share| {
            Some(self.delays.as_ref()?.value_at_quantile(share).min(delivered.longest) as f64 / 1e9)
        };
        let (mean, max) = (delivered.mean_delay(), delivered.max_delay());
        Totals {
            offered,
            delivered: delivered.count,
            dropped,
            in_flight,
            delivery_ratio: (offered > 0).then(|| delivered.count as f64 / offered as f64),
            delay: Delay { mean, p50: percentile(0.5), p99: percentile(0.99), max },
            goodput: delivered.goodput(cycle * f64::from(self.cycles)),
        }
    }
}
