//! `--ip`: Debian's own programs over the emulated radio.

mod commands;
mod lifetime;
mod traffic;
mod user;

pub use user::{LINE, replies};
