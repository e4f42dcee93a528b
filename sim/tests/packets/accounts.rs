//! Every packet is accounted for, whatever happens to the network.

use crate::{FORWARDS, LINE, plan, sim, totals};
use proptest::prelude::*;
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;

fn flow() -> impl Strategy<Value = String> {
    let end = |key| {
        prop::option::of(0..9)
            .prop_map(move |it| it.map_or(String::new(), |it| format!("{key} = {it}, ")))
    };
    (end("from"), end("to"), 1..400, 1..3_000, 1..10, 10..40).prop_map(
        |(from, to, rate, size, start, stop)| {
            format!("{{ {from}{to}rate = {rate}, size = {size}, start = {start}, stop = {stop} }}")
        },
    )
}

fn change() -> impl Strategy<Value = String> {
    (0..8, 0..9, 0..9).prop_map(|(kind, a, b)| match kind {
        0 | 1 => format!("leave = {a}"),
        2 => format!("join = {a}"),
        3 => format!("link_down = [{a}, {b}]"),
        4 => format!("link_up = [{a}, {b}]"),
        5 => format!("one_way_up = [{a}, {b}]"),
        6 => format!("receivers = {{ station = {a}, to = [] }}"),
        _ => format!("partition = [{a}, {b}]"),
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, max_global_rejects: 100_000, ..ProptestConfig::default() })]

    #[test]
    fn every_packet_is_delivered_dropped_or_held(
        protocol in prop::sample::select(vec!["vote", "claim", "aloha", "csma"]),
        link in prop::sample::select(vec!["", "loss = 0.3", "loss = 0.1, burst = 3, delay = 1.5, jitter = 1, reorder = 0.2"]),
        (queue, retries, cycles) in (1..40_u32, 0..3, prop::sample::select(vec![7, 25, 900])),
        flows in prop::collection::vec(flow(), 1..4),
        changes in prop::collection::vec((1..45, change()), 0..6),
    ) {
        let events: Vec<_> = changes.iter().map(|(cycle, it)| format!("{{ cycle = {cycle}, {it} }}")).collect();
        let toml = format!(
            "cycles = {cycles}\ntopology.grid = {{ rows = 3, columns = 3 }}\nprotocol.name = '{protocol}'
             link = {{ {link} }}\ndata = {{ queue = {queue}, retries = {retries}, header = 5, guard = '20us' }}
             flows = [{}]\nevents = [{}]",
            flows.join(", "),
            events.join(", "),
        );
        prop_assume!(Scenario::parse(&toml).and_then(Plan::new).is_ok());
        let data = sim(&toml).data.unwrap();
        prop_assert!(data.queue.max <= queue);
        prop_assert!(cycles < 900 || data.totals.in_flight == 0, "{}", toml);
    }
}

#[test]
fn a_station_that_leaves_takes_its_queue_with_it_also_if_it_is_back_at_once() {
    let flow = "flows = [{ from = 'a', to = 'd', rate = 1000, size = 1000, stop = 1 }]";
    for back in ["", ", { cycle = 2, join = 'a' }"] {
        let totals = totals(&format!(
            "{LINE}{FORWARDS}{flow}\nevents = [{{ cycle = 2, leave = 'a' }}{back}]"
        ));
        assert!(totals.delivered <= 3 && totals.dropped.left == totals.offered - totals.delivered);
    }
}

#[test]
fn a_flow_without_a_route_is_counted_and_gets_a_note() {
    let toml = "topology.links = [['a', 'b'], ['c', 'd']]\nflows = [{ to = 'a', rate = 10, arrivals = 'periodic', stop = 5 }]";
    assert_eq!(totals(toml).dropped.no_route, 10);
    assert!(plan(toml).notes()[0].starts_with("flow 0: 2 stations have no route to `a`"));
}

#[test]
fn a_broadcast_counts_once_for_each_peer_and_stations_add_up_to_the_whole() {
    let outcome =
        sim(&format!("{LINE}{FORWARDS}flows = [{{ rate = 10, arrivals = 'periodic', stop = 5 }}]"));
    let each: Vec<_> = outcome
        .stations
        .iter()
        .map(|it| it.data.as_ref().unwrap())
        .map(|it| (it.offered, it.delivered, it.received))
        .collect();
    assert_eq!(each, [(5, 5, 5), (10, 10, 10), (10, 10, 10), (5, 5, 5)]);
    let delay = outcome.data.unwrap().totals.delay;
    assert_eq!(delay.max, Some(0.0758));
    crate::assert_near(delay.p50.unwrap(), 0.0258, 0.01);
}

#[test]
fn flows_leave_the_schedule_of_vote_as_it_is() {
    let network = "topology.poisson.side = 3\ncycles = 60\nfull = true\n";
    assert_eq!(
        sim(network).fingerprint,
        sim(&format!("{network}flows = [{{ rate = 50 }}]")).fingerprint
    );
}
