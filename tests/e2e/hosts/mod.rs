//! One network across test hosts, each a network namespace.

mod addresses;
mod admission;
mod lan;
mod mishaps;
mod programs;
mod reach;
mod real_time;
