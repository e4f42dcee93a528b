//! What loss, retries and the radio do to frames.

use crate::{PAIR, assert_near, data, sim, totals};

/// 20,000 that are never split, and never fill a queue.
const FLOW: &str =
    "flows = [{ from = 0, to = 1, rate = 100, size = 10, arrivals = 'periodic', stop = 2000 }]
                    cycles = 3000\n";

#[test]
fn loss_takes_its_share_and_each_retry_wins_a_part_back() {
    for protocol in [PAIR, "topology.line.stations = 2\nprotocol.name = 'csma'\n"] {
        for retries in [0, 1, 3] {
            let data = data(&format!("{protocol}{FLOW}link.loss = 0.5\ndata.retries = {retries}"));
            assert_near(
                data.totals.dropped.loss as f64 / 20_000.0,
                0.5_f64.powi(retries + 1),
                0.06,
            );
            // A try is the last only if its acknowledgement comes through too.
            assert_near(
                data.frames as f64 / 20_000.0,
                (0..=retries).map(|it| 0.75_f64.powi(it)).sum(),
                0.02,
            );
            assert_eq!(data.hops, data.totals.delivered, "no duplicate is delivered");
        }
    }
}

#[test]
fn a_links_own_loss_acts_in_its_direction() {
    let event = |from, to| {
        format!(
            "events = [{{ cycle = 1, link_loss = {{ from = {from}, to = {to}, loss = 0.25 }} }}]"
        )
    };
    assert_near(totals(&format!("{PAIR}{FLOW}{}", event(0, 1))).dropped.loss as f64, 5_000.0, 0.05);
    assert_eq!(totals(&format!("{PAIR}{FLOW}{}", event(1, 0))).delivered, 20_000);
}

#[test]
fn a_link_10_db_above_its_threshold_loses_9_5_percent_to_rayleigh_fading() {
    // The second is the gamma distribution's: 1 − (1 + 2x) e^(−2x) at x = 0.1.
    for (fading, lost) in [("'rayleigh'", 0.0952), ("{ nakagami = 2 }", 0.0175)] {
        let outcome = sim(&format!("{PAIR}{FLOW}radio = {{ margin = 10, fading = {fading} }}"));
        assert_near(outcome.flows[0].totals.dropped.loss as f64 / 20_000.0, lost, 0.1);
        assert_eq!(outcome.colliding, 0, "the schedule is judged without it");
    }
}

#[test]
fn under_a_radio_a_held_slot_interferes_even_without_data() {
    // Station 2 is no peer of 1, and just too loud for it.
    let line = "topology.line.stations = 4\nprotocol.name = 'fixed'\nradio = {}
                events = [{ cycle = 1, move = { station = 2, to = [2.1] } }]\n";
    for (slot, delivered) in [("00", 0), ("10", 10)] {
        let schedule =
            format!("schedule = {{ 0 = ['00'], 1 = ['01'], 2 = ['{slot}'], 3 = ['11'] }}");
        let flow = "flows = [{ from = 0, to = 1, rate = 10, arrivals = 'periodic', stop = 10 }]";
        let totals = totals(&format!("{line}{schedule}\n{flow}"));
        assert_eq!((totals.delivered, totals.dropped.collision), (delivered, 10 - delivered));
    }
}
