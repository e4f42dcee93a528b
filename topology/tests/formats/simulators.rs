//! The files of EMANE, Cooja, CORE and SUMO.

use crate::input::{Input, RANGE, VILLAGE, fixture, input};
use slotmesh_topology::read::Format;
use slotmesh_topology::{Links, Space};

/// The fixture of `format`, with each first text replaced by the second.
fn edited(format: Format, edits: &[(&str, &str)]) -> Input {
    let text = crate::input::FIXTURES.iter().find(|it| it.0 == format).unwrap().1;
    input(edits.iter().fold(text.to_owned(), |text, (old, new)| text.replace(old, new)))
}

#[test]
fn eel_pathloss_gives_each_directions_gain_as_it_changes() {
    let gains = fixture(Format::Eel).radio().notes("ignored event `velocity`").read().gains;
    let gains: Vec<_> = gains.iter().map(|it| (it.seconds, it.from, it.to, it.decibels)).collect();
    let first = [(0.0, 0, 1, -70.0), (0.0, 0, 2, -80.0), (0.0, 1, 0, -70.0), (0.0, 2, 0, -95.0)];
    assert_eq!(gains, [&first[..], &[(4.0, 0, 1, -120.0), (4.0, 1, 0, -120.0)]].concat());
    let twice = input("7 nem:1 pathloss nem:2,70\n7 nem:2 pathloss nem:1,60 # later\n").radio();
    let gains = twice.notes("at 7 s").read().gains;
    assert_eq!(Vec::from_iter(gains.iter().map(|it| (it.seconds, it.decibels))), [(0.0, -60.0); 2]);
}

#[test]
fn an_eel_location_holds_until_the_next() {
    let trace = fixture(Format::Eel).range(RANGE).links("1-2").notes("not the pathloss").trace();
    assert_eq!([3.9, 4.0].map(|time| trace.position(1, time).unwrap()[1]), [48.00005, 48.001]);
    assert_eq!([2.0, 2.5].map(|time| trace.is_present(2, time)), [false, true]);
    fixture(Format::Eel).refused(None, "--radio NAME to use the pathloss, or --range R");
}

#[test]
fn broken_eel_is_refused_at_its_line() {
    for (line, cause) in [
        ("1 nem:1 pathloss nem:2", "cannot read"),
        ("1 nem:1 pathloss", "cannot read"),
        ("1 nem:1 pathloss nem:2,-80", "in dB"),
        ("1 nem:1 location utm 1,2,3", "cannot read"),
        ("1 nem:1 location gps 91,2,3", "no place on Earth"),
        ("soon nem:1 pathloss nem:2,80", "the time"),
    ] {
        input(format!("0 nem:1 pathloss nem:2,70\n{line}\n")).radio().refused(2, cause);
    }
    input("0 nem:1 commeffect nem:2,0,0,0,0,0,0\n").radio().refused(None, "no pathloss");
}

#[test]
fn cooja_and_core_bring_their_own_range() {
    for format in [Format::Cooja, Format::Core] {
        assert_eq!(fixture(format).links(VILLAGE).read().links, Links::InRange(10.0));
        fixture(format).range(7.5).links("hütte-mast hütte-roof").notes("range of 10 by --range");
    }
    fixture(Format::Cooja).notes("interference range of 20");
    fixture(Format::Core).notes("left out 1 device");
    edited(Format::Cooja, &[("UDGM", "MRM"), ("transmitting_", "")]).refused(None, "`MRM`");
    edited(Format::Cooja, &[("<y>0</y>", "")]).refused(9, "y is missing");
}

#[test]
fn coojas_directed_graph_gives_links_and_ratios() {
    let edges = [
        ("roof", "mast", 0.5),
        ("mast", "roof", 1.0),
        ("roof", "well", 0.25),
        ("mast", "well", 0.0),
    ];
    let edges = edges.map(|(from, to, ratio)| {
        format!("<edge><source>{from}</source><dest>a.B<radio>{to}</radio><ratio>{ratio}</ratio></dest></edge>")
    });
    let graph =
        edited(Format::Cooja, &[("UDGM", &format!("DirectedGraphMedium{}", edges.concat()))]);
    let expected = [(0, 1, 0.5), (0, 3, 0.25), (1, 0, 1.0), (3, 0, 0.0)];
    assert_eq!(graph.links("mast-roof roof-well").ratios(), expected);
}

#[test]
fn cores_networks_link_only_their_own_devices() {
    let second = r#"<networks><network id="7" type="WIRELESS_LAN"/>"#;
    let moved = r#"node1="4" node2="7"/> <link node1="7" node2="6""#;
    edited(Format::Core, &[("<networks>", second), (r#"node1="4" node2="5""#, moved)])
        .links("hütte-mast hütte-roof mast-roof server-well");
    edited(Format::Core, &[("WIRELESS_LAN", "SWITCH")]).refused(1, "wireless network");
}

#[test]
fn an_emane_network_of_core_is_measured_in_metres() {
    let emane = || edited(Format::Core, &[("WIRELESS_LAN", "EMANE")]);
    emane().refused(None, "--range R");
    emane().range(15.0).links(VILLAGE).notes("in metres");
    assert_eq!(fixture(Format::Core).radio().read().positions.unwrap()[1], [12.75, 0.0, 0.0]);
}

#[test]
fn an_fcd_station_is_present_in_the_steps_that_name_it() {
    let trace =
        fixture(Format::Fcd).range(RANGE).notes("at 5 s").notes("2 stations leaving").trace();
    let present = |station| [5.5, 6.0, 7.0].map(|time| trace.is_present(station, time));
    let expected = [[true; 3], [true, true, false], [true, false, true], [true, false, false]];
    assert_eq!([0, 1, 2, 3].map(present), expected);
    assert_eq!(trace.position(0, 5.5), Some([1.5, 0.0, 0.0]));
    assert_eq!(trace.position(2, 5.5), Some([4.5, 6.25, 0.0]));
}

#[test]
fn fcd_may_be_in_degrees_and_number_persons_apart() {
    let geo = "<!-- <fcd-output.geo value=\"true\"/> --><fcd-export>";
    let fcd = edited(Format::Fcd, &[("<fcd-export>", geo), ("well", "roof")]).range(RANGE);
    assert_eq!(fcd.stations(&["roof", "mast", "hütte", "person roof"]).read().space, Space::Sphere);
    edited(Format::Fcd, &[("7.00", "1.00")]).range(RANGE).refused(10, "sort the steps");
    edited(Format::Fcd, &[("x=\"2.50\"", "")]).range(RANGE).refused(8, "no `x`");
}
