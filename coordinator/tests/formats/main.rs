//! Topology files of every format, as their producers write them and as people save them.

mod spatial;
