//! The figures of textbooks, each met within 3%.

use crate::{assert_near, sim, totals};

/// Lam (1977): with one slot in each cycle of length T, a packet waits for T / 2(1 − ρ).
#[test]
fn poisson_traffic_in_one_tdma_slot_has_its_mean_delay() {
    let pair =
        "topology.line.stations = 2\nprotocol.name = 'fixed'\ncycles = 150000\ndata.cycle = '128ms'
                schedule = { 0 = ['0000000'], 1 = ['1'] }";
    for load in [0.2, 0.5, 0.8] {
        let flow = format!("{{ from = 0, to = 1, size = 125, rate = {} }}", load / 0.128);
        let delay = totals(&format!("{pair}\nflows = [{flow}]")).delay.mean.unwrap();
        assert_near(delay, 0.128 / (2.0 * (1.0 - load)) + 0.001, 0.03);
    }
}

fn clique(stations: u32, protocol: &str) -> String {
    format!(
        "topology = {{ line.stations = {stations}, range = 100 }}\nprotocol.name = '{protocol}'\n"
    )
}

#[test]
fn slotted_aloha_delivers_what_one_sender_alone_sends() {
    for (stations, p) in [(5, 0.2_f64), (20, 0.05), (10, 0.25)] {
        // One is ready for each of the 64 slots, and fills it. The destination sends nothing.
        let flow = "flows = [{ to = 0, rate = 1000, size = 125, arrivals = 'periodic' }]";
        let settings =
            format!("protocol.probability = {p}\ncycles = 1000\ndata.cycle = '64ms'\n{flow}");
        let goodput = totals(&(clique(stations + 1, "aloha") + &settings)).goodput;
        assert_near(
            goodput / 1e6,
            f64::from(stations) * p * (1.0 - p).powi(stations as i32 - 1),
            0.03,
        );
    }
}

/// Bianchi (2000), for a window of 32 that doubles five times. Times are in microseconds.
fn bianchi(stations: i32, payload: f64, exchange: f64) -> f64 {
    let mut sends: f64 = 0.05;
    for _ in 0..1_000 {
        let fails = 1.0 - (1.0 - sends).powi(stations - 1);
        let stages: f64 = (0..5).map(|stage| (2.0 * fails).powi(stage)).sum();
        sends = 0.9 * sends + 0.1 * 2.0 / (33.0 + 32.0 * fails * stages);
    }
    let idle = (1.0 - sends).powi(stations);
    let succeeds = f64::from(stations) * sends * (1.0 - sends).powi(stations - 1);
    succeeds * payload / (idle * 20.0 + (1.0 - idle) * exchange)
}

#[test]
fn csma_has_bianchis_saturation_throughput() {
    for (stations, size) in [(5, 1_000), (20, 1_000), (5, 100), (20, 100)] {
        let flow = format!("flows = [{{ to = 0, rate = {}, size = {size} }}]", 50_000 / size);
        let settings = format!("cycles = 1500\ndata = {{ header = 24, retries = 1000 }}\n{flow}");
        let goodput = totals(&(clique(stations + 1, "csma") + &settings)).goodput;
        let exchange = f64::from(8 * (size + 24) + 10 + 8 * (14 + 24) + 50);
        assert_near(goodput / 1e6, bianchi(stations as i32, f64::from(8 * size), exchange), 0.03);
    }
}

#[test]
fn csma_suffers_from_hidden_terminals() {
    let collided = |range| {
        let line =
            format!("topology = {{ line.stations = 3, range = {range} }}\nprotocol.name = 'csma'");
        let totals = totals(&format!(
            "{line}\ncycles = 2000\ndata.retries = 0\nflows = [{{ to = 1, rate = 100 }}]"
        ));
        totals.dropped.collision as f64 / totals.offered as f64
    };
    // A frame of 0.8 ms is open to the other's for twice that, and to its acknowledgement.
    assert!(
        collided(2) < 0.01 && (0.14..0.19).contains(&collided(1)),
        "{} {}",
        collided(2),
        collided(1)
    );
}

#[test]
fn saturating_broadcast_is_received_for_as_long_as_the_judge_says() {
    let settings = ["", "protocol.channels = 2", "traffic.multicast = 0.5", "radio = {}"];
    for (seed, settings) in (1..=12).zip(settings.iter().cycle()) {
        let protocol = if seed > 8 && !settings.contains("radio") { "vote" } else { "claim" };
        let network = format!(
            "seed = {seed}\ntopology.poisson.side = 3\nprotocol.name = '{protocol}'\n{settings}"
        );
        // Under a radio, a try for a needed cell can spoil a part of a frame, and so all of it.
        let network = format!("protocol.adaptive = {}\n{network}", !settings.contains("radio"));
        let settled = sim(&network);
        let start = settled.cycles + 1;
        let flow = format!("{{ rate = 2000, size = 77, arrivals = 'periodic', start = {start} }}");
        let busy = sim(&format!("cycles = {}\n{network}\nflows = [{flow}]", start + 5));
        let data = busy.data.unwrap();
        assert_eq!(data.totals.dropped.collision, 0);
        let [before, after] = [settled, busy].map(|it| it.mean_throughput * f64::from(it.cycles));
        // Each run of slots loses less than a bit, of the 100,000 in a cycle.
        assert_near(data.airtime, (after - before) / 6.0, 0.001);
    }
}
