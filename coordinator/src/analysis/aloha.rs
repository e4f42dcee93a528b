//! Slotted ALOHA in closed form.

use crate::graph::Graph;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The chance of sending in a slot, and the throughput that it gives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
pub struct Aloha {
    pub probability: f64,
    pub throughput: f64,
}

/// The best that one probability for all stations can do on this very graph.
pub fn best(graph: &Graph, channels: u32) -> Aloha {
    // Receptions, by the other senders that the receiver hears and by whether it sends itself.
    let mut receptions = BTreeMap::new();
    for receiver in graph.stations() {
        let heard = graph.hears(receiver).iter().filter(|&&other| graph.sends(other)).count();
        let key = (heard.saturating_sub(1), graph.sends(receiver));
        *receptions.entry(key).or_insert(0) += graph.senders_to(receiver).count();
    }
    let at = |probability: f64| {
        let sum = receptions.iter().fold(0.0, |sum, (&(others, sends), &count)| {
            let listening = if sends { 1.0 - probability } else { 1.0 };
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
