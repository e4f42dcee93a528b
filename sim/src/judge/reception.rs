//! The reception rule at one receiver: v receives from u during an instant when v is in D(u), v is
//! not sending on any channel, and no other station that v hears sends on u's channel. With one
//! tuner, no other station may send to v at that instant on any channel. During a unicast slot, D(u) is
//! only its next hops.

use super::findings::Cause;
use super::footprint::Footprint;
use super::times::Times;
use crate::graph::Graph;
use slotmesh_proto::{Holding, StationId};
use std::cmp::Reverse;
use std::ops::Range;

#[derive(Debug, Clone, Default)]
pub(super) struct Verdict {
    /// In the units of a slot's span, summed over channels.
    pub received: u32,
    /// The stations that spoil a reception here or have one spoilt, in order.
    pub parties: Box<[(u32, Cause)]>,
}

impl Verdict {
    /// Where `receiver` and all that it hears send at different times, there is nothing to rule on.
    /// None unless their footprints show that, and that all of it is for `receiver`.
    pub fn if_undisturbed(graph: &Graph, footprints: &[Footprint], receiver: u32) -> Option<Self> {
        if !hears_only_its_senders(graph, receiver) {
            return None;
        }
        let (mut touched, mut received) = (footprints[receiver as usize].touched, 0);
        for &sender in graph.hears(receiver) {
            let footprint = footprints[sender as usize];
            if touched & footprint.touched != 0 || footprint.has_unicast {
                return None;
            }
            touched |= footprint.touched;
            received += footprint.units;
        }
        Some(Self { received, parties: Box::default() })
    }
}

fn hears_only_its_senders(graph: &Graph, receiver: u32) -> bool {
    !graph.is_multicast() && graph.hears(receiver).len() == graph.peers(receiver).len()
}

/// One slot of one station, as the receiver hears it.
struct Signal {
    /// Channel, start and resolution. In this order a slot that overlaps an earlier one on its
    /// channel lies inside it.
    order: u32,
    span: Range<u32>,
    sender: u32,
    wanted: bool,
}

/// Buffers that last from receiver to receiver.
#[derive(Default)]
pub(super) struct Receiver {
    signals: Vec<Signal>,
    spans: Vec<Range<u32>>,
    parties: Vec<(u32, Cause)>,
    sending: Times,
    /// On one channel: where two or more are heard, and where a wanted one is.
    crowded: Times,
    wanted: Times,
    /// With one tuner: where two or more send to it, on any channels.
    contested: Times,
    /// Crowded, contested or sending.
    deaf: Times,
}

impl Receiver {
    /// Calls `credit` with each sender and a time for which it is received.
    pub fn listen(
        &mut self,
        graph: &Graph,
        holdings: &[Holding],
        receiver: u32,
        mut credit: impl FnMut(u32, u32),
    ) -> Verdict {
        self.tune_in(graph, holdings, receiver);
        self.parties.clear();
        let mut received = 0;
        for channel in self.signals.chunk_by(|a, b| a.order >> 24 == b.order >> 24) {
            self.crowded.refill_with_overlaps(channel.iter().map(|signal| &signal.span));
            let mut deaf = &self.sending;
            if !(self.crowded.0.is_empty() && self.contested.0.is_empty()) {
                self.wanted.refill(channel.iter().filter(|s| s.wanted).map(|signal| &signal.span));
                self.spans.clear();
                self.spans.extend(self.crowded.0.iter().chain(&self.sending.0).cloned());
                self.spans.extend_from_slice(&self.contested.0);
                self.spans.sort_unstable_by_key(|span| span.start);
                self.deaf.refill(self.spans.iter());
                deaf = &self.deaf;
            }
            for &Signal { ref span, sender, wanted, .. } in channel {
                let crowded =
                    self.crowded.cover(span) > 0 && (wanted || self.wanted.cover(span) > 0);
                if crowded || (wanted && self.contested.cover(span) > 0) {
                    self.parties.push((sender, Cause::HiddenTerminal));
                }
                if wanted {
                    let lost = deaf.cover(span);
                    if lost > 0 && self.sending.cover(span) > 0 {
                        self.parties.extend([sender, receiver].map(|at| (at, Cause::HalfDuplex)));
                    }
                    received += span.end - span.start - lost;
                    credit(sender, span.end - span.start - lost);
                }
            }
        }
        self.parties.sort_unstable();
        self.parties.dedup();
        Verdict { received, parties: self.parties.as_slice().into() }
    }

    fn tune_in(&mut self, graph: &Graph, holdings: &[Holding], receiver: u32) {
        self.spans.clear();
        if graph.sends(receiver) {
            self.spans.extend(holdings[receiver as usize].iter().map(|state| state.slot.span()));
        }
        self.spans.sort_unstable_by_key(|span| span.start);
        self.sending.refill(self.spans.iter());

        self.signals.clear();
        let heard = graph.hears(receiver);
        let all_wanted = hears_only_its_senders(graph, receiver);
        for &sender in heard.iter().filter(|&&sender| all_wanted || graph.sends(sender)) {
            let holding = &holdings[sender as usize];
            let sends_here = all_wanted || graph.sends_to(sender, receiver);
            let wanted = if sends_here { holding.to(StationId(receiver)).len() } else { 0 };
            self.signals.extend(holding.iter().enumerate().map(|(at, state)| {
                let (span, bits) = (state.slot.span(), state.slot.resolution().bits());
                let order = u32::from(state.channel.0) << 24 | span.start << 8 | bits;
                Signal { order, span, sender, wanted: at < wanted }
            }));
        }
        self.signals.sort_unstable_by_key(|signal| signal.order);

        self.spans.clear();
        if graph.has_one_tuner() {
            self.spans.extend(self.signals.iter().filter(|it| it.wanted).map(|it| it.span.clone()));
            self.spans.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
        }
        self.contested.refill_with_overlaps(self.spans.iter());
    }
}
