//! The real binary, end to end. One test binary links faster than many.

mod product;
mod running;

mod check;
mod inspect;
mod results;
mod sweep;
mod ctl;
mod engines;
mod faults;
mod input;
mod lifetime;
mod strangers;
