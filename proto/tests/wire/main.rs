//! Datagrams: their exact bytes, and what becomes of wrong ones.

mod data;
mod exercise;
mod golden;
mod mangled;

use slotmesh_proto::wire::{Envelope, RunId};
use slotmesh_proto::{Cycle, StationId};

const ENVELOPE: Envelope = Envelope {
    run: RunId(0x0102_0304_0506_0708),
    sender: StationId(9),
    cycle: Cycle(10),
    serial: 11,
};
