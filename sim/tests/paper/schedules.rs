//! The central schedules of Theorems 1 and 4, and reclaiming.

use crate::networks::{any_traffic, plan, poisson, trees};
use proptest::prelude::*;
use slotmesh_sim::analysis::bounds;
use slotmesh_sim::analysis::schedule::{Method, Schedule};
use slotmesh_sim::graph::Graph;
use std::sync::Arc;

fn segments() -> impl Strategy<Value = Arc<Graph>> {
    (2.0..9.0, 0..1_000_000_u64)
        .prop_map(|(density, seed)| plan(&poisson(1, 12, density, seed)).graph().clone())
}

fn slots(schedule: &Schedule) -> Vec<String> {
    let holdings = schedule.judge.holdings().iter();
    holdings.map(|it| it.iter().map(|s| s.slot.to_string()).collect::<Vec<_>>().join(" ")).collect()
}

proptest! {
    #[test]
    fn theorem_1_schedules_every_segment_at_its_lower_bound(graph in segments()) {
        let schedule = Schedule::new(&graph, 1, Method::LeftToRight);
        prop_assert_eq!((schedule.judge.colliding(), schedule.refined), (0, 0));
        let [_, promised] = bounds::throughput(&graph, &bounds::resolutions(&graph, 1));
        prop_assert_eq!(schedule.judge.throughput(), promised);
    }

    #[test]
    fn reclaiming_only_adds_slots_and_keeps_to_its_quota(graph in segments()) {
        let [before, after] = [Method::LeftToRight, Method::Reclaim].map(|it| Schedule::new(&graph, 1, it));
        prop_assert_eq!(after.judge.colliding(), 0);
        for r in graph.stations().filter(|&r| graph.sends(r)) {
            let (first, all) = (before.judge.holdings()[r as usize][0], &after.judge.holdings()[r as usize]);
            let quota = (first.slot.resolution().slot_count() as usize).div_ceil(graph.peers(r).len());
            prop_assert!(all[0] == first && all.len() <= quota);
        }
    }

    #[test]
    fn theorem_4_schedules_every_chordal_square(
        graph in prop_oneof![
            trees().prop_map(Arc::new),
            segments(),
            any_traffic(2..20, 1.0..5.0).prop_map(Arc::new),
        ],
    ) {
        let schedule = Schedule::new(&graph, 1, Method::Elimination);
        let chordal = schedule.cliques.unwrap().chordal.unwrap();
        prop_assert_eq!(schedule.judge.colliding(), 0);
        prop_assert!(!chordal || schedule.refined == 0);
    }

    #[test]
    fn beyond_the_theorems_every_sender_still_gets_a_clear_slot(
        graph in any_traffic(2..60, 1.0..8.0).prop_map(Arc::new),
        channels in 1..4_u32,
    ) {
        for method in [Method::LeftToRight, Method::Reclaim, Method::Elimination] {
            let judge = Schedule::new(&graph, channels, method).judge;
            prop_assert_eq!(judge.colliding(), 0);
            for (r, holding) in graph.stations().zip(judge.holdings()) {
                prop_assert_eq!(holding.is_empty(), !graph.sends(r));
                prop_assert!(holding.iter().all(|state| u32::from(state.channel.0) < channels));
            }
        }
    }
}

#[test]
fn a_line_of_four_worked_out_by_hand() {
    let graph = plan("topology.line.stations=4").graph().clone();
    assert_eq!(slots(&Schedule::new(&graph, 1, Method::LeftToRight)), ["00", "01", "10", "00"]);
    assert_eq!(slots(&Schedule::new(&graph, 1, Method::Reclaim)), ["00 11", "01", "10", "00 11"]);
}

#[test]
fn the_ring_of_five_is_beyond_theorem_1_and_within_theorem_4() {
    let graph = plan("topology.ring.stations=5").graph().clone();
    assert!(Schedule::new(&graph, 1, Method::LeftToRight).refined > 0);
    let schedule = Schedule::new(&graph, 1, Method::Elimination);
    assert_eq!((schedule.refined, schedule.judge.throughput()), (0, 0.25));
}
