//! The names of the files in a sweep's folder, other than its plots.

pub(super) const JOURNAL: &str = "sweep.journal";
pub(super) const SHARDS: &str = "sweep.shards";
pub(super) const RUNS: &str = "runs.csv";
pub(super) const SUMMARY: &str = "summary.csv";
