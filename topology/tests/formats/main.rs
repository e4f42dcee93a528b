//! Topology files of every format, as their producers write them and as people save them.

mod adjacency;
mod cases;
mod evidence;
mod graphs;
mod input;
mod limits;
mod networkx;
mod properties;
mod routers;
mod saved;
mod simulators;
mod soundness;
mod spatial;
mod tables;
mod traces;
mod tracks;
