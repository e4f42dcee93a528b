//! The paper's theorems and figures, against definitions that are written out here in full.

mod networks;

mod bounds;
mod cliques;
mod protocols;
mod schedules;
mod throughput;
