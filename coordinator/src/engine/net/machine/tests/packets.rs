//! The same with flows.

use super::network::Conditions;
use super::{EVENTS, TRANSPORTS, bad, moment, ms, plan, run};
use crate::outcome::{FaultKind, Outcome};
use crate::packets::Totals;
use crate::plan::Plan;
use crate::session::{self, Finished};

const FLOWS: &str = "
flows = [{ to = 0, rate = 30, size = 400 }, { rate = 5, start = 3 }, { from = 2, to = 3, rate = 400, size = 9 }]
data.queue = 30
";

#[track_caller]
fn assert_same_packets(run: &Outcome, plan: Plan) {
    let sim = session::simulate(plan).unwrap();
    assert_eq!(
        (&run.flows, &run.stations, run.messages.offered),
        (&sim.flows, &sim.stations, sim.messages.offered)
    );
    let Totals { offered, delivered, dropped, in_flight, .. } = run.data.unwrap().totals;
    assert!(delivered > 0 && offered == delivered + dropped.total() + in_flight);
}

#[test]
fn lock_step_gives_sims_packets_under_loss_duplication_and_reordering() {
    let variants = [
        "",
        "data.retries = 2",
        "protocol.name = 'aloha'",
        "protocol.name = 'claim'\nradio.fading = 'rayleigh'",
    ];
    for (seed, transport) in (0..16).zip(TRANSPORTS.into_iter().cycle()) {
        let settings = format!("{FLOWS}{}{EVENTS}", variants[seed as usize / 2 % 4]);
        assert_same_packets(&run(&settings, transport, bad(seed)).0.outcome, plan(&settings));
    }
}

#[test]
fn a_cycle_that_is_taken_again_counts_each_packet_once() {
    let settings = format!("{FLOWS}data.retries = 1\ncycles = 60\nlink.loss = 0.1");
    let mut left = 0;
    for (seed, transport) in (0..24).zip(TRANSPORTS.into_iter().cycle()) {
        let (mut conditions, from) = (bad(seed), ms(2_000) + moment(seed, 500));
        conditions.suspensions.push((Some(seed as usize % 6), from..from + ms(4_000)));
        let (Finished { outcome, scenario, .. }, _) = run(&settings, transport, conditions);
        assert_eq!(outcome.faults[0].kind, FaultKind::Unresponsive, "seed {seed}");
        assert_same_packets(&outcome, Plan::new(scenario).unwrap());
        left += outcome.data.unwrap().totals.dropped.left;
    }
    assert!(left > 0);
}

#[test]
fn real_time_keeps_its_period_and_a_slow_station_makes_frames_late_and_loses_none() {
    let settings = format!(
        "{FLOWS}cycles = 30\ncycle_time = '1s'\ndata.bitrate = 1e5\nprotocol.name = 'aloha'"
    );
    for transport in TRANSPORTS {
        let (Finished { outcome, .. }, network) = run(&settings, transport, Conditions::default());
        assert_same_packets(&outcome, plan(&settings));
        assert_eq!((outcome.data.unwrap().late_frames, network.elapsed().as_secs()), (0, 30));

        let suspensions = vec![(Some(1), ms(5_200)..ms(5_900))];
        let (Finished { outcome, .. }, _) =
            run(&settings, transport, Conditions { suspensions, ..Conditions::default() });
        assert_same_packets(&outcome, plan(&settings));
        assert!(outcome.data.unwrap().late_frames > 0);
    }
}

#[test]
fn real_time_accounts_for_every_packet_through_real_loss_and_a_fault() {
    let settings = format!("{FLOWS}data.retries = 1\ncycles = 60\ncycle_time = '100ms'");
    for (seed, transport) in (0..12).zip(TRANSPORTS.into_iter().cycle()) {
        let (mut conditions, from) = (bad(seed), ms(2_000) + moment(seed, 500));
        conditions.suspensions.push((Some(seed as usize % 6), from..from + ms(8_000)));
        let (Finished { outcome, .. }, _) = run(&settings, transport, conditions);
        assert_eq!(outcome.faults[0].kind, FaultKind::Unresponsive, "seed {seed}");
        let Totals { offered, delivered, dropped, in_flight, .. } = outcome.data.unwrap().totals;
        assert!(delivered > 0 && offered == delivered + dropped.total() + in_flight);
    }
}
