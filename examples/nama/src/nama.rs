//! Node activation multiple access (Bao and Garcia-Luna-Aceves, 2001): in each slot, the station
//! with the highest hash of id and slot within two hops sends.
//!
//! A station draws that hash once for each of its *tickets*, so one with more gets more slots. Its
//! beacon says how many it has, and its digest how many each of its peers has.

use serde::{Deserialize, Serialize};
use slotmesh::policy::{Policy, Start};
use slotmesh::proto::chance::{self, Stream};
use slotmesh::proto::{Channel, Count, Holding, Note, Resolution, State, StationId, View};

/// A scenario's `[protocol.options]`.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Options {
    /// The cycle has `2^bits` slots.
    bits: Count<1, 12>,
    /// Whether a station takes a ticket for each of its receivers, and not just one.
    weighted: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self { bits: Count::clamped(8), weighted: false }
    }
}

/// A station and its tickets.
type Contender = (StationId, u8);

#[derive(Debug, Clone)]
pub struct Nama {
    options: Options,
    tickets: u8,
    holding: Holding,
}

impl Policy for Nama {
    const NAME: &'static str = "nama";
    type Options = Options;

    fn new(_: &Start<'_>, &options: &Options, _: &mut Stream) -> Self {
        Self { options, tickets: 1, holding: Holding::default() }
    }

    fn holding(&self) -> &Holding {
        &self.holding
    }

    fn beacon_note(&self) -> Note {
        Note::encode(&self.tickets)
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        Note::encode(&peers(view).collect::<Vec<_>>())
    }

    fn decide(&mut self, view: &View<'_>, _: &mut Stream) {
        if !view.changed {
            return;
        }
        let digests = view.peers.iter().filter_map(|peer| peer.digest.as_deref());
        let far =
            digests.flat_map(|digest| digest.note.decode::<Vec<Contender>>().unwrap_or_default());
        let mut rivals: Vec<Contender> = peers(view).chain(far).collect();
        rivals.retain(|&(id, _)| id != view.id);
        rivals.sort_unstable();
        rivals.dedup();

        // It contends with the tickets that its rivals have heard of.
        let own = (view.id, self.tickets);
        let wins = |slot| rivals.iter().all(|&rival| priority(rival, slot) < priority(own, slot));
        let slots = Resolution::clamped(self.options.bits.get()).slots();
        let won = slots.filter(|slot| wins(slot.index()));
        let states: Vec<State> = won.map(|slot| State { channel: Channel(0), slot }).collect();
        self.holding = Holding::new(&states).expect("slots of one resolution do not overlap");

        if self.options.weighted {
            let receivers = view.peers.iter().filter(|peer| view.receivers.contains(peer.id));
            self.tickets = receivers.count().clamp(1, u8::MAX.into()) as u8;
        }
    }

    /// Its slots follow from its view alone.
    fn is_content(&self) -> bool {
        true
    }
}

/// The peers that send at all.
fn peers(view: &View<'_>) -> impl Iterator<Item = Contender> {
    let senders = view.peers.iter().filter(|peer| !peer.beacon.receivers.is_empty());
    senders.filter_map(|peer| Some((peer.id, peer.beacon.note.decode()?)))
}

/// The id breaks a tie.
fn priority((id, tickets): Contender, slot: u32) -> (Option<u64>, StationId) {
    let draw = |ticket| chance::hash(id.0.into(), &[slot.into(), ticket]);
    ((0..tickets.into()).map(draw).max(), id)
}
