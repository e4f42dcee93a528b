//! The `claim` protocol on whole networks, judged by the reception rule.

mod trial;

mod change;
mod colouring;
mod demand;
mod faults;
mod figures;
mod motion;
mod shapes;
mod unicast;
