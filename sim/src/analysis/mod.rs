//! What can be said of a network with a global view, to set beside what the stations achieve.

pub mod aloha;
pub mod bounds;
pub mod by_load;
pub mod chordal;
pub mod clique;
pub mod colouring;
pub mod facts;
mod greedy;
mod rivals;
pub mod schedule;
