//! Single packets, whose every instant can be worked out by hand.

use crate::{FORWARDS, LINE, PAIR, data, sim, totals};
use slotmesh_sim::outcome::Ending;

fn one(from: &str, to: &str, size: u32) -> String {
    format!(
        "{{ from = '{from}', to = '{to}', size = {size}, rate = 1, arrivals = 'periodic', stop = 1 }}"
    )
}

/// In microseconds.
fn delay(toml: &str, flow: &str) -> f64 {
    let totals = totals(&format!("{toml}\nflows = [{flow}]"));
    assert_eq!((totals.offered, totals.delivered), (1, 1));
    (totals.delay.mean.unwrap() * 1e9).round() / 1e3
}

#[test]
fn the_order_of_the_slots_decides_between_51_and_201_ms() {
    let backwards = "schedule = { a = ['10'], b = ['01'], c = ['00'], d = ['11'] }";
    assert_eq!(delay(&format!("{LINE}{FORWARDS}"), &one("a", "d", 125)), 51_000.0);
    assert_eq!(delay(&format!("{LINE}{backwards}"), &one("a", "d", 125)), 201_000.0);
}

#[test]
fn a_packet_that_ends_with_its_slot_goes_on_in_the_next() {
    assert_eq!(delay(&format!("{LINE}{FORWARDS}"), &one("a", "d", 3_125)), 75_000.0);
}

#[test]
fn each_piece_pays_guard_and_header() {
    // Each half cycle has 49 ms, of which the header takes one: 6,000 bytes.
    let toml = format!("{PAIR}data = {{ guard = '1ms', header = 125 }}");
    assert_eq!(delay(&toml, &one("0", "1", 6_000)), 50_000.0);
    assert_eq!(delay(&toml, &one("0", "1", 6_001)), 102_008.0);
}

#[test]
fn adjacent_slots_have_one_guard_also_across_the_end_of_a_cycle() {
    let toml = |slots: &str| {
        let pair = "topology.line.stations = 2\nprotocol = { name = 'fixed', channels = 2 }";
        format!("{pair}\ndata.guard = '1ms'\nschedule = {{ 0 = {slots}, 1 = [] }}")
    };
    assert_eq!(delay(&toml("['01', '00']"), &one("0", "1", 5_000)), 41_000.0);
    assert_eq!(delay(&toml("['1:01', '00']"), &one("0", "1", 5_000)), 42_000.0);
    assert_eq!(delay(&toml("['11', '00']"), &one("0", "1", 6_125)), 101_000.0);
}

#[test]
fn the_link_models_delay_holds_a_frame_back() {
    assert_eq!(delay(&format!("{PAIR}link.delay = 2.25"), &one("0", "1", 125)), 226_000.0);
}

#[test]
fn periodic_packets_are_made_exactly_so_often() {
    for (rate, count) in [(3.0, 30), (0.1, 1), (7.5, 75), (1_000.0, 10_000)] {
        let flow = format!(
            "{{ from = 0, rate = {rate}, size = 1, arrivals = 'periodic', start = 7, stop = 106 }}"
        );
        let totals = totals(&format!("{PAIR}flows = [{flow}]"));
        assert_eq!((totals.offered, totals.goodput), (count, 0.8 * count as f64), "{rate}");
    }
}

#[test]
fn a_tie_goes_to_the_lowest_numbered_hop_and_routes_follow_changes() {
    let square = "topology.links = [[0, 1], [0, 2], [1, 3], [2, 3]]\nprotocol.name = 'fixed'
                  schedule = { 0 = ['00'], 1 = ['01'], 2 = ['10'], 3 = ['11'] }\n";
    assert_eq!(delay(square, &one("0", "3", 125)), 26_000.0);
    let cut = format!("{square}events = [{{ cycle = 3, link_down = [1, 3] }}]");
    assert_eq!(
        delay(&cut, &one("0", "3", 125).replace("stop = 1", "start = 3, stop = 3")),
        51_000.0
    );
}

#[test]
fn frames_that_overlap_are_lost_and_an_empty_slot_spoils_nothing() {
    let hidden = format!("{LINE}schedule = {{ a = ['00'], b = ['01'], c = ['00'], d = ['11'] }}\n");
    assert_eq!(delay(&hidden, &one("a", "b", 125)), 1_000.0);
    let outcome = sim(&format!("{hidden}flows = [{}, {}]", one("a", "b", 125), one("c", "d", 125)));
    let fates: Vec<_> =
        outcome.flows.iter().map(|it| (it.totals.delivered, it.totals.dropped.collision)).collect();
    assert_eq!((fates, outcome.ending), (vec![(0, 1), (1, 0)], Ending::Stalled));

    let duplex = "topology.line.stations = 2\nprotocol = { name = 'fixed', channels = 2 }
                  schedule = { 0 = ['0'], 1 = ['1:0'] }";
    let both = totals(&format!("{duplex}\nflows = [{}, {}]", one("0", "1", 125), one("1", "0", 9)));
    assert_eq!(both.dropped.collision, 2);
}

#[test]
fn one_tuner_loses_what_two_would_receive() {
    for (one_tuner, delivered) in [(false, 2), (true, 0)] {
        let toml = format!(
            "{LINE}protocol.channels = 2\nprotocol.one_tuner = {one_tuner}
             schedule = {{ a = ['00'], b = ['01'], c = ['1:00'], d = ['11'] }}\nflows = [{}, {}]",
            one("a", "b", 125),
            one("c", "b", 125),
        );
        assert_eq!(totals(&toml).delivered, delivered);
    }
}

#[test]
fn a_newcomer_to_a_full_queue_is_dropped() {
    // Station 1 waits for half a cycle, in which 50 come.
    let flow = "{ from = 1, to = 0, rate = 1000, size = 10, arrivals = 'periodic', stop = 1 }";
    let data = data(&format!("{PAIR}data.queue = 20\nflows = [{flow}]"));
    assert_eq!((data.totals.offered, data.totals.dropped.queue, data.queue.max), (100, 31, 20));
}

#[test]
fn a_packet_takes_no_more_hops_than_the_limit() {
    for (limit, dropped) in [(3, 0), (2, 1)] {
        let toml =
            format!("{LINE}{FORWARDS}data.hop_limit = {limit}\nflows = [{}]", one("a", "d", 9));
        assert_eq!(totals(&toml).dropped.hop_limit, dropped);
    }
}

#[test]
fn events_start_and_stop_flows_and_the_run_ends_when_they_are_through() {
    let start =
        "start_flow = { name = 'up', from = 'd', to = 'a', rate = 10, arrivals = 'periodic' }";
    let events =
        format!("events = [{{ cycle = 30, {start} }}, {{ cycle = 50, stop_flow = 'up' }}]");
    let outcome = sim(&format!("{LINE}{FORWARDS}{events}"));
    assert_eq!(
        (outcome.flows[0].totals.delivered, outcome.cycles, outcome.ending),
        (20, 51, Ending::Settled)
    );
    let aloha = sim(
        "topology.line.stations = 3\nprotocol.name = 'aloha'\nflows = [{ rate = 9, stop = 20 }]",
    );
    assert!(aloha.ending == Ending::Drained && (20..22).contains(&aloha.cycles));
}
