//! The figures of docs/results/schedules.md, on the first few of its networks.
//!
//! Those are over 50 seeds, so each margin is what a sample this small needs.

use crate::trial::{Trial, median, scenario};
use slotmesh_proto::Protocol;
use slotmesh_sim::outcome::Outcome;

const NETWORK: &str = "topology.poisson = { side = 10, density = 5 }";

fn mean(trials: &[Trial], figure: fn(&Outcome) -> f64) -> f64 {
    trials.iter().map(|trial| figure(&trial.outcome)).sum::<f64>() / trials.len() as f64
}

#[track_caller]
fn assert_near(measured: f64, documented: f64, margin: f64) {
    assert!((measured - documented).abs() <= margin, "{measured} is not {documented}");
}

#[test]
fn it_beats_voting_at_density_five() {
    let claims: Vec<Trial> = (1..=4).map(|seed| Trial::settled(seed, NETWORK)).collect();
    let mut cycles: Vec<u32> = claims.iter().map(Trial::converged_at).collect();
    cycles.sort_unstable();
    assert!(cycles[1] == 4 && cycles[3] <= 5, "{cycles:?}");
    assert_eq!(median(claims.iter().map(|claim| claim.outcome.convergence_time)), 47);
    assert_near(mean(&claims, |it| it.throughput), 0.727, 0.005);
    assert_near(mean(&claims, |it| it.fairness), 0.63, 0.02);
    assert_near(mean(&claims, |it| it.wire_bytes), 247.0, 4.0);
    let steady = claims.iter().map(|claim| claim.records.last().unwrap().wire_bytes);
    assert_near(steady.sum::<f64>() / 4.0, 213.0, 4.0);
    for claim in &claims {
        assert_eq!(claim.relapses(), 0);
        assert!(claim.outcome.cycles <= 60, "{}", claim.outcome.cycles);
    }

    let votes = [1, 2].map(|seed| {
        let mut voting = scenario(seed, NETWORK);
        voting.protocol.name = Protocol::Vote;
        Trial::run(voting)
    });
    assert_near(mean(&votes, |it| it.throughput), 0.457, 0.01);
    assert_near(mean(&votes, |it| it.fairness), 0.88, 0.02);
    assert_near(mean(&votes, |it| it.wire_bytes), 164.0, 4.0);
    for (claim, vote) in claims.iter().zip(&votes) {
        let gain = claim.outcome.geometric_mean_share / vote.outcome.geometric_mean_share;
        assert_near(gain, 1.37, 0.04);
    }
}

#[test]
fn it_converges_with_a_third_of_the_messages_lost() {
    let lossy = format!("{NETWORK}\nlink.loss = 0.3");
    let trials = [1, 2, 3].map(|seed| Trial::settled(seed, &lossy));
    assert_near(median(trials.iter().map(Trial::converged_at)).into(), 7.0, 1.0);
    assert_near(mean(&trials, |it| it.throughput), 0.653, 0.008);
}

#[test]
fn a_hundred_times_the_stations_take_one_cycle_more() {
    let converged_at = |seed, side: u32| {
        let toml = format!("cycles = 14\ntopology.poisson = {{ side = {side}, density = 5 }}");
        Trial::run(scenario(seed, &toml)).converged_at()
    };
    assert_eq!([median((1..=5).map(|seed| converged_at(seed, 4))), converged_at(1, 40)], [4, 5]);
}
