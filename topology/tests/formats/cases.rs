//! One small file for each kind of fault that real files have shown.

use crate::input::{Input, input};
use slotmesh_topology::read::Format;

fn case(name: &'static str) -> Input {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/formats/fixtures/cases");
    input(std::fs::read(format!("{folder}/{name}")).unwrap()).named(name)
}

#[test]
fn a_router_is_one_station_and_a_subnet_is_none() {
    case("netjson-alias.json")
        .stations(&["10.0.0.1", "10.0.0.2", "10.0.1.3"])
        .links("10.0.0.1-10.0.0.2 10.0.0.2-10.0.1.3");
    case("olsrv2-subnets.json").stations(&["id_a", "id_b"]).links("id_a-id_b").notes("2 subnets");
    case("batman-interfaces.dot").stations(&["a0", "b0", "c0"]).links("a0-b0 b0-c0");
}

#[test]
fn a_second_place_beside_listed_links_is_only_noted() {
    case("one-id-two-places.json").stations(&["0", "1"]).links("0-1").notes("1 further position");
}

#[test]
fn delivery_ratios_mean_what_their_producers_mean() {
    let unreported = case("meshviewer-zero.json").notes("the other end's for 1 TQ");
    assert_eq!(unreported.ratios(), [(0, 1, 1.0), (1, 0, 1.0)]);
    assert_eq!(case("netjson-tq.json").ratios(), [(0, 1, 1.0), (1, 2, 0.25)]);
    let all_channels = case("all-channels.k7").read().deliveries;
    let series: Vec<_> = all_channels.iter().map(|it| (it.seconds, it.ratio)).collect();
    assert_eq!(series, [(0.0, 0.0), (0.0, 0.0), (1.0, 1.0), (1.0, 1.0)]);
    assert_eq!(case("one-way.k7").ratios(), [(1, 0, 0.0), (0, 1, 1.0), (1, 2, 0.0), (2, 1, 1.0)]);
    let table = case("pdr-zero.csv").stations(&["a", "b", "c"]).links("a-b b-c").notes("1 pair");
    assert_eq!(table.ratios(), [(0, 1, 0.9), (1, 0, 0.9), (1, 2, 0.8), (2, 1, 0.8)]);
}

#[test]
fn a_position_table_keeps_its_stations_and_no_placeholder() {
    case("own-range.csv").range(60.0).links("a-b").notes("ignored column `range`");
    case("null-island.csv").range(200.0).stations(&["a"]).notes("left out 3 rows");
    case("dash-in-text.csv").range(200.0).stations(&["a", "b"]).links("a-b");
    case("named-total.csv").range(200.0).links("Total-a Total-b a-b");
}

#[test]
fn links_are_read_whatever_their_ids_and_layout() {
    case("tuple-ids.edgelist").links("(0, 0)-(0, 1) (0, 0)-(1, 0) (0, 1)-(1, 1) (1, 0)-(1, 1)");
    case("attributes.edgelist").stations(&["a", "b", "c"]).links("a-b");
    case("comma-in-id.txt").links("w-z x,+A-y,+A y,+A-z");
    case("clique.adjlist").links("0-1 0-2 0-3 1-2 1-3 2-3");
    case("clique.adjlist").named("clique.txt").links("0-1 0-2 0-3 1-2 1-3 2-3");
    case("matrix-6.txt").links("0-1 1-2 2-3 3-4 4-5");
    case("matrix-6.txt").range(5.0).links("0-1 1-2 2-3 3-4 4-5");
    case("defaults.graphml").stations(&["a", "b", "c"]).links("a-b");
    case("reopened.dot").links("a-b a-c a-d");
}

#[test]
fn eel_gives_gains_or_places() {
    case("pathloss.eel").radio().stations(&["1", "2", "3", "4"]).links("1-2 3-4");
    case("pathloss.eel").refused(None, "--radio");
    case("pathloss.eel").range(200.0).refused(None, "--radio");
    case("location.eel").range(200.0).stations(&["1", "2"]).links("");
}

#[test]
fn a_foreign_format_is_refused_by_name() {
    case("points.wkt").range(200.0).refused(1, "WKT");
    case("inet.txt").refused(1, "Inet");
    case("sumo-activity.tcl").refused(1, "SUMO's activity");
}

#[test]
fn rows_with_times_and_no_ids_are_one_station() {
    let track = case("one-track.csv").range(200.0).stations(&["0"]);
    assert_eq!(track.trace().position(0, 1.5), Some([7.5, 0.0, 0.0]));
    track.format(Format::Positions).stations(&["0", "1", "2"]);
}

#[test]
fn speed_zero_is_a_stop_or_on_request_a_jump() {
    let script = case("speed-zero.tcl").range(10.0).notes("--jump-at-speed-zero");
    assert_eq!(script.trace().position(0, 9.0), Some([0.0; 3]));
    let trace = script.jump_at_speed_zero().trace();
    assert_eq!([1.9, 2.0].map(|time| trace.position(0, time).unwrap()[0]), [0.0, 45.0]);
}

#[test]
fn a_late_start_leaves_no_empty_network() {
    let trace = case("late-start.movements").range(200.0).trace();
    assert_eq!([0.0, 5.0, 10.0].map(|time| trace.position(0, time).unwrap()[0]), [0.0, 0.0, 5.0]);
    let trace = case("sumo-late.tcl").range(20.0).notes("first entry, at 21600 s").trace();
    assert_eq!(trace.start(), 21_600.0);
    assert_eq!([0, 1].map(|station| trace.is_present(station, trace.start())), [true, false]);
}

#[test]
fn a_vehicle_whose_trace_has_ended_stays_or_on_request_leaves() {
    let script = case("sumo-ghost.tcl").range(10.0).notes("--leave-at-end");
    assert!(script.trace().is_present(0, 60.0));
    let trace = script.leave_at_end().trace();
    assert_eq!(
        [(0, 2.0), (0, 2.1), (1, 60.0)].map(|(s, t)| trace.is_present(s, t)),
        [true, false, true]
    );
}
