//! The `claim` protocol on whole networks, judged by the reception rule.

mod trial;

mod change;
mod colouring;
mod faults;
mod figures;
mod shapes;
