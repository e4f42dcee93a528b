//! K7 connectivity, and ns-2 and BonnMotion motion.

use crate::input::{RANGE, fixture, input};
use slotmesh_topology::motion::Trace;
use slotmesh_topology::read::Format;
use slotmesh_topology::{Space, spatial};

const K7: &str = "{\"node_count\": 3}\ndatetime,src,dst,channels,pdr\n";
const START: &str = "$node_(6) set X_ 0\n$node_(6) set Y_ 0\n";

fn trace(text: &str) -> Trace {
    input(text).range(RANGE).read().trace.unwrap()
}

#[test]
fn k7_gives_the_mean_of_each_channels_latest_ratio() {
    let input = fixture(Format::K7).notes("3 links heard in one direction only; dropped 1 pair");
    let deliveries = input.read().deliveries;
    let series = |from, to| -> Vec<_> {
        let own = deliveries.iter().filter(|d| (d.from, d.to) == (from, to));
        own.map(|d| (d.seconds, d.ratio)).collect()
    };
    assert_eq!(series(0, 1), [(0.0, 1.0), (10.0, 0.75), (20.5, 0.25)]);
    assert_eq!(series(1, 0), [(0.0, 0.75)]);
    assert_eq!(series(3, 2), [(0.0, 0.0)]);
    assert!(deliveries.is_sorted_by(|a, b| a.seconds <= b.seconds));
}

#[test]
fn k7_times_may_be_written_in_several_ways_and_out_of_order() {
    for later in ["2024-03-01 00:00:00", "2024.03.01_00.00.00", "2024-03-01T01:30:00+01:30"] {
        let text = format!("{K7}{later},a,b,[11;12],0.5\n2024-02-29T23:59:00Z,a,b,[11;12],1\n");
        let last = *input(text).notes("node_count is 3").read().deliveries.last().unwrap();
        assert_eq!((last.seconds, last.ratio), (60.0, 0.5), "for {later}");
    }
}

#[test]
fn broken_k7_is_refused_at_its_line() {
    input(format!("{K7}2024-02-30 00:00:00,a,b,11,1\n")).refused(3, "datetime is");
    input(format!("{K7}43111.689,a,b,11,1\n")).refused(3, "datetime is");
    input(format!("{K7}01/02/2024 00:00,a,b,11,1\n")).refused(3, "datetime is");
    input(format!("{K7}2024-01-01,a,b,11,1\n1700000000,a,b,11,85\n")).refused(4, "0 to 1");
    input(format!("{K7}2024-01-01,a,b,11,NaN\n")).refused(3, "finite");
    input(format!("{K7}2024-01-01,a,b,11,0\n")).refused(None, "no station ever hears");
}

#[test]
fn one_motion_in_two_formats_gives_the_same_links() {
    let links = |format| -> Vec<_> {
        let trace = fixture(format).range(RANGE).stations(&["0", "1", "2"]).read().trace.unwrap();
        assert_eq!(trace.end(), 30.0);
        let at = |step| {
            let points = [0, 1, 2].map(|s| trace.position(s, f64::from(step) / 4.0).unwrap());
            spatial::pairs_in_range(&points, Space::Plane, 20.0).unwrap()
        };
        (0..140).map(at).collect()
    };
    let waypoints = links(Format::Bonnmotion);
    assert_eq!(waypoints, links(Format::Ns2));
    assert_eq!((&waypoints[0][..], &waypoints[40][..]), (&[][..], &[(0, 2)][..]));
}

#[test]
fn motion_needs_a_range() {
    fixture(Format::Ns2).refused(None, "--range R");
    fixture(Format::Bonnmotion).refused(None, "--range R");
}

#[test]
fn a_new_ns2_command_ends_the_move_under_way() {
    let trace = trace(&format!(
        "$ns_ at 4 \"$node_(6) setdest 6 100 1\"\n{START}\
         $ns_ at 1 \"$node_(6) setdest 100 0 2\"\n\
         $ns_ at 9 \"$node_(6) setdest 50 50 0\" ;# stop\n\
         $ns_ at 9 \"$god_ set-dist 0 1 2\"\n\
         $ns_ at 12 \"$node_(6) set X_ 70\"\n"
    ));
    for (seconds, x, y) in [(0, 0, 0), (2, 2, 0), (5, 6, 1), (11, 6, 5), (12, 70, 5), (99, 70, 5)] {
        let [own_x, own_y, _] = trace.position(0, seconds.into()).unwrap();
        assert!((own_x - f64::from(x)).hypot(own_y - f64::from(y)) < 1e-9, "at {seconds} s");
    }
}

#[test]
fn a_sumo_vehicle_enters_when_it_is_announced() {
    let trace = trace(&format!("{START}$ns_ at 2.0 \"$node_(6) setdest 0 0 0.00\"\n"));
    assert_eq!((trace.position(0, 1.9), trace.position(0, 2.0)), (None, Some([0.0; 3])));
}

#[test]
fn a_whole_ns2_simulation_script_is_read_for_its_motion() {
    input(
        "set ns [new Simulator]\nset n0 [$ns node]\n$n0 set X_ 1; $n0 set Y_ 1\n\
         $ap(0) set X_ 1\n$ap(0) set Y_ 2\n$car(0) set X_ 1\n$car(0) set Y_ 90\n\
         $ns at 1 {$n0 setdest 5 5 1}\n$ns run\n",
    )
    .range(RANGE)
    .stations(&["n0", "0", "car(0)"])
    .notes("skipped 3 commands");
}

#[test]
fn broken_ns2_is_refused_at_its_line() {
    for (line, cause) in [
        ("$ns_ at 1 \"$node_(6) setdest 1 NaN 1\"", "finite"),
        ("$ns_ at 1 \"$node_(6) setdest 1 1 -1\"", "0 or more"),
        ("$ns_ at 1 \"$node_(6) setdest 1 1 1e-300\"", "never ends"),
        ("$ns_ at 1 \"$node_(6) setdest 1 1 1", "cannot read"),
        ("$ns_ at 1 \"$node_(6) setdest 1 1\"", "cannot read"),
        ("$ns_ at 1 \"$node_(6) setdset 1 1 1\"", "cannot read"),
        ("$ns_ at 1 \"$node_(6) se", "cannot read"),
        ("$ns_ at", "cannot read"),
        ("$ns_ at 1 \"$node_(7) setdest 1 1 1\"", "no start"),
        ("$node_($i) set X_ 1", "Tcl is not run"),
        ("$node_(6) set X_ 1", "another position"),
    ] {
        input(format!("{START}{line}\n")).range(RANGE).refused(3, cause);
    }
}

#[test]
fn bonnmotion_may_have_height_or_stand_still() {
    assert_eq!(
        trace("#3D\n0.0 0.0 0.0 0.0 2.0 2.0 4.0 6.0\n").position(0, 1.0),
        Some([1.0, 2.0, 3.0])
    );
    input("0.0 1.0 1.0\n0.0 2.0 1.0\n").named("still.movements.gz").range(1.0).links("0-1");
}

#[test]
fn broken_bonnmotion_is_refused_at_its_line() {
    let after_two = |line| input(format!("0.0 1 1 5.0 2 2\n0.0 3 3\n{line}\n")).range(RANGE);
    after_two("0.0 1 1 5.0 2").refused(3, "no y");
    after_two("5.0 1 1 4.0 2 2").refused(3, "time goes back");
    after_two("0.0 NaN 1").refused(3, "finite");
}

#[test]
fn motion_in_degrees_is_refused() {
    let text = "0.0 13.4051 52.5201 9.0 13.4062 52.5213\n";
    input(text).range(250.0).refused(None, "look like degrees");
}

#[test]
fn a_k7_row_without_a_channel_sets_all_channels() {
    let rows = ["0,a,b,11,1", "1,a,b,,0.5", "2,a,b,12,0"].map(|row| format!("170000000{row}\n"));
    let text = format!(
        "{{\"channels\": [11, 12, 13, 14]}}\ndatetime,src,dst,channel,pdr\n{}",
        rows.concat()
    );
    assert_eq!(input(text).ratios()[1..], [(0, 1, 1.0), (0, 1, 0.5), (0, 1, 0.375)]);
}

#[test]
fn bonnmotions_status_switches_a_station_and_is_no_height() {
    let rows = "0.0 0.0 0.0 0.0 4.0 8.0 0.0 2.0 6.0 8.0 0.0 1.0\n0.0 3.0 3.0 0.0 6.0 3.0 3.0 0.0\n";
    for text in [rows.into(), rows.replace(' ', "\n"), format!("#3D\n{}", rows.replace(' ', "\n"))]
    {
        let trace = input(text).range(RANGE).stations(&["0", "1"]).notes("its status").trace();
        assert_eq!(trace.position(0, 4.0), Some([8.0, 0.0, 0.0]));
        assert_eq!([3.0, 4.0, 6.0].map(|time| trace.is_present(0, time)), [true, false, true]);
    }
}
