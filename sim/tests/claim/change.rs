//! Links and stations come and go in a network that has settled.

use crate::trial::{CROWDED, Trial, graph, median};
use slotmesh_sim::graph::Graph;

const CHANGE: usize = 70;
/// A change alters crowds two hops away, and those set the bounds for another two.
const REACH: u32 = 4;
/// Long, so that much of it is out of reach.
const STRIP: &str = "topology.poisson = { dimensions = 1, side = 30, density = 5 }";

fn after(seed: u64, network: &str, change: &str) -> Trial {
    Trial::settled(seed, &format!("{network}\nevents = [{{ cycle = {CHANGE}, {change} }}]"))
}

fn hops_from(graph: &Graph, sources: &[u32]) -> Vec<u32> {
    let mut hops = vec![u32::MAX; graph.names().len()];
    let mut queue: std::collections::VecDeque<_> = sources.iter().map(|&at| (at, 0)).collect();
    while let Some((station, distance)) = queue.pop_front() {
        if distance < hops[station as usize] {
            hops[station as usize] = distance;
            queue.extend(graph.peers(station).iter().map(|&peer| (peer, distance + 1)));
        }
    }
    hops
}

/// Checks that no guaranteed slot moved far from `sources`. Gives the cycles with collisions.
fn recovery_near(trial: &Trial, sources: &[u32]) -> u32 {
    let hops = hops_from(trial.graph.as_ref().unwrap(), sources);
    for holdings in &trial.holdings[CHANGE - 1..] {
        for (station, before) in trial.holdings[CHANGE - 2].iter().enumerate() {
            let stayed = holdings[station].guaranteed() == before.guaranteed();
            assert!(stayed || hops[station] <= REACH, "{station} is {} hops away", hops[station]);
        }
    }
    assert!(trial.relapses() <= 1);
    trial.outcome.changes[0].cycles_to_recover.unwrap()
}

#[test]
fn a_new_link_is_mended_at_once_and_nearby() {
    let recoveries = [CROWDED, STRIP].into_iter().flat_map(|network| {
        (1..=3).map(move |seed| {
            let graph = graph(seed, network);
            let near = graph.stations().max_by_key(|&at| graph.peers(at).len()).unwrap();
            let hops = hops_from(&graph, &[near]);
            let far = graph.stations().find(|&station| hops[station as usize] == 3).unwrap();
            let link = format!("link_up = ['{}', '{}']", graph.name(near), graph.name(far));
            recovery_near(&after(seed, network, &link), &[near, far])
        })
    });
    // docs/results/schedules.md has 1 for any two stations, and these links end at the busiest one.
    assert!(median(recoveries) <= 2);
}

#[test]
fn a_newcomer_gets_its_slot_at_once() {
    let places = [(CROWDED, "[3, 3]"), (STRIP, "[15]")];
    let recoveries = places.into_iter().flat_map(|(network, at)| {
        (1..=3).map(move |seed| {
            let trial = after(seed, network, &format!("join = {{ station = 'new', at = {at} }}"));
            recovery_near(&trial, &[trial.outcome.station_count as u32 - 1])
        })
    });
    assert_eq!(median(recoveries), 2);
}

#[test]
fn the_time_of_a_leaver_is_reclaimed_without_a_collision() {
    for seed in 1..=3 {
        let leaver = graph(seed, CROWDED).name(0).clone();
        assert_eq!(after(seed, CROWDED, &format!("leave = '{leaver}'")).relapses(), 0);
    }
}

#[test]
fn guaranteed_slots_widen_without_a_collision_when_the_crowd_thins() {
    // Nine stations in two hops need sixteenths, and eight need eighths.
    let star = "topology.star = { leaves = 8 }";
    for (seed, delay) in (1..=40).zip([0, 3].into_iter().cycle()) {
        let leaver = graph(seed, star).name(1).clone();
        let slow = format!("{{ cycle = 60, link_model = {{ delay = {delay} }} }}");
        let events = format!("events = [{slow}, {{ cycle = {CHANGE}, leave = '{leaver}' }}]");
        let trial = Trial::settled(seed, &format!("{star}\n{events}"));
        assert_eq!(trial.relapses(), 0, "seed {seed}");
        assert!(trial.outcome.stations.iter().all(|station| station.share == 0.125));
    }
}
