//! Radios that listen on one channel at a time.

use crate::sim;
use slotmesh_sim::analysis::aloha;
use slotmesh_sim::analysis::schedule::{Method, Schedule};
use slotmesh_sim::outcome::{Ending, Outcome};

/// Whether two stations send to a third at one time.
fn needs_two_tuners(outcome: &Outcome) -> bool {
    outcome.stations.iter().any(|receiver| {
        let senders = outcome.stations.iter().filter(|it| it.receivers.contains(&receiver.id));
        let slots: Vec<_> =
            senders.flat_map(|it| it.slots.iter().map(|state| state.slot)).collect();
        (0..slots.len()).any(|at| slots[..at].iter().any(|other| other.overlaps(slots[at])))
    })
}

#[test]
fn no_receiver_is_sent_to_on_two_channels_at_once() {
    for (seed, more) in (1..).zip(["", "traffic.multicast = 0.3", "link.loss = 0.2"]) {
        for name in ["vote", "claim"] {
            let toml = format!(
                "seed = {seed}\ntopology.poisson = {{ side = 4, density = 3 }}\n{more}\n\
                 [protocol]\nname = '{name}'\nchannels = 4\n"
            );
            assert!(needs_two_tuners(&sim(&toml)), "{toml}");
            let outcome = sim(&format!("{toml}one_tuner = true"));
            assert_eq!(
                (outcome.ending, needs_two_tuners(&outcome)),
                (Ending::Settled, false),
                "{toml}"
            );
        }
    }
}

#[test]
fn the_baselines_honour_it() {
    let toml = "topology.poisson = { side = 4, density = 3 }\nprotocol = { channels = 4, one_tuner = true }";
    let graph = crate::plan(toml).graph().clone();
    assert_eq!(Schedule::new(&graph, 4, Method::Reclaim).judge.colliding(), 0);
    // Under broadcast, every other sender in earshot wants the same tuner.
    let (one, four) = (aloha::best(&graph, 1), aloha::best(&graph, 4));
    assert!((one.throughput - four.throughput).abs() < 1e-12);
    let run =
        sim(&format!("cycles = 100\n{}", toml.replace("channels", "name = 'aloha', channels")));
    assert!((run.mean_throughput - four.throughput).abs() < 0.003);
}
