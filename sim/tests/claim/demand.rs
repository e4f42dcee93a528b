//! Time follows the packets.

use crate::trial::{Trial, graph, scenario};
use proptest::prelude::*;
use slotmesh_sim::analysis::by_load::{self, ClearAt};
use slotmesh_sim::outcome::Ending;
use slotmesh_sim::packets::Totals;

const GRID: &str = "topology = { grid = { rows = 5, columns = 5 }, range = 1.5 }";
const CLIQUE: &str = "topology = { line.stations = 4, range = 9 }";
/// Packets of the default size in a second, at the default bit rate.
const FULL_RATE: f64 = 1_250.0;

fn totals(trial: &Trial) -> Totals {
    trial.outcome.data.unwrap().totals
}

fn central(toml: &str, clear_at: ClearAt) -> f64 {
    let scenario = scenario(1, toml);
    let channels = scenario.protocol.channels.get();
    by_load::capacity(&graph(1, toml), &scenario.flows, channels, clear_at).unwrap()
}

/// All of the grid report to its corner, at this part of what the central schedule carries.
fn to_the_corner(part: f64, more: &str) -> Trial {
    let toml =
        |rate: f64| format!("{GRID}\n{more}\nflows = [{{ to = 0, rate = {rate}, stop = 400 }}]");
    let load = part * central(&toml(1.0), ClearAt::Receivers);
    Trial::run(scenario(1, &toml(load * FULL_RATE / 24.0)))
}

#[test]
fn the_central_schedule_has_the_capacities_that_can_be_worked_out() {
    let line =
        |stations, flows: &str| format!("topology.line.stations = {stations}\nflows = [{flows}]");
    let (to_end, outwards) =
        ("{ to = 0, rate = 1 }", "{ from = 1, to = 0, rate = 1 }, { from = 2, to = 3, rate = 1 }");
    for (toml, by_receivers, by_next_hop) in [
        // The three stations next to the sink take turns, with 3, 2 and 1 of the 3 sources' packets.
        (line(4, to_end), 3.0 / 6.0, 3.0 / 6.0),
        (line(7, to_end), 6.0 / 15.0, 6.0 / 15.0),
        // Two exposed terminals.
        (line(4, outwards), 1.0, 2.0),
        (line(3, "{ rate = 1 }"), 1.0, 1.0),
        // On two channels the first station and the third can send together.
        (line(4, to_end) + "\nprotocol.channels = 2", 3.0 / 5.0, 3.0 / 5.0),
        // Under the radio an exposed terminal, at twice the distance, is 9 dB weaker.
        (line(4, outwards) + "\nradio.threshold = 4", 1.0, 2.0),
        (line(4, outwards) + "\nradio.threshold = 10", 1.0, 1.0),
    ] {
        let found = [ClearAt::Receivers, ClearAt::NextHop].map(|it| central(&toml, it));
        assert!(
            (found[0] - by_receivers).abs() + (found[1] - by_next_hop).abs() < 1e-9,
            "{found:?}: {toml}"
        );
    }
}

#[test]
fn relays_get_the_time_to_carry_most_of_what_a_central_schedule_does() {
    let trial = to_the_corner(0.8, "");
    assert!(totals(&trial).delivery_ratio > Some(0.99), "{:?}", totals(&trial));
    assert!(trial.converged_at() <= 5);
    assert!(totals(&to_the_corner(0.8, "protocol.adaptive = false")).delivery_ratio < Some(0.9));
}

#[test]
fn they_do_so_under_a_radio_and_where_a_guard_is_longer_than_a_cell() {
    for (part, more) in [(0.5, "radio = {}\ndata.retries = 3"), (0.4, "data.guard = '800us'")] {
        let [with, without] = [true, false].map(|adaptive| {
            let trial = to_the_corner(part, &format!("{more}\nprotocol.adaptive = {adaptive}"));
            assert_eq!(trial.outcome.ending, Ending::Settled, "{more}");
            totals(&trial).delivery_ratio.unwrap()
        });
        assert!(with > 0.99 && without < 0.9, "{with} and {without}: {more}");
    }
}

#[test]
fn a_relays_queue_is_steady_soon_after_its_load_triples() {
    let toml = "cycles = 300\ntopology.line.stations = 4
        flows = [{ to = 0, rate = 40 }, { to = 0, rate = 80, start = 101 }]";
    for seed in 1..=3 {
        let queues: Vec<_> =
            Trial::run(scenario(seed, toml)).records.iter().map(|it| it.max_queue).collect();
        let steady = queues[200..].iter().max().unwrap();
        assert!(*steady < 40 && queues[120..].iter().all(|it| 4 * it <= 5 * steady), "{queues:?}");
    }
}

#[test]
fn where_the_air_does_not_suffice_shares_are_max_min_fair_and_nothing_collides() {
    for to in ["", "to = 3,"] {
        let flow = |from, load: f64| {
            format!("{{ from = {from}, {to} rate = {}, arrivals = 'periodic' }}", load * FULL_RATE)
        };
        let flows = [flow(0, 0.1), flow(1, 0.6), flow(2, 2.0)].join(", ");
        let trial = Trial::run(scenario(1, &format!("cycles = 120\n{CLIQUE}\nflows = [{flows}]")));
        assert_eq!(trial.relapses(), 0);
        for holdings in &trial.holdings[80..] {
            let shares = holdings.iter().map(|it| it.share()).zip([0.1, 0.445, 0.445, 0.01]);
            assert!(
                shares.into_iter().all(|(share, fair)| (share - fair).abs() < 0.02),
                "{holdings:?}"
            );
        }
    }
}

#[test]
fn a_stations_broadcasts_are_not_starved_by_its_own_unicasts() {
    let flows = "{ from = 0, to = 1, rate = 1500 }, { from = 2, to = 3, rate = 1500 }, { from = 0, rate = 300, start = 60 }";
    let trial = Trial::run(scenario(1, &format!("cycles = 200\n{CLIQUE}\nflows = [{flows}]")));
    let [unicast, broadcast] =
        [0, 2].map(|at| trial.outcome.flows[at].totals.delivery_ratio.unwrap());
    assert!(broadcast > 0.6 * unicast && unicast > 0.25, "{broadcast} and {unicast}");
}

#[test]
fn time_that_is_no_longer_used_is_handed_out_again() {
    // The second flow keeps packets under way in the network long after the first has stopped.
    let flows = "{ to = 0, rate = 25, stop = 60 }, { from = 24, to = 23, rate = 1, stop = 400 }";
    let trial = Trial::settled(1, &format!("{GRID}\nflows = [{flows}]"));
    let unicast =
        |cycle: usize| trial.holdings[cycle][..10].iter().flat_map(|it| it.split().1).count();
    assert!(unicast(55) > 50 && unicast(300) == 0);
    let without = Trial::settled(1, GRID).outcome.throughput;
    assert!(
        trial.records[55].throughput < 0.7 * without
            && trial.records[390].throughput > 0.9 * without
    );
    assert!(
        trial.outcome.stations.iter().all(|it| it.slots[0].slot.resolution() == it.bounds.upper)
    );
}

#[test]
fn cells_follow_a_packets_arrival_and_spread_where_packets_come_at_any_time() {
    let delay = |flow: &str, adaptive: bool| {
        let toml = format!(
            "cycles = 300\n{GRID}\nprotocol.adaptive = {adaptive}\nflows = [{{ from = 24, to = 0, size = 50, {flow} }}]"
        );
        let late = |seed| Trial::run(scenario(seed, &toml)).records.split_off(150);
        let delays: Vec<f64> = (1..=3).flat_map(late).filter_map(|it| it.mean_delay).collect();
        delays.iter().sum::<f64>() / delays.len() as f64
    };
    // Four hops take four cells at the least, which are 3 ms.
    let [periodic, poisson] = ["rate = 10, arrivals = 'periodic'", "rate = 10"];
    assert!(delay(periodic, true) < 0.02, "{}", delay(periodic, true));
    assert!(delay(periodic, false) > 0.04, "{}", delay(periodic, false));
    assert!(delay(poisson, true) < 0.6 * delay(poisson, false));
}

#[test]
fn a_station_does_not_wait_for_a_cell_that_it_got_as_its_slot_shrank() {
    let toml = "topology = { grid = { rows = 3, columns = 3 }, range = 1.5 }\ndata.guard = '400us'
        flows = [{ from = 8, to = 0, rate = 169, start = 40, stop = 150 }, { from = 4, rate = 162, start = 32, stop = 150 }]
        events = [{ cycle = 60, scramble = true }]";
    assert_eq!(Trial::settled(457, toml).converged_at(), 62);
}

fn flows() -> impl Strategy<Value = String> {
    let flow = (0..9, prop::option::of(1..9), 10..900, 30..50, 50..90).prop_map(
        |(from, ahead, rate, start, stop)| {
            let to = ahead.map_or(String::new(), |ahead| format!("to = {}, ", (from + ahead) % 9));
            format!("{{ from = {from}, {to}rate = {rate}, start = {start}, stop = {stop} }}")
        },
    );
    prop::collection::vec(flow, 1..6).prop_map(|flows| format!("flows = [{}]", flows.join(", ")))
}

fn network() -> impl Strategy<Value = String> {
    let more = vec![
        "",
        "link = { loss = 0.2 }",
        "link = { loss = 0.1, delay = 1, jitter = 1, reorder = 0.2, duplicate = 0.2 }",
        "protocol = { channels = 3 }",
        "protocol = { channels = 2, one_tuner = true }",
        "data.guard = '400us'",
    ];
    (prop::sample::select(vec![1.0, 1.5]), prop::sample::select(more)).prop_map(|(range, more)| {
        format!("topology = {{ grid = {{ rows = 3, columns = 3 }}, range = {range} }}\n{more}")
    })
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(120))]

    #[test]
    fn demand_makes_no_collision(seed in 0..1_000_u64, network in network(), flows in flows()) {
        let trial = Trial::run(scenario(seed, &format!("{network}\n{flows}")));
        prop_assume!(trial.records[20..29].iter().all(|it| it.colliding == Some(0)));
        prop_assert_eq!(trial.outcome.ending, Ending::Settled);
        prop_assert!(trial.converged_at() <= 21, "{}", trial.converged_at());
    }

    #[test]
    fn any_state_is_mended_under_load(seed in 0..1_000_u64, network in network(), flows in flows()) {
        let flows = flows.replace("stop = ", "stop = 1");
        let trial = Trial::run(scenario(seed, &format!("{network}\n{flows}\nevents = [{{ cycle = 60, scramble = true }}]")));
        prop_assert_eq!(trial.outcome.ending, Ending::Settled);
        prop_assert!(trial.converged_at() < 120, "{}", trial.converged_at());
    }
}
