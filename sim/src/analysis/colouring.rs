//! Classic TDMA, planned centrally: a greedy colouring of the stations that could collide, with one
//! slot for each colour.
//!
//! Stations with the most rivals choose first. Each part of the network that has no rival outside
//! it repeats its own colours, so that one crowded part does not slow the others.

use super::rivals::{Rivals, Square};
use crate::graph::Graph;
use slotmesh_proto::Channel;

/// Slot number `slot` in a frame of `frame` equal slots.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Colour {
    /// Where the station sends.
    pub channel: Channel,
    /// From 0.
    pub slot: u32,
    /// The slots after which its part of the network repeats.
    pub frame: u32,
}

/// A central schedule with equal slots.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Colouring {
    /// One for each of the graph's names. None for a station that does not send.
    pub colours: Vec<Option<Colour>>,
    /// The mean part of the cycle in which a station receives.
    pub throughput: f64,
    /// Of the stations that send.
    pub geometric_mean_share: f64,
}

impl Colouring {
    /// Colours `graph`, with up to `channels` channels in each slot.
    pub fn new(graph: &Graph, channels: u32) -> Self {
        let square = Square::new(graph);
        let mut colours = first_fit(&square, channels.clamp(1, 64));
        frame_each_part(&square, &mut colours);

        let (mut received, mut logs, mut senders) = (0.0, 0.0, 0.0);
        for (station, colour) in (0..).zip(&colours) {
            let Some(colour) = colour else { continue };
            let share = 1.0 / f64::from(colour.frame);
            received += share * graph.receivers(station).len() as f64;
            (logs, senders) = (logs + libm::log(share), senders + 1.0);
        }
        Self {
            colours,
            throughput: received / graph.station_count().max(1) as f64,
            geometric_mean_share: if senders > 0.0 { libm::exp(logs / senders) } else { 0.0 },
        }
    }
}

/// The earliest slot that has a channel left, with the frames still 0.
fn first_fit(square: &Square<'_>, channels: u32) -> Vec<Option<Colour>> {
    let (graph, mut rivals) = (square.graph(), Rivals::default());
    let mut order: Vec<u32> = graph.stations().filter(|&station| graph.sends(station)).collect();
    order.sort_by_cached_key(|&station| {
        square.find(station, &mut rivals);
        std::cmp::Reverse(rivals.count())
    });

    let all = u64::MAX >> (64 - channels);
    let mut colours: Vec<Option<Colour>> = vec![None; graph.names().len()];
    for station in order {
        square.find(station, &mut rivals);
        let mut open = vec![all; rivals.count() as usize + 1];
        for rival in rivals.iter() {
            let Some(colour) = colours[rival as usize] else { continue };
            let half_duplex = graph.conflict_on_all_channels(station, rival);
            if let Some(open) = open.get_mut(colour.slot as usize) {
                *open &= if half_duplex { 0 } else { !(1 << colour.channel.0) };
            }
        }
        colours[station as usize] =
            (0..).zip(open).find(|&(_, open)| open != 0).map(|(slot, open)| Colour {
                channel: Channel(open.trailing_zeros() as u8),
                slot,
                frame: 0,
            });
    }
    colours
}

fn frame_each_part(square: &Square<'_>, colours: &mut [Option<Colour>]) {
    let (mut rivals, mut reached) = (Rivals::default(), vec![false; colours.len()]);
    for first in 0..colours.len() {
        if colours[first].is_none() || std::mem::replace(&mut reached[first], true) {
            continue;
        }
        let (mut part, mut frame, mut next) = (vec![first], 0, 0);
        while let Some(&station) = part.get(next) {
            frame = frame.max(colours[station].map_or(0, |colour| colour.slot + 1));
            square.find(station as u32, &mut rivals);
            let others = rivals.iter().map(|rival| rival as usize);
            part.extend(others.filter(|&rival| !std::mem::replace(&mut reached[rival], true)));
            next += 1;
        }
        for station in part {
            colours[station] = colours[station].map(|colour| Colour { frame, ..colour });
        }
    }
}
