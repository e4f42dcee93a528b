//! The figures of docs/claim.md, on the first few of its networks.

use crate::trial::{Trial, median, scenario};
use slotmesh_proto::Protocol;

const NETWORK: &str = "topology.poisson = { side = 10, density = 5 }";

#[test]
fn it_beats_voting_at_density_five() {
    let claims: Vec<Trial> = (1..=4).map(|seed| Trial::settled(seed, NETWORK)).collect();
    assert!(median(claims.iter().map(Trial::converged_at)) <= 12);
    let throughput = claims.iter().map(|claim| claim.outcome.throughput).sum::<f64>() / 4.0;
    assert!(throughput >= 0.72, "{throughput}");
    for claim in &claims {
        assert_eq!(claim.relapses(), 0);
        assert!(claim.outcome.cycles <= 80, "{}", claim.outcome.cycles);
    }

    for (seed, claim) in (1..=2).zip(&claims) {
        let mut voting = scenario(seed, NETWORK);
        voting.protocol.name = Protocol::Vote;
        let vote = Trial::run(voting);
        assert!(claim.outcome.geometric_mean_share >= 1.25 * vote.outcome.geometric_mean_share);
        let steady = claim.records.last().unwrap().wire_bytes;
        assert!(claim.outcome.wire_bytes.max(steady) <= 3.0 * vote.outcome.wire_bytes);
    }
}

#[test]
fn it_converges_with_a_third_of_the_messages_lost() {
    let lossy = format!("{NETWORK}\nlink.loss = 0.3");
    assert!(median((1..=3).map(|seed| Trial::settled(seed, &lossy).converged_at())) <= 60);
}

#[test]
fn a_hundred_times_the_stations_take_at_most_twice_the_cycles() {
    let converged_at = |seed, side: u32| {
        let toml = format!("cycles = 14\ntopology.poisson = {{ side = {side}, density = 5 }}");
        Trial::run(scenario(seed, &toml)).converged_at()
    };
    assert!(converged_at(1, 40) <= 2 * median((1..=5).map(|seed| converged_at(seed, 4))));
}
