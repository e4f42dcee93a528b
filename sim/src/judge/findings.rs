//! What the judge finds.

use serde::{Deserialize, Serialize};
use slotmesh_proto::State;

/// Why a reception is spoilt.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Cause {
    /// The receiver itself is sending.
    HalfDuplex,
    /// A second station that the receiver hears is sending on the same channel, or, if the receiver
    /// has one tuner, is sending to it on any. Under a physical radio: all other senders together
    /// are too strong.
    HiddenTerminal,
}

/// `spoiler` keeps `receiver` from receiving `sender`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Collision<Id = u32> {
    /// The station that is not received.
    pub sender: Id,
    /// The station that is in the way. Under a physical radio, the strongest of them.
    pub spoiler: Id,
    /// Where it happens.
    pub receiver: Id,
    /// How.
    pub cause: Cause,
}

impl Collision {
    /// The same with each station's number turned into an `Id`.
    pub(crate) fn map<Id>(self, id: impl Fn(u32) -> Id) -> Collision<Id> {
        let Self { sender, spoiler, receiver, cause } = self;
        Collision { sender: id(sender), spoiler: id(spoiler), receiver: id(receiver), cause }
    }
}

/// How one station is received at another under a physical radio.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Reception<Id = u32> {
    /// The station that sends.
    pub sender: Id,
    /// The station that it sends to.
    pub receiver: Id,
    /// The sender's slot that holds its worst instant.
    #[serde(flatten)]
    pub state: State,
    /// The sender's power at the receiver, in dBm.
    pub signal: f64,
    /// At the worst instant, in dB.
    pub sinr: f64,
    /// The strongest three at that instant.
    pub interferers: Vec<Interferer<Id>>,
    /// The part of the cycle in which the sender is received.
    pub received: f64,
    /// Whether the SINR falls below the threshold at some time.
    pub drowned: bool,
    /// Whether the receiver sends at the same time as the sender.
    pub half_duplex: bool,
    /// Whether another station sends to the receiver's one tuner at the same time.
    pub contested: bool,
}

/// A station that sends at the same time and on the same channel as another.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Interferer<Id = u32> {
    /// Who it is.
    pub station: Id,
    /// At the receiver, in dBm.
    pub power: f64,
}

impl<Id> Reception<Id> {
    /// Whether any of the sender's time is lost.
    pub fn is_spoilt(&self) -> bool {
        self.drowned || self.half_duplex || self.contested
    }
}

impl Reception {
    /// The same with each station's number turned into an `Id`.
    pub fn map<Id>(self, id: impl Fn(u32) -> Id) -> Reception<Id> {
        let Self { state, signal, sinr, received, drowned, half_duplex, contested, .. } = self;
        let interferer = |it: Interferer| Interferer { station: id(it.station), power: it.power };
        let interferers = self.interferers.into_iter().map(interferer).collect();
        let (sender, receiver) = (id(self.sender), id(self.receiver));
        Reception {
            sender,
            receiver,
            state,
            signal,
            sinr,
            interferers,
            received,
            drowned,
            half_duplex,
            contested,
        }
    }
}
