//! The caller's side of `ctl`: finds a run, and sends it one request.

mod client;
mod registry;

pub use client::call;
pub use registry::{Registration, find, folder, runs};
