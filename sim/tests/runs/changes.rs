//! Events, motion, and how stations cope with them.

use crate::{assert_settled_within_bounds, bits, history, sim, station};
use slotmesh_sim::outcome::Outcome;
use slotmesh_topology::name::Name;

/// `events` are inline tables.
fn run(head: &str, events: &[&str]) -> Outcome {
    sim(&format!("{head}\nevents = [{}]", events.join(", ")))
}

fn ids(names: &[Name]) -> Vec<&str> {
    names.iter().map(Name::as_str).collect()
}

const PAIRS: &str = "topology.links = [['a', 'b'], ['c', 'd']]";

#[test]
fn a_new_link_collides_in_its_very_cycle_and_the_recovery_is_measured() {
    let (outcome, cycles) =
        history(&format!("{PAIRS}\nevents = [{{ cycle = 300, link_up = ['b', 'c'] }}]"));
    assert_settled_within_bounds(&outcome);
    assert_eq!((cycles[298].links, cycles[298].colliding), (2, Some(0)));
    assert!(cycles[299].links == 3 && cycles[299].colliding > Some(0));
    let [change] = &outcome.changes[..] else { panic!("{:?}", outcome.changes) };
    assert_eq!((change.cycle, &*change.change), (300, r#"link_up = ["b", "c"]"#));
    assert_eq!(change.cycles_to_recover.map(|cycles| 300 + cycles), outcome.converged_at);
    assert_eq!(change.moved, 4, "all go from halves to quarters");
}

#[test]
fn a_change_that_hurts_nobody_moves_nobody() {
    let events = [
        "{ cycle = 100, loss = 0.05 }",
        "{ cycle = 200, link_loss = { from = 'a', to = 'b', loss = 0.1 } }",
    ];
    let outcome = run(PAIRS, &events);
    let changes: Vec<_> =
        outcome.changes.iter().map(|c| (c.cycle, c.cycles_to_recover, c.moved)).collect();
    assert_eq!(changes, [(100, Some(0), 0), (200, Some(0), 0)]);
}

#[test]
fn stations_return_to_a_coarse_resolution_when_a_crowd_leaves() {
    let leave: Vec<String> =
        (3..=20).map(|leaf| format!("{{ cycle = 600, leave = {leaf} }}")).collect();
    let leave: Vec<&str> = leave.iter().map(String::as_str).collect();
    assert!(
        run("topology.star.leaves = 20", &[]).stations.iter().all(|station| bits(station) == 5)
    );
    let outcome = run("topology.star.leaves = 20", &leave);
    assert_settled_within_bounds(&outcome);
    assert_eq!(outcome.stations.iter().map(bits).collect::<Vec<_>>(), [2, 2, 2]);
    assert_eq!(outcome.absent.len(), 18);
}

#[test]
fn a_peer_is_remembered_for_a_while_and_then_forgotten() {
    let (_, cycles) = history(
        "topology.links = [['a', 'b']]\nprotocol.memory = 30\nevents = [{ cycle = 100, leave = 'b' }]",
    );
    // The digest names `b` for as long as it is remembered.
    let forgotten = cycles.iter().skip(100).find(|cycle| cycle.paper_bits < 3.0).unwrap();
    assert_eq!(forgotten.cycle, 130);
}

#[test]
fn two_networks_that_settled_apart_settle_together() {
    let left: Vec<u32> = (0..64).filter(|at| at % 8 < 4).collect();
    for seed in 1..=10 {
        let events = format!(
            "events = [{{ cycle = 1, partition = {left:?} }}, {{ cycle = 700, heal = true }}]"
        );
        let (outcome, cycles) = history(&format!(
            "seed = {seed}\ntopology = {{ grid = {{ rows = 8, columns = 8 }}, range = 1.5 }}\n{events}"
        ));
        assert_eq!((cycles[698].colliding, cycles[699].links - cycles[698].links), (Some(0), 22));
        assert!(cycles[699].colliding > Some(0));
        assert_settled_within_bounds(&outcome);
    }
}

#[test]
fn a_one_way_link_interferes_and_carries_nothing() {
    for seed in 1..=20 {
        let head =
            format!("seed = {seed}\ntopology = {{ links = [[0, 1], [2, 3]], stations = [4] }}");
        let outcome = run(
            &head,
            &["{ cycle = 50, one_way_up = [1, 2] }", "{ cycle = 50, one_way_up = [4, 2] }"],
        );
        let (heard, hearer) = (station(&outcome, "1"), station(&outcome, "2"));
        assert_eq!((outcome.colliding, outcome.link_count), (0, 2));
        assert_eq!((ids(&hearer.overhears), ids(&heard.receivers)), (vec!["4", "1"], vec!["0"]));
        assert!(!heard.slots[0].overlaps(station(&outcome, "3").slots[0]));
        assert!(station(&outcome, "4").slots.is_empty());
    }
}

#[test]
fn stations_join_move_and_come_back() {
    let outcome = run(
        "topology.line.stations = 4",
        &[
            "{ cycle = 40, join = { station = 'new', at = [0.5, 0.5] } }",
            "{ cycle = 80, move = { station = 3, to = [-1] } }",
            "{ cycle = 120, leave = 1 }",
            "{ cycle = 160, join = 1 }",
            "{ cycle = 200, link_down = [1, 2] }",
            "{ cycle = 240, receivers = { station = 0, to = ['new'] } }",
        ],
    );
    assert_settled_within_bounds(&outcome);
    assert_eq!(ids(&station(&outcome, "0").peers), ["1", "3", "new"]);
    assert_eq!(ids(&station(&outcome, "0").receivers), ["new"]);
    assert_eq!(ids(&station(&outcome, "1").receivers), ["0", "new"]);
    assert!(station(&outcome, "2").peers.is_empty());
    assert_eq!(outcome.changes.len(), 6);
}

#[test]
fn random_waypoints_keep_their_speed_and_their_box_and_stop_when_told() {
    let head = "topology.grid = { rows = 5, columns = 5 }\nmotion = { speed = 0.05, pause = 3, until = 300 }";
    let plan = crate::plan(head);
    let [start, later, end, after] = [1, 11, 300, 900].map(|cycle| plan.graph_at(cycle).unwrap());
    for at in 0..25 {
        let (from, to) = (start.position(at).unwrap(), later.position(at).unwrap());
        let distance = (to[0] - from[0]).hypot(to[1] - from[1]);
        assert!(distance > 0.0 && distance < 0.5 + 1e-9, "{distance}");
        assert!(end.position(at).unwrap().iter().all(|axis| (0.0..=4.0).contains(axis)));
        assert_eq!(end.position(at), after.position(at));
    }
    let outcome = sim(head);
    assert_settled_within_bounds(&outcome);
    assert!(outcome.cycles > 300 && outcome.changes.iter().all(|change| change.change == "motion"));
    assert_eq!(outcome.link_count, end.link_count());
}

#[test]
fn a_trace_plays_at_the_pace_of_its_setting() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cars.movements");
    std::fs::write(&file, "0 0 0 100 0 0\n0 50 0 100 0 0\n").unwrap();
    let (outcome, cycles) =
        history(&format!("topology = {{ file = {file:?}, range = 10, seconds_per_cycle = 2 }}"));
    // The second is within 10 of the first from 80 seconds on, which is cycle 41.
    assert_eq!(cycles.iter().find(|cycle| cycle.links == 1).unwrap().cycle, 41);
    assert_settled_within_bounds(&outcome);
}

#[test]
fn a_station_that_is_scrambled_and_placed_in_one_cycle_is_both() {
    let (scramble, place) = (
        "{ cycle = 90, scramble = 'a' }",
        "{ cycle = 90, place = { station = 'a', slot = '011' } }",
    );
    // Nothing arrives in that cycle, so the digest shows what the station still remembers.
    let head = format!("cycles = 90\n{PAIRS}");
    let after = |events: &[&str]| {
        let a =
            station(&run(&head, &[&["{ cycle = 90, loss = 1 }"], events].concat()), "a").clone();
        (a.slots[0].slot.to_string(), a.paper_bits)
    };
    assert_eq!(after(&[place]), ("011".into(), 7));
    assert_eq!(after(&[scramble, place]), ("011".into(), 6));
    assert_eq!(after(&[place, scramble]), after(&[scramble]));
}
