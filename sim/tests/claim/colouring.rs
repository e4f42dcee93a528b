//! The central baseline.

use crate::trial::{CROWDED, graph};
use slotmesh_sim::analysis::colouring::Colouring;

#[test]
fn each_part_has_a_frame_of_its_own() {
    let star_and_pair = "topology.links = [['a', 'b'], ['a', 'c'], ['a', 'd'], ['x', 'y']]";
    let colouring = Colouring::new(&graph(1, star_and_pair), 1);
    let frames: Vec<u32> = colouring.colours.iter().map(|colour| colour.unwrap().frame).collect();
    assert_eq!(frames, [4, 4, 4, 4, 2, 2]);
    assert_eq!(colouring.throughput, (6.0 / 4.0 + 2.0 / 2.0) / 6.0);
    assert!((colouring.geometric_mean_share.powi(6) - 1.0 / 1024.0).abs() < 1e-12);

    let on_three = Colouring::new(&graph(1, star_and_pair), 3);
    assert!(on_three.colours.iter().all(|colour| colour.unwrap().frame == 2));
}

#[test]
fn rivals_never_share_a_colour() {
    for (traffic, channels) in [("", 1), ("", 3), ("traffic.multicast = 0.2", 2)] {
        let (graph, mut rivals) = (graph(1, &format!("{CROWDED}\n{traffic}")), Vec::new());
        let colours = Colouring::new(&graph, channels).colours;
        for station in graph.stations() {
            assert_eq!(colours[station as usize].is_some(), graph.sends(station));
            graph.rivals(station, &mut rivals);
            for &rival in &rivals {
                let [own, other] = [station, rival].map(|at| colours[at as usize].unwrap());
                let apart = own.channel != other.channel && !graph.sends_to(station, rival);
                assert!(own.slot != other.slot || apart);
                assert!(own.frame == other.frame && own.slot < own.frame);
                assert!(u32::from(own.channel.0) < channels);
            }
        }
    }
}
