//! The protocol of a station whose slots an agent chooses.
//!
//! A *cell* is a slot on a channel, and cells are numbered channel by channel. A beacon has a byte for
//! each slot: 0, or the channel in use plus 1. A digest has one for each cell: how many peers have
//! announced it.

use slotmesh_proto::chance::Stream;
use slotmesh_proto::policy::{NoOptions, Policy, Start};
use slotmesh_proto::{Channel, Holding, Note, Resolution, State, View};

/// The finest resolution at which agents choose.
pub const FINEST: Resolution = Resolution::clamped(10);

/// Holds what it was last told to.
#[derive(Debug, Clone)]
pub struct Agent {
    holding: Holding,
    announced: Note,
}

impl Policy for Agent {
    const NAME: &'static str = "agent";
    const SENSES: bool = true;
    type Options = NoOptions;

    fn new(_: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
        Self { holding: Holding::default(), announced: Note::None }
    }

    fn holding(&self) -> &Holding {
        &self.holding
    }

    fn beacon_note(&self) -> Note {
        self.announced.clone()
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        let mut counts: Vec<u8> = Vec::new();
        for_each_heard(view, |cell, slots| {
            counts.resize(slots * view.settings.channels.get() as usize, 0);
            counts[cell] = counts[cell].saturating_add(1);
        });
        Note::Bytes(counts.into())
    }

    fn decide(&mut self, _: &View<'_>, _: &mut Stream) {}

    fn is_content(&self) -> bool {
        false
    }

    /// All of its slots are of one resolution.
    fn hold(&mut self, holding: Holding) {
        if holding == self.holding {
            return;
        }
        let slots = holding.first().map_or(0, |state| state.slot.resolution().slot_count());
        let mut choice = vec![0; slots as usize];
        holding.iter().for_each(|it| choice[it.slot.index() as usize] = it.channel.0 + 1);
        (self.holding, self.announced) = (holding, Note::Bytes(choice.into()));
    }
}

/// `choice` is as in a beacon.
pub fn holding(choice: &[u8], resolution: Resolution) -> Holding {
    let held = resolution.slots().zip(choice).filter(|&(_, &chosen)| chosen > 0);
    let states: Vec<_> =
        held.map(|(slot, chosen)| State { channel: Channel(chosen - 1), slot }).collect();
    Holding::new(&states).unwrap_or_default()
}

/// Calls `visit` for each cell that a peer sends in by its latest beacon, with the number of slots.
pub fn for_each_heard(view: &View<'_>, mut visit: impl FnMut(usize, usize)) {
    for peer in view.peers.iter().filter(|peer| peer.beacon.state.is_some()) {
        let choice = bytes(&peer.beacon.note);
        for (slot, &chosen) in choice.iter().enumerate().filter(|&(_, &chosen)| chosen > 0) {
            visit(usize::from(chosen - 1) * choice.len() + slot, choice.len());
        }
    }
}

/// Those of a beacon or a digest. There may be none if they would all be 0.
pub fn bytes(note: &Note) -> &[u8] {
    if let Note::Bytes(bytes) = note { bytes } else { &[] }
}
