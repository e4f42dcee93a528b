//! The real binary, end to end. One test binary links faster than many.

mod product;
mod running;
mod web;

mod browser;
mod capture;
mod check;
mod compatibility;
mod counters;
mod ctl;
mod dashboard;
mod docker;
mod engines;
mod export;
mod faults;
mod hosts;
mod input;
mod inspect;
mod interrupts;
mod lifetime;
mod memory;
mod ownership;
mod packets;
mod pictures;
mod programs;
mod radio;
mod random;
mod receptions;
mod report;
mod results;
mod shards;
mod strangers;
mod summary;
mod suspension;
mod sweep;
mod traces;
