//! The same with real programs, which here are numbered frames at fixed times.

use super::network::{Conditions, Network};
use super::{TRANSPORTS, ms};
use crate::outcome::Outcome;
use crate::packets::Totals;
use crate::plan::Plan;
use crate::scenario::Scenario;
use crate::session::{self, Controls};
use slotmesh_proto::StationId;
use slotmesh_proto::data::{Addresses, Routes};
use slotmesh_proto::wire::Transport;
use std::time::Duration;

const LINE: &str = "topology.line.stations = 4\nprotocol.name = 'fixed'\ncycles = 100\n";
const IN_TURN: &str = "schedule = { 0 = ['00'], 1 = ['01'], 2 = ['10'], 3 = ['11'] }\n";
const ALL: [u8; 6] = [0xff; 6];

/// From a station to an Ethernet address: so many frames of a size, so many milliseconds apart.
type Traffic = (usize, [u8; 6], u32, usize, u64);

fn mac(station: u32) -> [u8; 6] {
    Addresses::of(StationId(station)).unwrap().mac()
}

fn frame(to: [u8; 6], number: u32, size: usize) -> Vec<u8> {
    [&to[..], &number.to_be_bytes(), &vec![0; size - 10]].concat()
}

/// The traffic begins after two seconds, and away from the edges of slots.
fn run(
    settings: &str,
    routes: Routes,
    (transport, conditions): (Transport, Conditions),
    traffic: &[Traffic],
) -> (Outcome, Network) {
    let mut scenario = Scenario::parse(settings).unwrap();
    scenario.carry_programs(routes);
    let plan = Plan::new(scenario).unwrap();
    let mut network = Network::new(&plan, plan.most_stations(), transport, conditions);
    for &(from, to, count, size, apart) in traffic {
        let at = |number: u32| network.begun + ms(2_005) + ms(apart) * number;
        let frames: Vec<_> = (0..count).map(|it| (at(it), frame(to, it, size))).collect();
        network.hosts[from].to_send.extend(frames);
    }
    let finished = session::run(plan, &mut network, Controls::default(), &mut []).unwrap();
    assert!(finished.failure.is_none() && finished.outcome.faults.is_empty());
    (finished.outcome, network)
}

fn ideal() -> (Transport, Conditions) {
    Default::default()
}

fn received(network: &Network) -> Vec<usize> {
    network.hosts.iter().map(|host| host.received.len()).collect()
}

#[test]
fn a_flow_takes_the_time_that_it_takes_in_sim_and_an_idle_station_sends_nothing() {
    let flow = "flows = [{ from = 0, to = 2, rate = 37, size = 700, arrivals = 'periodic', start = 5, stop = 50 }]";
    for slots in
        [IN_TURN, "schedule = { 0 = ['10', '001'], 1 = ['01'], 2 = ['000'], 3 = ['11'] }\n"]
    {
        let settings = format!("{LINE}{slots}{flow}");
        let (live, network) = run(&settings, Routes::None, ideal(), &[]);
        let sim =
            session::simulate(Plan::new(Scenario::parse(&settings).unwrap()).unwrap()).unwrap();
        let [ours, theirs] = [&live, &sim].map(|outcome| outcome.flows[0].totals);
        assert_eq!((ours.delivered, ours.in_flight), (theirs.offered, 0));
        let apart = ours.delay.mean.unwrap() - theirs.delay.mean.unwrap();
        assert!(apart.abs() < 1e-4, "{apart}");
        assert!(
            network.hosts[0].bursts > 0 && network.hosts[2].bursts + network.hosts[3].bursts == 0
        );
    }
}

#[test]
fn a_frame_leaves_at_once_in_an_open_window_and_reaches_the_device_as_it_ends() {
    let settings = "topology.line.stations = 2\nprotocol.name = 'fixed'\ncycles = 40\n\
                    schedule = { 0 = ['0'], 1 = ['1'] }";
    let (_, network) = run(settings, Routes::Mesh, ideal(), &[(0, mac(1), 10, 125, 110)]);
    let sent = |number: u32| network.begun + ms(2_005) + ms(110) * number;
    let delays = (0..).zip(&network.hosts[1].received).map(|(at, (time, _))| *time - sent(at));
    let prompt = |delay: &Duration| (ms(1)..ms(1) + Duration::from_micros(500)).contains(delay);
    assert_eq!(delays.filter(prompt).count(), 5, "those in its own half of the cycle");
}

#[test]
fn real_loss_and_a_busy_machine_make_frames_late_and_lose_none() {
    for (seed, transport) in (0..12).zip(TRANSPORTS.into_iter().cycle()) {
        let stalled = [None, Some(0), Some(1), Some(3)][seed as usize % 4];
        let suspensions = vec![(stalled, ms(3_030)..ms(3_700))];
        let (loss, control_loss, duplication, jitter) = (0.05, 0.05, 0.1, ms(3));
        let conditions = Conditions { seed, loss, control_loss, duplication, jitter, suspensions };
        let traffic = [(0, mac(3), 60, 1_514, 70), (2, ALL, 40, 60, 90)];
        let (outcome, network) =
            run(&format!("{LINE}{IN_TURN}"), Routes::Mesh, (transport, conditions), &traffic);
        assert_eq!(received(&network), [40, 40, 0, 100], "seed {seed}");
        let long = network.hosts[3].received.iter().map(|it| &it.1).filter(|it| it.len() > 60);
        assert!(long.cloned().eq((0..60).map(|number| frame(mac(3), number, 1_514))));
        let data = outcome.data.unwrap();
        let Totals { offered, delivered, in_flight, .. } = data.totals;
        assert_eq!((offered, delivered, in_flight), (180, 180, 0), "seed {seed}");
        assert!(data.late_frames > 0 && outcome.messages.resent > 0);
    }
}

#[test]
fn without_routes_only_peers_are_reached() {
    let traffic = [(0, mac(1), 3, 60, 10), (1, ALL, 5, 60, 10), (3, mac(1), 7, 60, 10)];
    let (outcome, network) = run(&format!("{LINE}{IN_TURN}"), Routes::None, ideal(), &traffic);
    assert_eq!(received(&network), [5, 3, 5, 0]);
    assert_eq!(outcome.data.unwrap().totals.dropped.no_route, 7);
}

#[test]
fn frames_collide_even_if_one_is_over_before_the_other_is_heard_of() {
    let settings = format!("{LINE}schedule = {{ 0 = ['00'], 1 = ['01'], 2 = ['00'], 3 = ['11'] }}");
    let conditions = Conditions { jitter: ms(2), ..Conditions::default() };
    let traffic = [(0, ALL, 200, 1_000, 1), (2, ALL, 200, 1_000, 1)];
    let (outcome, network) =
        run(&settings, Routes::None, (Transport::Unicast, conditions), &traffic);
    assert_eq!(received(&network), [0, 0, 0, 200]);
    assert_eq!(outcome.data.unwrap().totals.dropped.collision, 400);
}

#[test]
fn retries_deliver_each_frame_once() {
    let settings = format!("{LINE}{IN_TURN}link.loss = 0.2\ndata.retries = 12");
    let (outcome, network) = run(&settings, Routes::Mesh, ideal(), &[(3, mac(0), 100, 500, 30)]);
    let mut frames: Vec<_> = network.hosts[0].received.iter().map(|it| it.1.clone()).collect();
    frames.sort();
    assert!(frames.into_iter().eq((0..100).map(|number| frame(mac(0), number, 500))));
    assert!(outcome.data.unwrap().retries > 50);
}

#[test]
fn claim_gives_time_to_a_station_whose_programs_need_it() {
    let star = "topology.star.leaves = 7\nprotocol.name = 'claim'\ncycles = 100";
    let (idle, _) = run(star, Routes::Mesh, ideal(), &[]);
    // Two fifths of the bit rate, until the run ends.
    let (busy, network) = run(star, Routes::Mesh, ideal(), &[(1, mac(0), 400, 1_000, 20)]);
    let shares = [&idle, &busy].map(|outcome| outcome.stations[1].share);
    assert!(shares[0] < 0.2 && shares[1] > 0.4, "{shares:?}");
    assert!(received(&network)[0] > 380 && busy.data.unwrap().totals.dropped.total() == 0);
}
