//! Stations that move keep bidding.

use crate::trial::{Trial, scenario};
use slotmesh_sim::analysis::aloha;

const NETWORK: &str = "topology.poisson = { side = 5, density = 3 }";

#[test]
fn moving_stations_beat_aloha_and_few_of_them_collide() {
    for (speed, least) in [(0.01, 1.8), (0.03, 1.5), (0.1, 1.15)] {
        let trial =
            Trial::run(scenario(1, &format!("cycles = 400\n{NETWORK}\nmotion.speed = {speed}")));
        let late = &trial.records[200..];
        let throughput = late.iter().map(|it| it.throughput).sum::<f64>() / 200.0;
        let colliding = late.iter().map(|it| it.colliding.unwrap() as f64 / it.stations as f64);
        let gain = throughput / aloha::best(trial.graph.as_ref().unwrap(), 1).throughput;
        assert!(gain > least && colliding.sum::<f64>() / 200.0 < 0.15, "{gain} at {speed}");
        assert!(trial.holdings.iter().flatten().all(|it| it.guaranteed().is_some()));
    }
}

#[test]
fn once_they_stop_they_settle_as_still_ones_do() {
    for seed in 1..=3 {
        let trial =
            Trial::settled(seed, &format!("{NETWORK}\nmotion = {{ speed = 0.1, until = 80 }}"));
        assert!(trial.converged_at() < 90, "{}", trial.converged_at());
    }
}

#[test]
fn a_still_network_without_flows_is_the_same_whether_claim_adapts_or_not() {
    let events = "events = [{ cycle = 60, leave = 3 }, { cycle = 120, join = 3 }, { cycle = 200, scramble = true }]";
    for more in ["", "link.loss = 0.3", "radio = {}", events] {
        let [with, without] = [true, false].map(|adaptive| {
            Trial::run(scenario(2, &format!("{NETWORK}\nprotocol.adaptive = {adaptive}\n{more}")))
                .outcome
        });
        assert_eq!(with, without, "{more}");
    }
}

#[test]
fn relays_that_move_carry_more_than_without_demand() {
    let delivered = |adaptive: bool| {
        let toml = format!(
            "cycles = 300\ntopology.poisson = {{ side = 3, density = 4 }}\nmotion.speed = 0.02\ndata.retries = 3
             protocol.adaptive = {adaptive}\nflows = [{{ to = 0, rate = 10 }}]"
        );
        Trial::run(scenario(1, &toml)).outcome.data.unwrap().totals.delivery_ratio.unwrap()
    };
    let [with, without] = [true, false].map(delivered);
    assert!(with > 0.95 && without < 0.85, "{with} and {without}");
}
