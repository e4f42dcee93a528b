//! The real binary, end to end. One test binary links faster than many.

mod product;

mod check;
mod inspect;
mod results;
mod sweep;
