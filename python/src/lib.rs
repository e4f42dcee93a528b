//! `slotmesh._native`: what the Python package does inside the interpreter. That is the environment
//! for learning agents, and the reading and drawing of results. `slotmesh/_native.pyi` has its types.

#![cfg(feature = "module")]

mod agent;
mod episode;
mod module;
mod observation;
mod worker;
