//! Tables of time, id and position.

use crate::input::input;
use slotmesh_topology::Space;
use slotmesh_topology::read::Format;

#[test]
fn a_track_reads_the_same_however_its_columns_are_called_and_sorted() {
    for text in [
        "time,id,x,y\n0,a,0,0\n0,b,5,0\n10,a,20,0\n10,b,5,0\n",
        "#node time(s) x y\na 10 20 0\nb 0 5 0\na 0 0 0\nb 10 5 0\n",
        "timestep_time;vehicle_id;vehicle_x;vehicle_y\n4;;;\n5;a;0;0\n5;b;5;0\n15;a;20;0\n",
        ",taxi_id,time_ms,x,y\n0,a,1700000000000,0,0\n1,b,1700000000000,5,0\n2,a,1700000010000,20,0\n",
        "name,datetime,x,y\na,2024-01-31 23:59:55,0,0\nb,2024-01-31 23:59:55,5,0\na,2024-02-01 00:00:05,20,0\n",
        "t,node,x,y\n07:00:55,a,0,0\n07:00:55,b,5,0\n07:01:05,a,20,0\n",
    ] {
        let trace = input(text).range(9.0).stations(&["a", "b"]).links("a-b").trace();
        assert_eq!(
            (trace.position(0, trace.start() + 5.0), trace.end() - trace.start()),
            (Some([10.0, 0.0, 0.0]), 10.0),
            "{text}"
        );
    }
}

#[test]
fn a_time_beside_stations_that_stand_still_is_ignored() {
    let table = input("id,timestamp,x,y\na,5,0,0\nb,never,1,0\na,9,0,0\n").range(1.0);
    assert_eq!(
        table.links("a-b").notes("column `timestamp`").read().format,
        Some(Format::Positions)
    );
}

#[test]
fn a_station_enters_with_its_first_row_and_may_leave_after_its_last() {
    let table = input("t,id,x,y\n0,a,0,0\n2,b,0,0\n4,b,1,0\n9,a,1,0\n").range(1.0);
    let trace = table.notes("--leave-at-end").leave_at_end().trace();
    assert_eq!(
        [1.0, 2.0, 4.0, 5.0].map(|time| trace.is_present(1, time)),
        [false, true, true, false]
    );
    assert!(trace.is_present(0, 99.0));
}

#[test]
fn a_track_in_degrees_skips_lost_fixes_and_crosses_the_date_line() {
    let topology = input("t,lat,lon\n0,10,179\n1,0,0\n2,10,-179\n").range(1.0).read();
    assert_eq!(topology.space, Space::Sphere);
    assert_eq!(topology.trace.unwrap().position(0, 1.0), Some([180.0, 10.0, 0.0]));
}

#[test]
fn a_broken_track_is_refused_at_its_line() {
    input("t,x,y\n0,0,0\n0,5,0\n1,1,0\n").range(1.0).refused(3, "its own id");
    input("t,id,x,y\n0,a,0,0\nnoon,a,5,0\n").range(1.0).refused(3, "the time is `noon`");
    input("t,id,x,y\n1700000000000,a,0,0\n1700000001000,a,5,0\n").range(1.0).refused(2, "time_ms");
    input("0 a 0 0\n1 a 1 1\n").range(1.0).format(Format::Tracks).refused(1, "need a header");
}
