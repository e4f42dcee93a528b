//! The judge against the reception rule, applied instant by instant.

use crate::seeded;
use proptest::collection::vec;
use proptest::prelude::*;
use slotmesh_proto::{Channel, Holding, Resolution, Slot, State};
use slotmesh_sim::graph::Graph;
use slotmesh_sim::judge::{Cause, Judge};
use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

const STATIONS: u32 = 9;
const FINEST: u32 = 4;

/// With one-way links, silent stations and stations that have left.
fn graph() -> impl Strategy<Value = Arc<Graph>> {
    let arcs = vec((0..STATIONS, 1..STATIONS, 0..5), 0..24);
    let multicast = prop::option::of(prop::sample::select(vec![0.3, 0.7, 1.0]));
    (arcs, multicast, prop::option::of(0..STATIONS), any::<u32>(), any::<bool>()).prop_map(
        |(arcs, q, gone, seed, one_tuner)| {
            let mut toml =
                format!("seed = {seed}\ntopology.stations = [0, 1, 2, 3, 4, 5, 6, 7, 8]\n");
            writeln!(toml, "protocol.one_tuner = {one_tuner}").unwrap();
            q.iter().for_each(|q| writeln!(toml, "traffic.multicast = {q:?}").unwrap());
            for (a, step, kind) in arcs {
                let key = if kind == 0 { "one_way_up" } else { "link_up" };
                writeln!(toml, "[[events]]\ncycle = 1\n{key} = [{a}, {}]", (a + step) % STATIONS)
                    .unwrap();
            }
            gone.iter()
                .for_each(|gone| writeln!(toml, "[[events]]\ncycle = 1\nleave = {gone}").unwrap());
            crate::plan(&toml).graph().clone()
        },
    )
}

fn holding() -> impl Strategy<Value = Holding> {
    vec((0..2_u8, 0..=FINEST, any::<u32>()), 0..4).prop_map(|draws| {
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

/// Sender, spoiler, receiver and cause.
type Spoilt = BTreeSet<(u32, u32, u32, Cause)>;

/// What is spoilt, and for how long each station is received.
fn brute_force(graph: &Graph, holdings: &[Holding]) -> (Spoilt, Vec<f64>) {
    let (mut spoilt, mut delivered) = (Spoilt::new(), vec![0.0; holdings.len()]);
    for instant in Resolution::clamped(FINEST).slots() {
        let channel = |station: u32| {
            let now = |state: &&State| instant.to_string().starts_with(&state.slot.to_string());
            let state = holdings[station as usize].iter().find(now)?;
            (!graph.receivers(station).is_empty()).then_some(state.channel)
        };
        for sender in (0..STATIONS).filter(|&sender| channel(sender).is_some()) {
            for &receiver in graph.receivers(sender) {
                let others = graph.hears(receiver).iter().copied().filter(|&other| other != sender);
                let takes_tuner = |other| graph.has_one_tuner() && graph.sends_to(other, receiver);
                let hidden = others.filter(|&other| {
                    channel(other) == channel(sender)
                        || (channel(other).is_some() && takes_tuner(other))
                });
                let mut spoilers: Vec<_> =
                    hidden.map(|other| (other, Cause::HiddenTerminal)).collect();
                spoilers.extend(channel(receiver).map(|_| (receiver, Cause::HalfDuplex)));
                delivered[sender as usize] +=
                    if spoilers.is_empty() { instant.share() } else { 0.0 };
                spoilt
                    .extend(spoilers.into_iter().map(|(by, cause)| (sender, by, receiver, cause)));
            }
        }
    }
    (spoilt, delivered)
}

fn assert_agrees(judge: &Judge) {
    let graph = judge.graph();
    let (mut spoilt, delivered) = brute_force(graph, judge.holdings());
    let parties = |cause: Option<Cause>| {
        let those = spoilt.iter().filter(|entry| cause.is_none_or(|cause| cause == entry.3));
        those.flat_map(|&(sender, spoiler, ..)| [sender, spoiler]).collect::<BTreeSet<_>>()
    };
    assert_eq!(judge.colliding(), parties(None).len());
    for cause in [Cause::HalfDuplex, Cause::HiddenTerminal] {
        let named: BTreeSet<u32> =
            (0..STATIONS).filter(|&at| judge.collides_by(at, cause)).collect();
        assert_eq!((judge.colliding_by(cause), &named), (named.len(), &parties(Some(cause))));
    }
    assert_eq!(judge.delivered(), delivered);
    assert_eq!(judge.throughput(), delivered.iter().sum::<f64>() / graph.station_count() as f64);

    let all = spoilt.clone();
    spoilt
        .retain(|&(sender, by, at, cause)| by > sender || !all.contains(&(by, sender, at, cause)));
    let mut listed: Vec<_> =
        judge.collisions().map(|c| (c.sender, c.spoiler, c.receiver, c.cause)).collect();
    listed.sort_unstable();
    assert_eq!(listed, Vec::from_iter(spoilt));
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn the_judge_agrees_with_brute_force_through_every_update(
        first in graph(),
        holdings in vec(holding(), STATIONS as usize),
        moves in vec((0..STATIONS, holding()), 6),
        second in graph(),
    ) {
        let mut judge = Judge::new(first.clone(), holdings);
        assert_agrees(&judge);
        for change in moves {
            judge.update(&first, vec![change]);
            assert_agrees(&judge);
        }
        judge.update(&second, Vec::new());
        assert_agrees(&judge);
    }
}
