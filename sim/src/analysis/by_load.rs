//! A central schedule by load: each station gets just the time that its own and its relayed packets
//! take. It is a fluid model, with no cells, guard or header.
//!
//! The schedule is a row of rounds. Each takes the transmissions with the most time left, for as long
//! as they fit together, and lasts until one of them is done.

use crate::graph::Graph;
use crate::routes;
use crate::scenario::Flow;
use std::collections::BTreeMap;

/// Each round takes time in proportion to the network, and there is one for each station.
pub const MOST_STATIONS: usize = 5_000;

/// Where a transmission must be clear.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClearAt {
    /// At all of the sender's receivers, as in the paper.
    Receivers,
    /// At its next hop alone, if it is a unicast.
    NextHop,
}

/// The highest load that the schedule carries, if all `flows` run at once and keep their proportions.
/// That is the sum of what the sources make, as a share of the bit rate. Sources without a route do
/// not count, and there is no figure without any.
pub fn capacity(graph: &Graph, flows: &[Flow], channels: u32, clear_at: ClearAt) -> Option<f64> {
    let (offered, loads) = loads(graph, flows, clear_at);
    let mut left: Vec<_> = loads.into_iter().collect();
    let (mut length, mut sending) = (0.0, Vec::new());
    while !left.is_empty() {
        left.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut round = Round::new(graph, channels);
        sending.clear();
        for (at, ((sender, hop), _)) in left.iter().enumerate() {
            let receivers = hop.as_ref().map_or(graph.receivers(*sender), std::slice::from_ref);
            // A link that is too weak even alone still takes its time.
            sending.extend((round.admit(*sender, receivers) || at == 0).then_some(at));
        }
        let time = sending.iter().map(|&at| left[at].1).fold(f64::INFINITY, f64::min);
        sending.iter().for_each(|&at| left[at].1 -= time);
        left.retain(|&(_, load)| load > 0.0);
        length += time;
    }
    (length > 0.0).then(|| offered / length)
}

/// A sender, and its next hop or none for all its receivers.
type Transmission = (u32, Option<u32>);

/// In bytes a second: what the sources make, and what each transmission carries.
fn loads(graph: &Graph, flows: &[Flow], clear_at: ClearAt) -> (f64, BTreeMap<Transmission, f64>) {
    let (numbers, mut offered, mut loads) = (routes::numbers(graph, flows), 0.0, BTreeMap::new());
    for flow in flows {
        let (bytes, from) = (flow.rate.get() * f64::from(flow.size.get()), flow.from.as_ref());
        let is_source = |at: u32| from.is_none_or(|from| numbers.get(from) == Some(&at));
        let made = |at: u32| if is_source(at) { bytes } else { 0.0 };
        let mut add = |transmission: Transmission, own: f64, all: f64| {
            offered += own;
            if all > 0.0 {
                *loads.entry(transmission).or_insert(0.0) += all;
            }
        };
        let Some(to) = &flow.to else {
            graph
                .stations()
                .filter(|&at| graph.sends(at))
                .for_each(|at| add((at, None), made(at), made(at)));
            continue;
        };
        let routes = numbers.get(to).map_or(Vec::new(), |&to| routes::towards(graph, to));
        let mut relayed = vec![0.0; graph.names().len()];
        // The farthest come first.
        for (station, hop) in routes.into_iter().rev() {
            let all = made(station) + relayed[station as usize];
            relayed[hop as usize] += all;
            add((station, (clear_at == ClearAt::NextHop).then_some(hop)), made(station), all);
        }
    }
    (offered, loads)
}

/// Transmissions that spoil none of each other's receptions.
struct Round<'a> {
    graph: &'a Graph,
    sending: Vec<bool>,
    receiving: Vec<bool>,
    channels: Vec<Air>,
}

/// One channel.
#[derive(Clone)]
struct Air {
    /// At each station: the power of all senders, or on a graph their number.
    total: Vec<f64>,
    /// The same of the sender that it receives, and 0 if there is none.
    signal: Vec<f64>,
    receivers: Vec<u32>,
}

impl<'a> Round<'a> {
    fn new(graph: &'a Graph, channels: u32) -> Self {
        let count = graph.names().len();
        let air = Air { total: vec![0.0; count], signal: vec![0.0; count], receivers: Vec::new() };
        let channels = vec![air; channels as usize];
        Self { graph, sending: vec![false; count], receiving: vec![false; count], channels }
    }

    /// Adds the transmission on the first channel where it fits. Gives whether there was one.
    fn admit(&mut self, sender: u32, receivers: &[u32]) -> bool {
        let (graph, medium) = (self.graph, self.graph.medium());
        let is_deaf = |&at: &u32| {
            self.sending[at as usize] || (graph.has_one_tuner() && self.receiving[at as usize])
        };
        if self.sending[sender as usize]
            || self.receiving[sender as usize]
            || receivers.iter().any(is_deaf)
        {
            return false;
        }
        let power = |at: u32| medium.map_or(1.0, |medium| medium.power(sender, at));
        let survives = |signal: f64, total: f64| {
            medium.map_or(signal == total, |medium| medium.threshold().receives(signal, total))
        };
        let fits = |air: &&mut Air| {
            let with = |at: u32| air.total[at as usize] + power(at);
            let disturbed = if medium.is_some() { &air.receivers } else { graph.heard_by(sender) };
            let bears = |&at: &u32| {
                air.signal[at as usize] == 0.0 || survives(air.signal[at as usize], with(at))
            };
            receivers
                .iter()
                .all(|&at| air.signal[at as usize] == 0.0 && survives(power(at), with(at)))
                && disturbed.iter().all(bears)
        };
        let Some(air) = self.channels.iter_mut().find(fits) else { return false };
        let mut reach = |at: u32| air.total[at as usize] += power(at);
        match medium {
            Some(_) => graph.stations().filter(|&at| at != sender).for_each(reach),
            None => graph.heard_by(sender).iter().for_each(|&at| reach(at)),
        }
        for &at in receivers {
            (air.signal[at as usize], self.receiving[at as usize]) = (power(at), true);
        }
        air.receivers.extend(receivers);
        self.sending[sender as usize] = true;
        true
    }
}
