//! TDMA with equal slots under a physical radio, planned centrally.
//!
//! Stations with the most receivers choose first. Each takes the earliest slot in which all
//! receptions, its own and those there before, keep their SINR, and opens a new slot if there is
//! none. All interfere with all, so the whole network has one frame. Then they take turns at one
//! more slot each, until no slot has room for anyone.

use super::colouring::{Colour, Colouring};
use crate::graph::Graph;
use crate::radio::Medium;
use slotmesh_proto::{Channel, Holding, Resolution, Slot, State};
use std::cmp::Reverse;

/// The judge adds the same powers in another order, and may differ in the last bits.
const ROUNDING: f64 = 1e-12;
/// A slot of the frame is made of 16 to 32 parts of the cycle.
const FINER_BITS: u32 = 4;

/// One slot on one channel.
#[derive(Debug, Clone, Default)]
struct Shared {
    senders: Vec<u32>,
    /// Each one's receiver and signal, and the power of all the senders there.
    receptions: Vec<(u32, f64, f64)>,
}

/// One for each of the graph's names. Without a physical radio they are the [`Colouring`]'s.
pub(super) fn holdings(graph: &Graph, channels: u32) -> Vec<Holding> {
    let colours = match graph.medium() {
        Some(medium) => plan(graph, medium, channels.clamp(1, 64) as usize),
        None => Colouring::new(graph, channels).colours.into_iter().map(Vec::from_iter).collect(),
    };
    let holding = |colours: Vec<Colour>| {
        let states: Vec<State> = colours.into_iter().flat_map(states).collect();
        Holding::new(&states).expect("a station has each slot of the frame once at most")
    };
    colours.into_iter().map(holding).collect()
}

fn plan(graph: &Graph, medium: &Medium, channels: usize) -> Vec<Vec<Colour>> {
    let mut waiting: Vec<u32> = graph.stations().filter(|&station| graph.sends(station)).collect();
    waiting.sort_by_key(|&station| Reverse(graph.receivers(station).len()));

    let (mut slots, mut taken) = (Vec::<Vec<Shared>>::new(), vec![Vec::new(); graph.names().len()]);
    while !waiting.is_empty() {
        waiting.retain(|&station| {
            let taken: &mut Vec<(usize, usize)> = &mut taken[station as usize];
            let channel_in = |slot: &Vec<Shared>| {
                let mut others = slot.iter().flat_map(|shared| &shared.senders);
                let channel =
                    slot.iter().position(|shared| shared.admits(graph, medium, station))?;
                others
                    .all(|&other| !graph.conflict_on_all_channels(station, other))
                    .then_some(channel)
            };
            // Slots only fill up, so one that had no room has none now.
            let mut untried = slots.iter().enumerate().skip(taken.last().map_or(0, |it| it.0 + 1));
            let (slot, channel) = match untried.find_map(|(at, slot)| Some((at, channel_in(slot)?)))
            {
                Some(found) => found,
                None if taken.is_empty() => {
                    slots.push(vec![Shared::default(); channels]);
                    (slots.len() - 1, 0)
                }
                None => return false,
            };
            slots[slot][channel].add(graph, medium, station);
            taken.push((slot, channel));
            true
        });
    }
    let frame = slots.len() as u32;
    let colour =
        |(slot, channel)| Colour { channel: Channel(channel as u8), slot: slot as u32, frame };
    taken.into_iter().map(|taken| taken.into_iter().map(colour).collect()).collect()
}

impl Shared {
    fn total_at(&self, medium: &Medium, receiver: u32) -> f64 {
        self.senders.iter().map(|&sender| medium.power(sender, receiver)).sum()
    }

    fn admits(&self, graph: &Graph, medium: &Medium, station: u32) -> bool {
        let holds = |receiver, signal, others: f64| {
            let total = others + medium.power(station, receiver);
            medium.threshold().receives(signal, total * (1.0 + ROUNDING))
        };
        let is_received =
            |&at: &u32| holds(at, medium.power(station, at), self.total_at(medium, at));
        graph.receivers(station).iter().all(is_received)
            && self.receptions.iter().all(|&(at, signal, total)| holds(at, signal, total))
    }

    fn add(&mut self, graph: &Graph, medium: &Medium, station: u32) {
        self.senders.push(station);
        self.receptions.iter_mut().for_each(|(at, _, total)| *total += medium.power(station, *at));
        for &receiver in graph.receivers(station) {
            let total = self.total_at(medium, receiver);
            self.receptions.push((receiver, medium.power(station, receiver), total));
        }
    }
}

/// The part of the cycle that `colour` has of its frame, as nearly as strings of bits give it.
fn states(Colour { channel, slot, frame }: Colour) -> Vec<State> {
    let resolution = Resolution::clamped(Resolution::holding(frame).bits() + FINER_BITS);
    let [mut start, end] = [slot, slot + 1]
        .map(|at| (u64::from(at) << resolution.bits()) / u64::from(frame))
        .map(|at| at as u32);
    let mut states = Vec::new();
    while start < end {
        let wider = start.trailing_zeros().min((end - start).ilog2());
        let slot = Slot::new(Resolution::clamped(resolution.bits() - wider), start >> wider);
        states.push(State { channel, slot });
        start += 1 << wider;
    }
    states.sort_by_key(|state| state.slot.resolution());
    states
}
