//! Whole runs in simulated time, on a network that loses, duplicates and reorders datagrams.

mod host;
mod network;
mod packets;
mod programs;

use crate::outcome::{FaultKind, Outcome};
use crate::plan::Plan;
use crate::scenario::Scenario;
use crate::session::{self, Controls, Finished};
use network::{Conditions, Network};
use slotmesh_proto::wire::Transport;
use slotmesh_proto::{Audible, Probability, StationId, chance};
use std::time::Duration;

const TRANSPORTS: [Transport; 2] = [Transport::Multicast, Transport::Unicast];
const GRID: &str = "topology.grid = { rows = 2, columns = 3 }\nfull = true\n";
const EVENTS: &str = "
cycles = 40
link = { loss = 0.1, delay = 0.5, jitter = 0.5 }
events = [
    { cycle = 5, link_up = [0, 5] },
    { cycle = 10, leave = 1 },
    { cycle = 15, join = { station = 'x', at = [0.5, 0.5] } },
    { cycle = 20, partition = [0, 3] },
    { cycle = 25, heal = true },
    { cycle = 30, join = 1 },
    { cycle = 35, scramble = true },
]";

fn ms(count: u64) -> Duration {
    Duration::from_millis(count)
}

fn plan(settings: &str) -> Plan {
    Plan::new(Scenario::parse(&format!("{GRID}{settings}")).unwrap()).unwrap()
}

fn bad(seed: u64) -> Conditions {
    let (loss, control_loss, duplication) = (0.2, 0.2, 0.1);
    Conditions { seed, loss, control_loss, duplication, jitter: ms(5), suspensions: Vec::new() }
}

/// A moment within the first `span` milliseconds.
fn moment(seed: u64, span: u64) -> Duration {
    Duration::from_micros(chance::hash(seed, &[span]) % (1_000 * span))
}

#[track_caller]
fn run(settings: &str, transport: Transport, conditions: Conditions) -> (Finished, Network) {
    let (plan, case) = (plan(settings), format!("{transport}, {conditions:?}"));
    let mut network = Network::new(&plan, plan.most_stations(), transport, conditions);
    let finished = session::run(plan, &mut network, Controls::default(), &mut []).expect(&case);
    assert!(finished.failure.is_none(), "{case}: {:?}", finished.failure);
    (finished, network)
}

#[track_caller]
fn assert_equals_sim(run: &Outcome, plan: Plan) {
    let essence = |Outcome { fingerprint, messages: it, .. }: &Outcome| {
        (fingerprint.clone(), it.offered, it.emulated_lost, it.emulated_late)
    };
    assert_eq!(essence(run), essence(&session::simulate(plan).unwrap()));
}

#[test]
fn lock_step_gives_sims_fingerprint_under_loss_duplication_and_reordering() {
    for (seed, transport) in (0..20).zip(TRANSPORTS.into_iter().cycle()) {
        let (Finished { outcome, .. }, network) = run(EVENTS, transport, bad(seed));
        assert_equals_sim(&outcome, plan(EVENTS));
        assert!(
            network.dropped > 100 && outcome.messages.resent > 100 && outcome.messages.replayed > 0
        );
        assert!(network.hosts.iter().all(|host| matches!(host.result, Some(Ok(())))), "{seed}");
    }
}

#[test]
fn a_rare_loss_is_repaired_while_stations_block_on_their_peers() {
    let conditions = Conditions { loss: 0.001, ..Conditions::default() };
    let (Finished { outcome, .. }, network) = run("cycles = 400", Transport::Multicast, conditions);
    assert_equals_sim(&outcome, plan("cycles = 400"));
    assert!(network.dropped > 0 && outcome.faults.is_empty());
}

#[test]
fn a_coordinator_that_is_suspended_at_any_moment_loses_no_station() {
    for clock in
        ["cycles = 20", "cycles = 20\ncycle_time = '50ms'", "cycles = 4\ncycle_time = '4s'"]
    {
        for (seed, transport) in (0..20).zip(TRANSPORTS.into_iter().cycle()) {
            let (mut conditions, from) = (bad(seed), moment(seed, 1_200));
            conditions.suspensions.push((None, from..from + ms(10_000)));
            let (Finished { outcome, .. }, network) = run(clock, transport, conditions);
            assert!(outcome.faults.is_empty(), "{clock}, seed {seed}: {:?}", outcome.faults);
            assert!(network.elapsed() > ms(10_000), "the run was over before");
        }
    }
}

#[test]
fn a_station_that_is_suspended_leaves_and_rejoins_and_sim_repeats_that_with_its_counters() {
    let settings = "cycles = 150\nlink.loss = 0.1";
    for (seed, transport) in (0..10).zip(TRANSPORTS.into_iter().cycle()) {
        let (mut conditions, from) = (bad(seed), ms(2_000) + moment(seed, 500));
        conditions.suspensions.push((Some(seed as usize % 6), from..from + ms(4_000)));
        let (Finished { outcome, scenario, .. }, _) = run(settings, transport, conditions);
        let faults: Vec<_> = outcome.faults.iter().map(|fault| fault.kind).collect();
        assert_eq!(faults, [FaultKind::Unresponsive, FaultKind::Rejoined], "seed {seed}");
        assert_equals_sim(&outcome, Plan::new(scenario).unwrap());
    }
}

#[test]
fn real_time_on_a_good_network_gives_sims_result_and_keeps_its_period() {
    let settings = "cycles = 100\ncycle_time = '1s'\nevents = [{ cycle = 9, leave = 1 }]";
    for transport in TRANSPORTS {
        let (Finished { outcome, .. }, network) = run(settings, transport, Conditions::default());
        assert_equals_sim(&outcome, plan(settings));
        assert_eq!((outcome.messages.missed, network.elapsed().as_secs()), (0, 100));
    }
}

#[test]
fn real_time_counts_exactly_the_messages_that_the_network_lost() {
    for (seed, transport) in (0..10).zip(TRANSPORTS.into_iter().cycle()) {
        let conditions = Conditions { control_loss: 0.0, jitter: ms(10), ..bad(seed) };
        let settings = "cycles = 50\ncycle_time = '100ms'";
        let (Finished { outcome, .. }, network) = run(settings, transport, conditions);
        assert_eq!(outcome.messages.offered, 50 * 28);
        assert_eq!(outcome.messages.real_lost(), network.dropped);
    }
}

#[test]
fn the_wait_for_nodes_does_not_count_a_suspension() {
    let (plan, suspensions) = (plan(""), vec![(None, ms(1_000)..ms(11_000))]);
    let conditions = Conditions { suspensions, ..bad(1) };
    let mut network = Network::new(&plan, 5, Transport::Multicast, conditions);
    let error = session::run(plan, &mut network, Controls::default(), &mut []).unwrap_err();
    assert!(error.to_string().contains("only 5 of 6 nodes came within 2m"), "{error}");
    assert!((129..133).contains(&network.elapsed().as_secs()), "{:?}", network.elapsed());
}

#[test]
fn a_configuration_that_is_too_long_fails_the_run_and_is_not_dropped_in_silence() {
    let (_, mut network) = run("cycles = 1", Transport::Multicast, Conditions::default());
    let mut assignment = slotmesh_proto::Assignment::default();
    let audible = |id| Audible { id: StationId(id), loss: Probability::default() };
    assignment.mask = (1..=40_000).map(audible).collect();
    let config =
        slotmesh_proto::wire::NodeConfig::new(0, StationId(0), Default::default(), assignment);
    let coordinator = &mut network.coordinator;
    coordinator.nodes.bindings.get_mut(&StationId(0)).unwrap().unconfirmed = Some(Box::new(config));

    let error = coordinator.send_configs(&[StationId(0)]).unwrap_err();
    assert!(error.to_string().contains("station `0` its 40000 peers"), "{error}");
}
