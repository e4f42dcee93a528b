//! What a file records over time reaches both engines.

use crate::engines::assert_same;
use crate::product::Desk;
use serde_json::Value;

const CASES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/topology/tests/formats/fixtures/cases");

fn desk_with(case: &str) -> Desk {
    let desk = Desk::new();
    desk.write(case, std::fs::read(format!("{CASES}/{case}")).unwrap());
    desk
}

/// The result of `sim`, which `run` and the saved scenario must give too.
fn play(desk: &Desk, input: &str) -> Value {
    let result = desk.run(&format!("sim {input} --json --out out")).json();
    assert_same(desk.run(&format!("run {input} --json")).json(), &result);
    assert_eq!(desk.run("sim out/scenario.toml --json").json(), result);
    result
}

/// The cycles of the last run in which a column took a new value, with that value.
fn changes(desk: &Desk, column: &str) -> Vec<(usize, f64)> {
    let table = desk.read("out/cycles.csv");
    let mut rows = table.lines().map(|line| line.split(','));
    let at = rows.next().unwrap().position(|name| name == column).unwrap();
    let mut values: Vec<_> =
        (1..).zip(rows.map(|mut row| row.nth(at).unwrap().parse().unwrap())).collect();
    values.dedup_by_key(|&mut (_, value)| value);
    values
}

#[test]
fn eel_pathloss_makes_and_breaks_links_and_spoils_receptions_when_its_time_comes() {
    let desk = Desk::new();
    let events = "0 nem:1 pathloss nem:2,70\n0 nem:3 pathloss nem:4,70\n\
                  10 nem:3 pathloss nem:2,60,200\n20 nem:2 pathloss nem:3,80\n30 nem:1 pathloss nem:2,99\n";
    let slots = "schedule = { 1 = ['0'], 2 = ['1'], 3 = ['0'], 4 = ['1'] }";
    desk.write("lab.eel", events).write(
        "it.toml",
        format!("topology.file = 'lab.eel'\nradio = {{}}\nprotocol.name = 'fixed'\n{slots}"),
    );
    play(&desk, "it.toml");
    assert_eq!(changes(&desk, "links"), [(1, 2.0), (21, 3.0), (31, 2.0)]);
    assert_eq!(changes(&desk, "colliding")[..2], [(1, 0.0), (11, 1.0)]);
    assert_eq!(play(&desk, "lab.eel --radio 802.15.4 --protocol claim")["colliding"], 0);
    desk.run("sim lab.eel").expect(2).says(&["--radio"]);
}

#[test]
fn eel_locations_move_stations_under_a_radio() {
    let desk = Desk::new();
    let events = "0 nem:1 location gps 48,9,2\n0 nem:2 location gps 48.0001,9,2\n\
                  10 nem:2 location gps 48.001,9,2\n";
    play(desk.write("lab.eel", events), "lab.eel --radio 802.15.4 --seconds-per-cycle 2");
    assert_eq!(changes(&desk, "links"), [(1, 1.0), (6, 0.0)]);
}

#[test]
fn a_vehicle_leaves_when_asked_to_and_may_come_back() {
    let desk = desk_with("sumo-ghost.tcl");
    play(&desk, "sumo-ghost.tcl --range 10 --leave-at-end");
    assert_eq!(changes(&desk, "stations"), [(1, 1.0), (4, 0.0), (51, 1.0)]);
    let step = |time, ids: &[&str]| {
        let vehicles = ids.iter().map(|id| format!("<vehicle id='{id}' x='0' y='0'/>"));
        format!("<timestep time='{time}'>{}</timestep>", String::from_iter(vehicles))
    };
    let steps =
        [step(100, &["a", "b"]), step(105, &["a"]), step(109, &["a", "b"]), step(112, &["b"])];
    desk.write("fcd.xml", format!("<fcd-export>{}</fcd-export>", steps.concat()));
    play(&desk, "fcd.xml --range 10");
    assert_eq!(changes(&desk, "stations"), [(1, 2.0), (6, 1.0), (10, 2.0), (13, 1.0)]);
}

#[test]
fn a_run_begins_at_the_first_entry_and_speed_zero_may_jump() {
    let desk = desk_with("sumo-late.tcl");
    desk.run("sim sumo-late.tcl --range 20 --out out").expect(0).says(&["at 21600 s"]);
    assert_eq!(changes(&desk, "stations"), [(1, 1.0), (2, 2.0)]);
    let desk = desk_with("speed-zero.tcl");
    play(&desk, "speed-zero.tcl --range 10 --jump-at-speed-zero");
    assert_eq!(changes(&desk, "links"), [(1, 0.0), (3, 1.0)]);
}

#[test]
fn a_direction_that_is_never_heard_is_no_link_under_measured_loss() {
    let desk = desk_with("one-way.k7");
    for (options, expected) in [("", [2, 0]), ("--measured-loss", [0, 2])] {
        let facts = desk.json(&format!("inspect one-way.k7 {options}"));
        assert_eq!([&facts["link_count"], &facts["one_way_count"]], expected);
    }
    assert_eq!(play(&desk, "one-way.k7 --measured-loss")["messages"]["emulated_lost"], 0);
}

#[test]
fn nothing_is_lost_once_every_channel_is_measured_well() {
    let desk = desk_with("all-channels.k7");
    desk.run("sim all-channels.k7 --measured-loss --out out").expect(0);
    assert_eq!(changes(&desk, "emulated_lost"), [(1, 4.0), (2, 0.0)]);
}
