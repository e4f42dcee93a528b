//! Chordal squares and the clique resolution.

use crate::networks::{any_traffic, bits, linked, plan, poisson, rivals, sim, trees};
use proptest::prelude::*;
use slotmesh_proto::Resolution;
use slotmesh_sim::analysis::chordal::is_chordal;
use slotmesh_sim::analysis::clique::Cliques;
use slotmesh_sim::graph::Graph;

/// Each station with its rivals, as bits.
fn square(graph: &Graph) -> Vec<u32> {
    let row = |r| rivals(graph, r).into_iter().fold(1 << r, |row, rival| row | 1 << rival);
    graph.stations().map(row).collect()
}

fn is_clique(square: &[u32], set: u32) -> bool {
    (0..square.len()).all(|r| set >> r & 1 == 0 || set & !square[r] == 0)
}

/// The paper's definition: stations whose neighbours form a clique can be removed until none is left.
fn can_be_eliminated(square: &[u32]) -> bool {
    let mut left = (1 << square.len()) - 1;
    let can_go = |left: u32, r: usize| left >> r & 1 == 1 && is_clique(square, left & square[r]);
    while let Some(r) = (0..square.len()).find(|&r| can_go(left, r)) {
        left &= !(1 << r);
    }
    left == 0
}

fn by_brute_force(square: &[u32]) -> Vec<Resolution> {
    let cliques: Vec<u32> = (1..1 << square.len()).filter(|&set| is_clique(square, set)).collect();
    let sizes =
        |r| cliques.iter().filter(move |&set| set >> r & 1 == 1).map(|set| set.count_ones());
    (0..square.len()).map(|r| Resolution::holding(sizes(r).max().unwrap())).collect()
}

proptest! {
    #[test]
    fn chordality_is_that_of_the_definition(graph in any_traffic(4..30, 1.0..3.5)) {
        prop_assert_eq!(is_chordal(&graph), Some(can_be_eliminated(&square(&graph))));
    }

    #[test]
    fn the_square_of_a_tree_is_chordal(tree in trees()) {
        prop_assert_eq!(is_chordal(&tree), Some(true));
    }

    #[test]
    fn cliques_are_exact_or_else_finer(graph in any_traffic(4..15, 2.0..4.0), steps in 0..600_u64) {
        let (exact, found) = (by_brute_force(&square(&graph)), Cliques::new(&graph));
        prop_assert_eq!((&found.resolutions, found.cut_short), (&exact, 0));
        let hurried = Cliques::within(&graph, steps);
        let pairs = || hurried.resolutions.iter().zip(&exact);
        prop_assert!(pairs().all(|(hurried, exact)| hurried >= exact));
        prop_assert!(pairs().filter(|(hurried, exact)| hurried > exact).count() <= hurried.cut_short);
    }
}

#[test]
fn rings_have_chordal_squares_up_to_five() {
    let ring = |count| linked(count, |a, b| b - a == 1 || b - a == count - 1);
    assert_eq!(
        [4, 5, 6, 7].map(|count| is_chordal(&ring(count)).unwrap()),
        [true, true, false, false]
    );
    assert_eq!(Cliques::new(&ring(5)).caveat(), None);
    assert!(Cliques::new(&ring(6)).caveat().unwrap().starts_with("the square is not chordal"));
}

#[test]
fn the_papers_networks_need_no_estimate_and_a_short_search_says_so() {
    let graph = plan(&poisson(2, 10, 5.0, 1)).graph().clone();
    let (found, hurried) = (Cliques::new(&graph), Cliques::within(&graph, 100));
    assert_eq!((found.chordal, found.cut_short), (Some(false), 0));
    assert!(
        hurried.caveat().unwrap().contains(&format!("limit at {} stations", hurried.cut_short))
    );
}

#[test]
fn stations_take_the_clique_resolution_under_any_traffic() {
    for traffic in ["", "traffic.multicast=0.5", "protocol.channels=2"] {
        let settings = format!("{} protocol.resolution=clique {traffic}", poisson(2, 4, 2.0, 3));
        let (cliques, outcome) = (Cliques::new(plan(&settings).graph()), sim(&settings));
        assert_eq!(outcome.colliding, 0, "{traffic}");
        for (bits, given) in bits(&outcome).into_iter().zip(cliques.resolutions) {
            assert_eq!(bits.unwrap_or(0), given.bits(), "{traffic}");
        }
    }
}

#[test]
fn a_link_changes_the_resolution_of_stations_away_from_it() {
    let line = "topology.line.stations=5 protocol.resolution=clique";
    let closed = "{cycle=100,link_up=[0,4]}";
    for (events, expected) in
        [(closed.to_owned(), 3), (format!("{closed},{{cycle=300,link_down=[1,2]}}"), 2)]
    {
        let outcome = sim(&format!("{line} events=[{events}]"));
        assert_eq!((bits(&outcome), outcome.colliding), (vec![Some(expected); 5], 0));
    }
}
