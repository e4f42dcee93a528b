//! The power that each station receives from each other during one cycle.

use super::budget::Budget;
use crate::error::InputError;
use slotmesh_proto::radio::{Threshold, decibels, linear};
use slotmesh_topology::memory::{self, Cost};
use slotmesh_topology::{Pair, parallel};
use std::fmt;

/// Keeps a station at exactly the range a peer, although powers are kept in 24 bits.
const ROUNDING: f64 = 2e-7;
/// 300 dB above the noise. Sums of such powers still fit those 24 bits.
const STRONGEST: f64 = 1e30;

/// Powers are in multiples of the noise.
pub struct Medium {
    budget: Budget,
    threshold: Threshold,
    /// For each receiver, the power of each sender.
    rows: Vec<Box<[f32]>>,
}

impl Medium {
    /// `fill` is given each receiver, and zeros to put each sender's power in.
    pub(crate) fn new(
        budget: Budget,
        count: usize,
        fill: impl Fn(usize, &mut [f64]) + Sync + Send,
    ) -> Result<Self, InputError> {
        memory::require(Cost { station: (count * size_of::<f32>()) as u64, link: 0 }, count, 0)?;
        let rows = parallel::map_with(
            count,
            || vec![0.0; count],
            |row, receiver| {
                row.fill(0.0);
                fill(receiver, row);
                row.iter()
                    .map(|&power| if power < STRONGEST { power } else { STRONGEST } as f32)
                    .collect()
            },
        );
        Ok(Self { budget, threshold: Threshold::new(budget.threshold), rows })
    }

    /// What it was worked out from.
    pub fn budget(&self) -> &Budget {
        &self.budget
    }

    /// The reception rule.
    pub fn threshold(&self) -> Threshold {
        self.threshold
    }

    /// The power of each sender at `receiver`.
    pub fn powers_at(&self, receiver: u32) -> &[f32] {
        &self.rows[receiver as usize]
    }

    /// The power of `sender` at `receiver`.
    pub fn power(&self, sender: u32, receiver: u32) -> f64 {
        self.powers_at(receiver)[sender as usize].into()
    }

    /// A power in dBm.
    pub fn dbm(&self, power: f64) -> f64 {
        self.budget.noise + decibels(power)
    }

    /// The least power of a peer under `budget`.
    pub(crate) fn peer_power(budget: &Budget) -> f64 {
        linear(budget.threshold + budget.margin)
    }

    /// Whether `power` is that of a peer.
    pub(crate) fn peer_test(budget: &Budget) -> impl Fn(f64) -> bool + Sync + use<> {
        let least = Self::peer_power(budget) * (1.0 - ROUNDING);
        move |power| power >= least
    }

    /// The stations that hear each other well enough, in order.
    pub(crate) fn peers(&self) -> Vec<Pair> {
        let is_peer = Self::peer_test(&self.budget);
        let pairs = parallel::map(self.rows.len(), |a| {
            let heard = (a + 1..self.rows.len()).filter(|&b| is_peer(self.rows[a][b].into()));
            heard
                .filter(|&b| is_peer(self.rows[b][a].into()))
                .map(|b| (a as u32, b as u32))
                .collect::<Vec<_>>()
        });
        pairs.concat()
    }
}

impl fmt::Debug for Medium {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Medium").field("budget", &self.budget).finish_non_exhaustive()
    }
}
