//! The protocols of slotmesh as pure state machines: no sockets, clock, threads or global
//! randomness.
//!
//! A [`Station`] goes through three steps in each cycle. It sends a [`Beacon`] with its state, then
//! a [`Digest`] of the beacons it heard, and then it decides on its next state. The caller is the
//! air. Here two stations hear each other until their slots are apart:
//!
//! ```
//! use slotmesh_proto::{Cycle, Settings, Station, StationId};
//! use std::sync::Arc;
//!
//! let settings = Arc::new(Settings::default());
//! let seed = 1;
//! let mut a = Station::new(StationId(0), settings.clone(), seed);
//! let mut b = Station::new(StationId(1), settings, seed);
//!
//! for cycle in (1..=100).map(Cycle) {
//!     let (from_a, from_b) = (a.beacon(cycle).clone(), b.beacon(cycle).clone());
//!     a.hear_beacon(b.id(), cycle, &from_b);
//!     b.hear_beacon(a.id(), cycle, &from_a);
//!
//!     let (from_a, from_b) = (a.digest().clone(), b.digest().clone());
//!     a.hear_digest(b.id(), cycle, &from_b);
//!     b.hear_digest(a.id(), cycle, &from_a);
//!
//!     a.decide();
//!     b.decide();
//! }
//!
//! let (slot_a, slot_b) = (a.holding()[0].slot, b.holding()[0].slot);
//! assert!(!slot_a.overlaps(slot_b));
//! assert_eq!(slot_a.share() + slot_b.share(), 1.0);
//! ```
//!
//! An [`EmulatedStation`] puts a station behind a topology mask and an emulated [`LinkModel`].
//! [`wire`] turns messages into datagrams, and [`data`] puts packets into the slots. A protocol of your own is a [`policy::Policy`].

#![warn(missing_docs)]

mod aloha;
mod assignment;
mod bounded;
mod cells;
pub mod chance;
mod claim;
mod codec;
mod counts;
pub mod data;
mod emulated;
mod fixed;
mod holding;
mod ids;
mod link;
mod liveness;
mod marks;
mod message;
mod note;
pub mod policy;
mod protocols;
pub mod radio;
mod report;
mod settings;
mod slot;
mod state;
mod station;
mod view;
mod vote;
pub mod wire;

pub use assignment::{Assignment, Order};
pub use bounded::{Count, Decibels, OutOfRange, Probability, Real};
pub use emulated::EmulatedStation;
pub use holding::{Holding, Overlap};
pub use ids::{Cycle, StationId, Step};
pub use link::{Audible, LinkModel};
pub use message::{Beacon, Digest, Entry, Message, Notice, Receivers};
pub use note::Note;
pub use note::auction::{Ruling, Stake};
pub use note::demand::{Demand, Usage};
pub use note::sensing::{Feedback, Request};
pub use protocols::{ProtocolError, Protocols};
pub use report::{LinkEffects, Report};
pub use settings::{BadProtocolName, Options, Protocol, ProtocolName, ResolutionRule, Settings};
pub use slot::{BadSlot, Resolution, Slot};
pub use state::{Channel, State};
pub use station::Station;
pub use view::{Bounds, Peer, Rival, View};

#[doc(hidden)]
pub use {EmulatedStation as Rig, LinkEffects as Carried};
