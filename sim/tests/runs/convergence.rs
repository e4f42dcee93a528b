//! How `vote` fares on Poisson networks, and the stalls that its added rules mend.

use crate::{assert_settled_within_bounds, bits, sim};
use rayon::prelude::*;
use slotmesh_sim::outcome::Outcome;

fn poisson(dimensions: u32, density: u32, seed: u32, more: &str) -> Outcome {
    let side = if dimensions == 1 { 50 } else { 10 };
    let poisson = format!("{{ dimensions = {dimensions}, side = {side}, density = {density} }}");
    sim(&format!("seed = {seed}\ntopology.poisson = {poisson}\n{more}"))
}

fn settle_all(dimensions: u32, density: u32, seeds: u32) -> Vec<Outcome> {
    let seeds = (1..=seeds).into_par_iter();
    let outcomes: Vec<Outcome> = seeds.map(|seed| poisson(dimensions, density, seed, "")).collect();
    outcomes.iter().for_each(assert_settled_within_bounds);
    outcomes
}

/// Of an even number of runs.
fn median_cycles(outcomes: &[Outcome]) -> f64 {
    let mut times: Vec<u32> = outcomes.iter().map(|it| it.converged_at.unwrap()).collect();
    times.sort_unstable();
    f64::from(times[times.len() / 2 - 1] + times[times.len() / 2]) / 2.0
}

/// docs/results/schedules.md has twice the seeds.
#[test]
fn a_hundred_networks_on_a_line_settle() {
    let medians: Vec<f64> =
        (1..=10).map(|density| median_cycles(&settle_all(1, density, 10))).collect();
    assert!((medians[0] - 14.0).abs() <= 10.0 && (medians[9] - 151.5).abs() <= 10.0, "{medians:?}");
}

/// The first figures are over 40 seeds, and docs/results/schedules.md has 50. The reference is an
/// independent model with a global view.
#[test]
fn a_hundred_networks_on_a_square_settle_near_the_reference_figures() {
    for (density, cycles, throughput, reference) in [
        (1, 50.0, 0.424, Some((66.0, 0.43))),
        (2, 130.5, 0.446, Some((130.0, 0.44))),
        (3, 168.0, 0.455, Some((156.0, 0.46))),
        (4, 174.5, 0.451, None),
        (5, 193.5, 0.456, Some((191.0, 0.46))),
    ] {
        let outcomes = settle_all(2, density, 20);
        let median = median_cycles(&outcomes);
        let mean = outcomes.iter().map(|outcome| outcome.throughput).sum::<f64>() / 20.0;
        let found = format!("density {density}: {median} cycles, throughput {mean}");
        assert!(
            (median / cycles - 1.0).abs() < 0.14 && (mean - throughput).abs() < 0.002,
            "{found}"
        );
        if let Some((cycles, throughput)) = reference {
            assert!((median - cycles).abs() <= 20.0 && (mean - throughput).abs() < 0.01, "{found}");
        }
    }
}

#[test]
fn stations_at_their_upper_bound_stall_unless_they_evict() {
    let stalled = poisson(1, 3, 61, "protocol = { patience = 0, evict = false }");
    let stuck: Vec<_> =
        stalled.stations.iter().filter(|s| s.half_duplex || s.hidden_terminal).collect();
    assert_eq!(stuck.len(), 2);
    assert!(stuck.iter().all(|station| bits(station) == station.bounds.upper.bits()));
    assert_settled_within_bounds(&poisson(1, 3, 61, "protocol.patience = 0"));
}

fn stalls(protocol: &str) -> usize {
    let more = format!("cycles = 700\nprotocol = {{ {protocol} }}");
    (1..=10).into_par_iter().filter(|&seed| poisson(2, 2, seed, &more).colliding > 0).count()
}

#[test]
fn twins_stall_without_the_coin() {
    assert!(stalls("gamma = 1.5, patience = 0, coin = false") >= 5);
    assert_eq!(stalls("gamma = 1.5, patience = 0"), 0);
}

#[test]
fn a_run_is_the_same_on_any_number_of_threads() {
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            sim("cycles = 12\nlink.loss = 0.1\ntopology.poisson = { side = 40, density = 2 }")
        })
    };
    let one = on(1);
    assert!(one.station_count > 3_000);
    assert_eq!(one, on(3));
}
