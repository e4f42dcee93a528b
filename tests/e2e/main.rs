//! The real binary, end to end. One test binary links faster than many.

mod product;
mod running;

mod check;
mod ctl;
mod docker;
mod engines;
mod faults;
mod hosts;
mod input;
mod inspect;
mod lifetime;
mod results;
mod strangers;
mod sweep;
