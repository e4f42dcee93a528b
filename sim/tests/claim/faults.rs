//! Bad links and bad states.

use crate::trial::{CROWDED, SPARSE, Trial, graph, scenario};
use slotmesh_proto::Count;
use slotmesh_sim::outcome::Ending;

const LINKS: [&str; 5] = [
    "link = {}",
    "link = { loss = 0.3 }",
    "link = { loss = 0.2, burst = 2 }",
    "link = { delay = 3 }",
    "link = { loss = 0.1, delay = 1, jitter = 1, duplicate = 0.3, reorder = 0.3 }",
];
const TRAFFIC: [&str; 4] = [
    "",
    "protocol.channels = 3",
    "traffic.multicast = 0.2",
    "protocol.channels = 2\ntraffic.multicast = 0.6",
];

fn mixes() -> impl Iterator<Item = (u64, String)> {
    let mixes = LINKS.iter().flat_map(|link| TRAFFIC.map(|traffic| format!("{link}\n{traffic}")));
    (1..).zip(mixes)
}

#[test]
fn a_settled_schedule_holds_for_good() {
    for (seed, mix) in mixes() {
        let toml = format!("{SPARSE}\n{mix}");
        let settled = Trial::settled(seed, &toml).outcome;
        let mut longer = scenario(seed, &toml);
        (longer.full, longer.cycles) = (true, Count::clamped(settled.cycles + 200));
        let longer = Trial::run(longer).outcome;
        assert_eq!(longer.convergence_time, settled.convergence_time, "{mix}");
    }
}

#[test]
fn rivals_for_the_last_vacancy_part_however_late_their_news() {
    for seed in 1..=20 {
        let star = "topology.star = { leaves = 7 }\nlink.delay = 6";
        let cycles = Trial::settled(seed, star).converged_at();
        assert!(cycles <= 120, "seed {seed}: {cycles}");
    }
}

#[test]
fn it_recovers_from_any_state() {
    let events = "events = [{ cycle = 20, scramble = true }, { cycle = 90, scramble = true }]";
    for (seed, mix) in mixes() {
        Trial::settled(seed, &format!("{SPARSE}\n{mix}\n{events}"));
    }
}

#[test]
fn auctions_make_no_collision_however_late_or_lossy_the_link() {
    for (seed, mix) in mixes() {
        // By then all know their rivals, and most of the trading is still to come.
        let link = mix.lines().next().unwrap().replace("link", "link_model");
        let traffic = mix.split_once('\n').unwrap().1;
        let toml = format!("{CROWDED}\n{traffic}\nevents = [{{ cycle = 10, {link} }}]");
        let trial = Trial::settled(seed, &toml);
        assert!(trial.converged_at() <= 10 && trial.outcome.convergence_time > 25, "{mix}");
    }
}

#[test]
fn a_slot_that_is_placed_on_a_rivals_extra_time_gets_it_in_one_cycle() {
    let star = "topology.star = { leaves = 4 }";
    let before = Trial::settled(1, star).outcome;
    let (centre, leaf) = (&before.stations[0], &before.stations[1]);
    let slot = centre.slots[1..].iter().find(|extra| extra.slot.resolution() == leaf.bounds.upper);
    let place = format!("place = {{ station = '{}', slot = '{}' }}", leaf.id, slot.unwrap().slot);
    let after = Trial::settled(1, &format!("{star}\nevents = [{{ cycle = 80, {place} }}]")).outcome;
    assert_eq!(after.changes[0].cycles_to_recover, Some(1));
    assert_eq!(after.stations[1].slots.guaranteed(), slot.copied());
}

#[test]
fn stations_make_way_for_one_that_cannot_hear_them() {
    for seed in 1..=20 {
        let graph = graph(seed, SPARSE);
        let senders = graph.stations().filter(|&station| graph.peers(station).len() > 2);
        let cuts = senders.step_by(12).map(|station| {
            let (from, to) = (graph.name(station), graph.name(graph.peers(station)[0]));
            format!("{{ cycle = 1, one_way_down = ['{from}', '{to}'] }},")
        });
        let toml = format!("{SPARSE}\nevents = [{}]", cuts.collect::<String>());
        assert_eq!(
            Trial::run(scenario(seed, &toml)).outcome.ending,
            Ending::Settled,
            "seed {seed}"
        );
    }
}
