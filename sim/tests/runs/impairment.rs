//! Runs under the emulated link model.

use crate::{assert_settled_within_bounds, sim};
use rayon::prelude::*;

#[test]
fn under_loss_a_schedule_forms_and_holds_for_a_thousand_cycles() {
    [(0.1, 1), (0.1, 2), (0.3, 3), (0.3, 4)].into_par_iter().for_each(|(loss, seed)| {
        let network = format!("seed = {seed}\nlink.loss = {loss}\ntopology.poisson.density = 3");
        let settled = sim(&network);
        assert_settled_within_bounds(&settled);
        // docs/results/loss-and-delay.md has about 170 cycles and 0.455 over ten networks, and this is one.
        let (cycles, throughput) = (settled.converged_at.unwrap(), settled.throughput);
        assert!(cycles.abs_diff(170) <= 65, "{cycles}");
        assert!((throughput - 0.455).abs() < 0.02, "{throughput}");
        let later = sim(&format!("full = true\ncycles = {}\n{network}", settled.cycles + 1_000));
        assert_eq!(later.convergence_time, settled.convergence_time);
        assert_eq!(later.converged_at, settled.converged_at);
        let lost = later.messages.emulated_lost as f64 / later.messages.offered as f64;
        assert!((lost - loss).abs() < 0.002, "{lost}");
    });
}

#[test]
fn stale_copies_never_disturb_a_schedule() {
    let link =
        "link = { loss = 0.1, burst = 3, delay = 1, jitter = 1, duplicate = 0.3, reorder = 0.3 }";
    for seed in 1..=5 {
        let network =
            format!("seed = {seed}\n{link}\ntopology.poisson = {{ side = 4, density = 3 }}");
        let settled = sim(&network);
        assert_settled_within_bounds(&settled);
        assert!(settled.messages.emulated_late > 0 && settled.messages.emulated_duplicates > 0);
        let later = sim(&format!("full = true\ncycles = {}\n{network}", settled.cycles + 200));
        assert_eq!(later.convergence_time, settled.convergence_time);
    }
}

#[test]
fn a_delay_within_the_step_changes_nothing() {
    let fingerprint =
        |link: &str| sim(&format!("topology.ring.stations = 12\nlink = {{ {link} }}")).fingerprint;
    assert_eq!(fingerprint("delay = 0.3, jitter = 0.19"), fingerprint(""));
    assert_ne!(fingerprint("delay = 0.5"), fingerprint(""));
}

#[test]
fn loss_on_one_link_hits_one_direction() {
    let outcome = sim("cycles = 50\nfull = true\ntopology.links = [['a', 'b']]\n\
         events = [{ cycle = 1, link_loss = { from = 'a', to = 'b', loss = 1 } }]");
    assert_eq!((outcome.messages.offered, outcome.messages.emulated_lost), (200, 100));
    let shares: Vec<f64> = outcome.stations.iter().map(|station| station.share).collect();
    assert_eq!(shares, [0.5, 1.0], "only `a` has heard of the other");
    assert_eq!((outcome.colliding, outcome.converged_at), (2, None));
}

#[test]
fn measured_ratios_become_loss_and_change_with_time() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("two.k7");
    let rows = "2020-01-01 00:00:00,0,1,11,-70,1.0,100\n2020-01-01 00:00:00,1,0,11,-70,1.0,100\n\
                2020-01-01 00:01:40,0,1,11,-90,0.0,100\n";
    let head = "{\"node_count\": 2, \"channels\": [11]}\ndatetime,src,dst,channel,mean_rssi,pdr,tx_count\n";
    std::fs::write(&file, format!("{head}{rows}")).unwrap();
    let topology = format!("{{ file = {file:?}, measured_loss = true, seconds_per_cycle = 10 }}");
    let (_, cycles) = crate::history(&format!("cycles = 12\nfull = true\ntopology = {topology}"));
    let lost: Vec<u64> = cycles.iter().map(|cycle| cycle.emulated_lost).collect();
    assert_eq!(lost, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2, 2]);
}
