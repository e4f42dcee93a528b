//! Topology files of every format, as their producers write them and as people save them.

mod graphs;
mod input;
mod limits;
mod properties;
mod saved;
mod spatial;
mod tables;
mod traces;
