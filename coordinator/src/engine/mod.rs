//! What carries messages between stations: memory, or processes and UDP.

pub mod net;

pub use slotmesh_sim::engine::*;
