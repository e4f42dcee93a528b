//! A station's one queue: first in, first out, among the packets that a window can take.

use super::config::{DataConfig, PROGRAMS, Routes};
use super::frame::{Addressee, DataPacket, Payload};
use crate::ids::StationId;
use std::collections::VecDeque;
use std::sync::Arc;

/// Whom a packet is still to be sent to.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(super) enum Next {
    Hop(StationId),
    Receivers(Arc<[StationId]>),
}

fn next_hop(packet: &DataPacket, config: &DataConfig) -> Option<StationId> {
    match packet.to? {
        to if packet.flow == PROGRAMS && config.parameters.programs == Some(Routes::None) => {
            config.receivers.binary_search(&to).ok().map(|_| to)
        }
        to => config.route(to),
    }
}

/// A packet that waits to be sent, or for its acknowledgement.
#[derive(Debug, Clone)]
pub struct Queued {
    pub(super) packet: DataPacket,
    pub(super) payload: Option<Arc<Payload>>,
    pub(super) next: Next,
    /// The bits that have gone out.
    pub(super) sent: u32,
    pub(super) failures: u32,
    pub(super) duplicate: bool,
}

impl Queued {
    /// None without a route.
    #[inline(always)]
    pub(super) fn route(
        packet: DataPacket,
        payload: Option<Arc<Payload>>,
        config: &DataConfig,
    ) -> Option<Self> {
        let flooded = config.parameters.programs == Some(Routes::Mesh);
        let next = match &payload {
            _ if packet.to.is_some() => Next::Hop(next_hop(&packet, config)?),
            Some(payload) if flooded => {
                Next::Receivers(config.branches_of(payload.origin).collect())
            }
            _ => Next::Receivers(config.receivers.clone()),
        };
        Some(Self { packet, payload, next, sent: 0, failures: 0, duplicate: false })
    }

    /// The packet itself.
    pub fn packet(&self) -> &DataPacket {
        &self.packet
    }

    /// The next hop, or those that a broadcast is for.
    pub fn addressees(&self) -> &[StationId] {
        match &self.next {
            Next::Hop(hop) => std::slice::from_ref(hop),
            Next::Receivers(receivers) => receivers,
        }
    }

    /// How often it was sent without an acknowledgement.
    pub fn failures(&self) -> u32 {
        self.failures
    }

    /// Its addressees have accounted for it. Whatever is sent of it from now on is a duplicate.
    pub fn hand_over(&mut self) {
        self.duplicate = true;
    }

    /// Whether that has happened.
    pub fn is_handed_over(&self) -> bool {
        self.duplicate
    }

    /// The packets that it counts as.
    pub(super) fn copies(&self) -> u32 {
        if self.duplicate { 0 } else { self.addressees().len() as u32 }
    }

    pub(super) fn addressee(&self, config: &DataConfig) -> Addressee {
        match &self.next {
            &Next::Hop(hop) => Addressee::One(hop),
            Next::Receivers(all) if all.len() == config.receivers.len() => Addressee::All,
            Next::Receivers(some) => Addressee::Some(some.clone()),
        }
    }

    /// Brings it in line with `config`. Gives the copies that can no longer be sent, and whether
    /// anything is left.
    pub(super) fn reroute(&mut self, config: &DataConfig) -> (u32, bool) {
        let before = self.copies();
        match &mut self.next {
            Next::Hop(hop) => match next_hop(&self.packet, config) {
                Some(new) if new == *hop => {}
                Some(new) if !self.duplicate => (*hop, self.sent, self.failures) = (new, 0, 0),
                _ => return (before, false),
            },
            Next::Receivers(receivers) if *receivers != config.receivers => {
                let stays = |id: &StationId| config.receivers.binary_search(id).is_ok();
                *receivers = receivers.iter().copied().filter(stays).collect();
            }
            Next::Receivers(_) => {}
        }
        (before - self.copies(), !self.addressees().is_empty())
    }
}

/// It keeps the place of a packet that is on the air or unacknowledged, and measures its own length.
#[derive(Debug, Clone, Default)]
pub(super) struct Queue {
    pub waiting: VecDeque<Queued>,
    /// The places that are taken.
    pub length: u32,
    pub longest: u32,
    /// Its length summed over the cycle's time, were it to stay as it is.
    area: u128,
    end: u64,
}

impl Queue {
    pub fn begin(&mut self, cycle_length: u64) {
        (self.longest, self.end) = (self.length, cycle_length);
        self.area = u128::from(self.length) * u128::from(cycle_length);
    }

    pub fn push(&mut self, queued: Queued, time: u64) {
        self.waiting.push_back(queued);
        self.length += 1;
        self.longest = self.longest.max(self.length);
        self.area += u128::from(self.end.saturating_sub(time));
    }

    /// The place of the first packet for one of `next_hops`.
    pub fn first_for(&self, next_hops: &[StationId]) -> Option<usize> {
        let fits = |it: &Queued| matches!(it.next, Next::Hop(hop) if next_hops.contains(&hop));
        self.waiting.iter().position(fits)
    }

    /// Frees the place of a packet that has been taken out.
    pub fn free(&mut self, time: u64) {
        self.length = self.length.saturating_sub(1);
        self.area = self.area.saturating_sub(self.end.saturating_sub(time).into());
    }

    pub fn mean(&self) -> f64 {
        self.area as f64 / self.end.max(1) as f64
    }
}
