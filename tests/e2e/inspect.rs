//! `slotmesh inspect`.

use crate::product::Desk;
use serde_json::json;

#[test]
fn the_figures_of_a_small_network_worked_out_by_hand() {
    let desk = Desk::new();
    desk.write("lab.dot", "graph { a -- b -- c -- d -- e -- a; x -- y; z }");
    let facts = desk.json("inspect lab.dot");
    for (key, expected) in [
        ("format", json!("dot")),
        ("station_count", json!(8)),
        ("node_count", json!(8)),
        ("link_count", json!(6)),
        ("degrees", json!({ "min": 0, "mean": 1.5, "max": 2 })),
        ("components", json!({ "count": 3, "largest": 5, "isolated": 1 })),
        ("sender_count", json!(7)),
        ("throughput_bounds", json!([0.28125, 0.4375])),
        ("chordal", json!(true)),
    ] {
        assert_eq!(facts[key], expected, "{key}");
    }
    assert_eq!([&facts["lower_resolution"]["max"], &facts["upper_resolution"]["max"]], [2, 3]);
    let text = desk.run("inspect lab.dot").expect(0).stdout;
    assert!(text.contains("3, the largest of 5") && text.contains("square      chordal"), "{text}");
    desk.run("inspect").expect(2).says(&["<INPUT>"]);
}

#[test]
fn stations_that_come_later_are_counted() {
    let desk = Desk::new();
    desk.write("walk.movements", "0 0 0 9 1 0\n5 1 1 9 2 1\n");
    let facts = desk.json("inspect walk.movements --range 3");
    assert_eq!((&facts["format"], &facts["station_count"]), (&json!("bonnmotion"), &json!(2)));
    let join = "events = [{ cycle = 5, join = { station = 'x', peers = [0] } }]";
    desk.write("join.toml", format!("topology.ring.stations = 6\n{join}"));
    let facts = desk.json("inspect join.toml");
    assert_eq!([&facts["station_count"], &facts["node_count"]], [6, 7]);
    assert_eq!(facts["chordal"], false);
}

#[test]
fn the_largest_hub_has_a_chordal_square() {
    let desk = Desk::new();
    let facts = desk.write("hub.toml", "topology.star.leaves = 2000").json("inspect hub.toml");
    assert_eq!((&facts["hub"], &facts["chordal"]), (&json!("0"), &json!(true)));
    assert_eq!(facts["lower_resolution"]["min"], 11);
}

#[test]
fn check_accepts_each_central_schedule() {
    let desk = Desk::new();
    desk.write("square.toml", "topology.poisson = { side = 5, density = 3 }");
    for method in ["left-to-right", "reclaim", "elimination"] {
        for options in ["", "--seed 9 --channels 3 --multicast 0.5"] {
            let ran = desk.run(&format!("inspect square.toml --schedule {method} {options}"));
            let ran = ran.expect(0);
            let verdict = desk.write("plan.json", &ran.stdout).json("check square.toml plan.json");
            assert_eq!(verdict["throughput"], ran.json()["throughput"], "{method} {options}");
        }
    }
}

#[test]
fn a_square_that_is_not_chordal_is_told() {
    let desk = Desk::new();
    desk.write("six.toml", "topology.ring.stations = 6");
    let ran = desk.run("inspect six.toml --schedule elimination").expect(0).says(&["not chordal"]);
    assert_eq!(ran.json()["chordal"], false);
    desk.run("sim six.toml --set protocol.resolution=clique").expect(0).says(&["not chordal"]);
    desk.write(
        "closing.toml",
        "topology.line.stations = 6\nevents = [{ cycle = 9, link_up = [0, 5] }]",
    );
    desk.run("sim closing.toml --set protocol.resolution=clique").says(&["cycle 9", "not chordal"]);
}
