//! The judge against the SINR rule, applied instant by instant to powers worked out afresh.

use crate::{plan, plan_on};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use slotmesh_proto::{Channel, Holding, Resolution, Slot, State};
use slotmesh_sim::analysis::schedule::{Method, Schedule};
use slotmesh_sim::graph::Graph;
use slotmesh_sim::judge::Judge;
use std::collections::{BTreeMap, BTreeSet};

const FINEST: u32 = 4;
const MOST_STATIONS: usize = 40;

fn holding() -> impl Strategy<Value = Holding> {
    vec((0..2_u8, 1..=FINEST, any::<u32>()), 0..3).prop_map(|draws| {
        let mut states: Vec<State> = Vec::new();
        for (channel, bits, index) in draws {
            let slot = Slot::new(Resolution::clamped(bits), index);
            if !states.iter().any(|state| state.slot.overlaps(slot)) {
                states.push(State { channel: Channel(channel), slot });
            }
        }
        Holding::new(&states).unwrap()
    })
}

#[derive(Debug, Clone, Copy)]
struct Radio {
    exponent: f64,
    threshold: f64,
    margin: f64,
}

/// For each sender and receiver: the time that is received, the time that is lost, and the least SINR.
fn brute_force(
    graph: &Graph,
    holdings: &[Holding],
    radio: Radio,
) -> BTreeMap<(u32, u32), [f64; 3]> {
    // In multiples of the noise, with a range of 1.
    let power = |from: u32, to: u32| {
        let [a, b] = [from, to].map(|station| graph.position(station).unwrap());
        let distance = (a[0] - b[0]).hypot(a[1] - b[1]).max(0.01);
        10_f64.powf((radio.threshold + radio.margin) / 10.0) / distance.powf(radio.exponent)
    };
    let mut links = BTreeMap::new();
    for instant in Resolution::clamped(FINEST).slots() {
        let channel = |station: u32| {
            let state = holdings[station as usize].iter().find(|it| it.slot.overlaps(instant))?;
            graph.sends(station).then_some(state.channel)
        };
        for sender in graph.stations().filter(|&sender| channel(sender).is_some()) {
            for &receiver in graph.receivers(sender) {
                let others =
                    || graph.stations().filter(|&other| other != sender && other != receiver);
                let interferers = others().filter(|&other| channel(other) == channel(sender));
                let interference: f64 = interferers.map(|other| power(other, receiver)).sum();
                let sinr = 10.0 * (power(sender, receiver) / (1.0 + interference)).log10();
                let takes_tuner =
                    |other| channel(other).is_some() && graph.sends_to(other, receiver);
                let deaf = channel(receiver).is_some()
                    || (graph.has_one_tuner() && others().any(takes_tuner));
                let link = links.entry((sender, receiver)).or_insert([0.0, 0.0, f64::INFINITY]);
                link[usize::from(deaf || sinr < radio.threshold)] += instant.share();
                link[2] = link[2].min(sinr);
            }
        }
    }
    links
}

fn assert_agrees(judge: &Judge, radio: Radio) {
    let graph = judge.graph();
    let links = brute_force(graph, judge.holdings(), radio);
    let spoilt: BTreeSet<_> =
        links.iter().filter(|(_, it)| it[1] > 0.0).map(|(&ends, _)| ends).collect();
    assert_eq!(judge.spoilt().map(|it| (it.sender, it.receiver)).collect::<BTreeSet<_>>(), spoilt);
    assert_eq!(
        judge.collisions().map(|it| (it.sender, it.receiver)).collect::<BTreeSet<_>>(),
        spoilt
    );
    assert_eq!(judge.colliding(), spoilt.iter().map(|it| it.0).collect::<BTreeSet<_>>().len());

    let mut delivered = vec![0.0; judge.holdings().len()];
    for (&(sender, receiver), &[received, _, sinr]) in &links {
        let reception = judge.reception(sender, receiver).unwrap();
        assert!(
            reception.received == received && (reception.sinr - sinr).abs() < 1e-4,
            "{reception:?}"
        );
        assert!(reception.interferers.is_sorted_by(|a, b| a.power >= b.power));
        delivered[sender as usize] += received;
    }
    assert_eq!(judge.delivered(), delivered);
    assert_eq!(judge.throughput(), delivered.iter().sum::<f64>() / graph.station_count() as f64);
}

proptest! {
    #![proptest_config(Config {
        cases: 300,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_judge_agrees_with_brute_force_through_every_update(
        seed in 1..1_000_000,
        (exponent, threshold, margin) in (2.0..5.0, -6.0..12.0, 0.0..12.0),
        traffic in prop::sample::select(vec!["", "traffic.multicast = 0.4"]),
        one_tuner in any::<bool>(),
        holdings in vec(holding(), MOST_STATIONS),
        moves in vec((any::<u32>(), holding()), 3),
    ) {
        let radio = Radio { exponent, threshold, margin };
        let plan = plan(&format!(
            "seed = {seed}\n{traffic}\nprotocol.one_tuner = {one_tuner}\n\
             topology.poisson = {{ side = 3.5, density = 1.5 }}\nmotion.speed = 0.3\n\
             radio = {{ threshold = {threshold}, margin = {margin}, path_loss.exponent = {exponent} }}\n\
             events = [{{ cycle = 2, leave = 0 }}]"
        ));
        let (graph, count) = (plan.graph(), plan.graph().station_count() as u32);
        let mut judge = Judge::new(graph.clone(), holdings);
        assert_agrees(&judge, radio);
        for (station, holding) in moves {
            judge.update(graph, vec![(station % count, holding)]);
            assert_agrees(&judge, radio);
        }
        judge.update(&plan.graph_at(3).unwrap(), Vec::new());
        assert_agrees(&judge, radio);
    }
}

#[test]
fn three_senders_that_are_each_harmless_together_spoil_a_link() {
    // The link from s to r bears 2.98 times the noise. Each of the three brings 1.25.
    let places = "id,x,y\ns,-1,0\nr,0,0\na,2,0\nb,0,2\nc,0,-2\na2,2.1,0\nb2,0,2.1\nc2,0,-2.1\n";
    let plan = plan_on("places.csv", places, "range = 1", "radio = {}").unwrap();
    let judged = |senders: &[usize]| {
        let holding = |at| {
            if at == 0 || senders.contains(&at) { State::ALONE.into() } else { Holding::default() }
        };
        Judge::new(plan.graph().clone(), (0..8).map(holding).collect())
    };
    for harmless in [&[2][..], &[3], &[4], &[2, 3], &[3, 4], &[2, 4]] {
        assert_eq!(judged(harmless).colliding(), 0);
    }
    let [spoilt] = &judged(&[2, 3, 4]).spoilt().collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!((spoilt.sender, spoilt.receiver, spoilt.received), (0, 1, 0.0));
    assert!((spoilt.sinr - 10.0 * (10.0_f64 / 4.75).log10()).abs() < 1e-5);
    assert_eq!(spoilt.interferers.iter().map(|it| it.station).collect::<Vec<_>>(), [2, 3, 4]);
    assert!(spoilt.interferers.iter().all(|it| (it.power + 94.031).abs() < 1e-3));
}

#[test]
fn the_greedy_schedule_spoils_nothing_and_leaves_nobody_out() {
    for (seed, more) in (1..).zip([
        "radio = {}",
        "radio = { threshold = -3, shadowing = 4 }",
        "radio.margin = 0",
        "radio = {}\ntraffic.multicast = 0.3\nprotocol.channels = 3",
        "radio = {}\nprotocol = { channels = 3, one_tuner = true }",
        "",
    ]) {
        let plan = plan(&format!("seed = {seed}\ntopology.poisson.side = 6\n{more}"));
        let (graph, channels) = (plan.graph(), plan.scenario().protocol.channels.get());
        let judge = Schedule::new(graph, channels, Method::Greedy).judge;
        assert_eq!(judge.colliding(), 0, "{more}");
        assert!(
            graph.stations().all(|at| graph.sends(at) != judge.holdings()[at as usize].is_empty())
        );
    }
}
