//! Slots that need be clear only at a next hop.

use crate::trial::{Trial, graph, scenario};
use slotmesh_proto::{Holding, Protocol, State, StationId};
use slotmesh_sim::judge::{Cause, Collision, Judge};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;

const LINE: &str = "topology.line.stations = 4";
/// Two exposed terminals, each with 80% of the bit rate.
const OUTWARDS: &str = "flows = [{ from = 1, to = 0, rate = 1000, stop = 200 }, { from = 2, to = 3, rate = 1000, stop = 200 }]";

#[test]
fn exposed_terminals_send_at_the_same_time() {
    for radio in ["", "radio = {}\ndata.retries = 3"] {
        let trial = Trial::run(scenario(1, &format!("{LINE}\n{OUTWARDS}\n{radio}")));
        let late = &trial.records[100..200];
        assert!(late.iter().all(|it| it.colliding == Some(0) && it.dropped_queue == 0), "{radio}");
        assert!(trial.holdings[150][1..3].iter().all(|it| it.share() > 0.79), "{radio}");
    }
}

#[test]
fn the_judge_wants_a_unicast_slot_clear_at_its_next_hop_and_harmless_elsewhere() {
    let for_hop = |hop| Holding::with_unicast(&[], &[State::ALONE], &[StationId(hop)]).unwrap();
    let (idle, everyone) = (Holding::default, || Holding::from(State::ALONE));
    let collision =
        |sender, spoiler, receiver, cause| Collision { sender, spoiler, receiver, cause };
    for toml in [LINE.to_owned(), format!("{LINE}\nradio = {{}}")] {
        let judge = |holdings: [Holding; 4]| Judge::new(graph(1, &toml), holdings.into());
        let exposed = judge([idle(), for_hop(0), for_hop(3), idle()]);
        assert_eq!((exposed.colliding(), exposed.throughput()), (0, 0.5));
        assert_eq!(exposed.delivered(), [0.0, 1.0, 1.0, 0.0]);

        let hidden = judge([everyone(), idle(), for_hop(3), idle()]);
        assert_eq!(
            hidden.collisions().collect::<Vec<_>>(),
            [collision(0, 2, 1, Cause::HiddenTerminal)]
        );
        let hidden = judge([idle(), for_hop(0), idle(), everyone()]);
        assert_eq!(
            hidden.collisions().collect::<Vec<_>>(),
            [collision(3, 1, 2, Cause::HiddenTerminal)]
        );
        let deaf = judge([idle(), for_hop(2), for_hop(3), idle()]);
        assert_eq!(deaf.collisions().collect::<Vec<_>>(), [collision(1, 2, 2, Cause::HalfDuplex)]);
    }
}

const FIXED: &str = "topology.line.stations = 3\nschedule = { 0 = [], 1 = ['11'], 2 = [] }";

#[test]
fn a_unicast_slot_passes_over_the_packets_that_it_is_not_for() {
    let flows = "flows = [{ from = 1, size = 4000 }, { from = 1, to = 2 }, { from = 1, to = 0 }]"
        .replace(" }", ", rate = 10, arrivals = 'periodic', stop = 1 }");
    let mut scenario =
        scenario(1, &format!("{FIXED}\nunicast.1 = {{ to = [0], slots = ['01'] }}\n{flows}"));
    scenario.protocol.name = Protocol::Fixed;
    let delays: Vec<_> =
        Trial::run(scenario).outcome.flows.iter().map(|it| it.totals.delay.max).collect();
    // The broadcast takes 32 ms, of which the first cycle has 25.
    assert_eq!(delays, [Some(0.182), Some(0.1828), Some(0.0258)]);
}

#[test]
fn a_schedule_with_bad_unicast_slots_is_refused() {
    for (unicast, cause) in [
        ("1 = { to = [7], slots = ['0'] }", "there is no station `7`"),
        ("1 = { to = [0], slots = ['1'] }", "station `1`: slots"),
        ("1 = { to = [0], slots = ['1:0'] }", "has channel 1"),
        ("5 = { to = [0], slots = ['0'] }", "station `5` has unicast slots"),
    ] {
        let toml = format!("{FIXED}\nprotocol.name = 'fixed'\nunicast.{unicast}");
        let error = Scenario::parse(&toml).and_then(Plan::new).unwrap_err();
        assert!(error.to_string().contains(cause) && error.line == Some(4), "{error}");
    }
}
