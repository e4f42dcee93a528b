//! The protocols under a radio.

use crate::sim;
use rayon::prelude::*;
use slotmesh_sim::outcome::{Ending, Outcome};

const DENSE: &str = "topology.poisson = { side = 10, density = 5 }";
/// About 110 stations.
const SMALL: &str = "topology.poisson = { side = 6, density = 3 }";

/// It must settle, and every sender must have a slot.
#[track_caller]
fn claim(seed: u64, toml: &str) -> Outcome {
    let outcome = sim(&format!("seed = {seed}\nprotocol.name = 'claim'\n{toml}"));
    assert_eq!((outcome.ending, outcome.colliding), (Ending::Settled, 0), "seed {seed}: {toml}");
    assert!(outcome.stations.iter().all(|it| it.receivers.is_empty() || !it.slots.is_empty()));
    outcome
}

fn mean(outcomes: &[Outcome], figure: impl Fn(&Outcome) -> f64) -> f64 {
    outcomes.iter().map(figure).sum::<f64>() / outcomes.len() as f64
}

#[test]
fn vote_ends_once_it_is_still_with_most_stations_spoilt() {
    let outcome = sim(&format!("{DENSE}\nradio = {{}}"));
    assert_eq!((outcome.ending, outcome.succeeded()), (Ending::Stalled, false));
    assert_eq!(outcome.fingerprint, sim(DENSE).fingerprint, "it stays the paper's");
    assert_eq!((outcome.colliding, outcome.station_count), (452, 511));
    assert!((outcome.dead_link_ratio.unwrap() - 0.20).abs() < 0.01);
    assert!((outcome.throughput - 0.367).abs() < 0.001);
}

/// The figures of docs/results/radio.md, on the first of its networks.
#[test]
fn claim_ends_clear_at_density_five() {
    let outcomes: Vec<_> = (1..=6)
        .into_par_iter()
        .map(|seed| claim(seed, &format!("{DENSE}\nradio = {{}}")))
        .collect();
    let cycles = mean(&outcomes, |it| it.converged_at.unwrap().into());
    let (throughput, share) =
        (mean(&outcomes, |it| it.throughput), mean(&outcomes, |it| it.geometric_mean_share));
    assert!(
        cycles <= 60.0 && throughput >= 0.34 && share >= 0.018,
        "{cycles} {throughput} {share}"
    );
}

#[test]
fn claim_ends_clear_under_other_radios_links_and_traffic() {
    let settings = [
        "radio.path_loss.exponent = 4",
        "radio.path_loss.model = 'free_space'",
        "radio.threshold = 10",
        "radio.threshold = -5",
        "radio.margin = 0",
        "radio.shadowing = 6",
        "radio.powers = { 3 = -25, 50 = -30, 60 = -48 }",
        "radio = {}\nlink.loss = 0.2",
        "radio = {}\nlink = { loss = 0.2, burst = 4, delay = 2, jitter = 2, duplicate = 0.2 }",
        "radio = {}\ntraffic.multicast = 0.3",
        "radio = {}\nprotocol.channels = 3\ntraffic.multicast = 0.6",
        "radio = {}\nprotocol.channels = 3\nprotocol.one_tuner = true",
        "radio = {}\nmotion = { speed = 0.05, until = 60 }",
    ];
    settings.into_par_iter().enumerate().for_each(|(seed, setting)| {
        claim(seed as u64, &format!("{SMALL}\n{setting}"));
    });
}

#[test]
fn claim_recovers_from_any_state() {
    (1..=8).into_par_iter().for_each(|seed| {
        let place = "place = { station = 9, slot = '' }";
        let events =
            format!("[{{ cycle = {}, scramble = true }}, {{ cycle = 200, {place} }}]", 20 + seed);
        let outcome = claim(seed, &format!("{SMALL}\nradio = {{}}\nevents = {events}"));
        assert!(outcome.throughput > 0.28, "seed {seed}: {}", outcome.throughput);
    });
}

#[test]
fn a_newcomer_gets_its_part_of_a_full_cycle() {
    let join = "{ cycle = 100, join = { station = 'n', at = [0.5, 0.5] } }";
    let outcome = claim(1, &format!("topology.line.stations = 2\nradio = {{}}\nevents = [{join}]"));
    let shares: Vec<f64> = outcome.stations.iter().map(|it| it.share).collect();
    assert!(
        shares.iter().all(|&share| share > 0.15) && shares.iter().sum::<f64>() > 0.9,
        "{shares:?}"
    );
    for seed in 1..=4 {
        claim(seed, &format!("{SMALL}\nradio = {{}}\nevents = [{}]", join.replace("0.5", "3")));
    }
}

/// The first pair is close together and never disturbed, and no message of the second reaches it.
#[test]
fn stations_that_no_message_reaches_leave_room_for_a_guaranteed_slot() {
    let events = "{ cycle = 1, move = { station = 1, to = [0.05] } }, \
                  { cycle = 100, join = { station = 'c', at = [1.2] } }, \
                  { cycle = 100, join = { station = 'd', at = [2.2] } }";
    for seed in 1..=5 {
        claim(seed, &format!("topology.line.stations = 2\nradio = {{}}\nevents = [{events}]"));
    }
}

#[test]
fn where_cells_cannot_hold_everyone_it_goes_finer() {
    // All peers of each other, and then few peers but one sender at a time.
    for network in [
        "topology.poisson = { side = 0.5, density = 700 }\nradio = {}",
        "topology.grid = { rows = 12, columns = 12 }\nradio = { threshold = 40, margin = 1 }",
    ] {
        let outcome = claim(1, network);
        assert!(outcome.station_count > 128);
        assert!(outcome.stations.iter().any(|it| it.slots[0].slot.resolution().bits() > 7));
        assert!(outcome.stations.iter().map(|it| it.share).sum::<f64>() > 0.5, "{network}");
    }
}

#[test]
fn a_run_is_the_same_on_any_number_of_threads() {
    let toml = "cycles = 9\nprotocol.name = 'claim'\ntopology.poisson = { side = 20, density = 3 }\nradio.shadowing = 2";
    let on = |threads| {
        rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(|| sim(toml))
    };
    let one = on(1);
    assert!(one.station_count > 1_000);
    assert_eq!(one, on(3));
}
