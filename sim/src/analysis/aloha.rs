//! Slotted ALOHA in closed form.

use crate::graph::Graph;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The chance of sending in a slot, and the throughput that it gives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Aloha {
    /// That a station sends in a slot.
    pub probability: f64,
    /// The mean part of the cycle in which a station receives.
    pub throughput: f64,
}

/// The best that one probability for all stations can do on this very graph.
pub fn best(graph: &Graph, channels: u32) -> Aloha {
    // Receptions, by the others that spoil them on their own channel, and on any.
    let mut receptions = BTreeMap::new();
    for receiver in graph.stations() {
        let heard = graph.hears(receiver).iter().filter(|&&other| graph.sends(other)).count();
        let wanted = graph.senders_to(receiver).count();
        let on_any = if graph.has_one_tuner() { wanted.saturating_sub(1) } else { 0 };
        let key = (heard.saturating_sub(1 + on_any), on_any + usize::from(graph.sends(receiver)));
        *receptions.entry(key).or_insert(0) += wanted;
    }
    let at = |probability: f64| {
        let sum = receptions.iter().fold(0.0, |sum, (&(others, on_any), &count)| {
            let listening = libm::pow(1.0 - probability, on_any as f64);
            let quiet = libm::pow(1.0 - probability / f64::from(channels), others as f64);
            sum + count as f64 * probability * listening * quiet
        });
        Aloha { probability, throughput: sum / graph.station_count().max(1) as f64 }
    };
    // A mix of sparse and dense parts has several peaks, so scan before closing in.
    let better = |a: Aloha, b: Aloha| if b.throughput > a.throughput { b } else { a };
    let scan = (0..=200).map(|step| at(libm::pow(0.95, f64::from(step))));
    let mut best = scan.fold(Aloha::default(), better);
    let mut reach = 0.05 * best.probability;
    for _ in 0..24 {
        let near = [best.probability - reach, (best.probability + reach).min(1.0)];
        best = near.into_iter().map(at).fold(best, better);
        reach /= 2.0;
    }
    best
}

/// The paper's closed form, for broadcast among Poisson stations with `peers` peers on average:
/// `2 * density * range` on a line. It leaves out the edges of the network.
pub fn poisson(peers: f64, channels: u32, probability: f64) -> f64 {
    let quiet = libm::exp(-peers * probability / f64::from(channels));
    peers * probability * (1.0 - probability) * quiet
}

/// [`poisson`] at its best probability.
pub fn best_poisson(peers: f64, channels: u32) -> Aloha {
    let load = peers / f64::from(channels);
    let probability = 2.0 / (2.0 + load + (4.0 + load * load).sqrt());
    Aloha { probability, throughput: poisson(peers, channels, probability) }
}
