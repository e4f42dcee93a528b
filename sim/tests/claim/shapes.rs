//! Networks whose best schedule is known, and those that strain a rule.

use crate::trial::{CROWDED, SPARSE, Trial};

fn clique(stations: u32) -> String {
    format!("topology = {{ line = {{ stations = {stations} }}, range = {stations} }}")
}

#[test]
fn a_clique_shares_out_the_whole_cycle() {
    for stations in [2, 3, 16, 17, 64] {
        let outcome = Trial::settled(1, &clique(stations)).outcome;
        assert_eq!(outcome.throughput, f64::from(stations - 1) / f64::from(stations));
        assert!(outcome.fairness > 0.8, "{stations}: {}", outcome.fairness);
    }
}

#[test]
fn slots_finer_than_a_cell_are_packed_to_leave_cells_whole() {
    let star = Trial::settled(1, "topology.star = { leaves = 300 }");
    assert!(star.converged_at() <= 12);
    assert!(star.outcome.stations[0].share > 0.3, "{}", star.outcome.stations[0].share);
    assert!(Trial::settled(1, &clique(130)).outcome.throughput > 0.85);
}

#[test]
fn a_ring_of_five_and_a_line_settle() {
    for seed in 1..=10 {
        assert_eq!(
            Trial::settled(seed, "topology.ring = { stations = 5 }").outcome.throughput,
            0.4
        );
        Trial::settled(seed, "topology.line = { stations = 12 }");
    }
}

#[test]
fn more_channels_carry_more() {
    let on = |channels| Trial::settled(1, &format!("{CROWDED}\nprotocol.channels = {channels}"));
    let throughputs = [1, 2, 4, 64].map(|channels| on(channels).outcome.throughput);
    assert!(throughputs.is_sorted() && throughputs[1] > 1.3 * throughputs[0], "{throughputs:?}");
}

#[test]
fn a_silent_station_keeps_its_senders_apart() {
    let network = "topology.links = [['a', 'relay'], ['relay', 'b']]";
    let outcome = Trial::settled(1, &format!("{network}\ntraffic.receivers.relay = []")).outcome;
    let shares: Vec<f64> = outcome.stations.iter().map(|station| station.share).collect();
    assert_eq!(shares, [0.5, 0.0, 0.5]);
}

#[test]
fn a_station_can_fall_silent_and_speak_again() {
    let network = "topology.links = [['a', 'b'], ['b', 'c'], ['c', 'd']]";
    let to =
        |cycle, to| format!("{{ cycle = {cycle}, receivers = {{ station = 'b', to = {to} }} }}");
    for seed in 1..=12 {
        let events = [to(seed + 4, "[]"), to(70, "['a']"), to(140, "['c']")];
        Trial::settled(seed, &format!("{network}\nevents = [{}]", events.join(",")));
    }
}

#[test]
fn extra_time_is_merged_into_the_fewest_slots() {
    for station in Trial::settled(1, SPARSE).outcome.stations {
        let mut parents: Vec<u32> = station.slots[1..].iter().map(|s| s.slot.code() / 2).collect();
        parents.sort_unstable();
        assert!(parents.windows(2).all(|pair| pair[0] != pair[1]), "{station:?}");
    }
}
