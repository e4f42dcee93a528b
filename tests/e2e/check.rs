//! `slotmesh check`, and the trace that names collisions cycle by cycle.

use crate::product::{Desk, Ran};
use serde_json::{Value, json};

const LINE: &str = "a b\nb c\nc d\n";

/// A result for [`LINE`] with nothing but ids and slots.
fn by_hand(slots: [&str; 4]) -> Value {
    let station = |(id, slot)| json!({ "id": id, "slots": [{ "channel": 0, "slot": slot }] });
    let stations: Vec<Value> = ["a", "b", "c", "d"].into_iter().zip(slots).map(station).collect();
    json!({ "format": 1, "stations": stations })
}

fn clear() -> Value {
    by_hand(["00", "01", "10", "00"])
}

fn check(result: &Value, options: &str) -> Ran {
    let desk = Desk::new();
    desk.write("line.edges", LINE).write("result.json", result.to_string());
    desk.run(&format!("check line.edges result.json {options}"))
}

fn edited(edit: impl FnOnce(&mut Vec<Value>)) -> Value {
    let mut result = clear();
    edit(result["stations"].as_array_mut().unwrap());
    result
}

#[test]
fn each_pair_is_named_with_its_receiver() {
    assert_eq!(check(&clear(), "--json").expect(0).json()["throughput"], 0.375);
    let hidden = by_hand(["1", "01", "101", "00"]);
    let text = check(&hidden, "").expect(3).stdout;
    assert!(text.starts_with("`a` and `c` collide at `b`: hidden terminal\n2 of 4"), "{text}");
    let verdict = check(&by_hand(["00", "01", "10", "10"]), "--json").expect(3).json();
    let deaf =
        |from, to| json!({ "sender": from, "spoiler": to, "receiver": to, "cause": "half_duplex" });
    assert_eq!(verdict["collisions"], json!([deaf("d", "c"), deaf("c", "d")]));
}

#[test]
fn what_is_no_schedule_for_the_network_is_refused_by_name() {
    let refused = |result: Value, parts: &[&str]| check(&result, "").expect(2).says(parts);
    refused(edited(|all| drop(all.pop())), &["result.json", "lacks station `d`"]);
    refused(edited(|all| all[0]["id"] = json!("zed")), &["no station `zed`"]);
    refused(edited(|all| all[0]["id"] = json!("b")), &["`b` is listed twice"]);
    refused(edited(|all| all[1]["slots"] = json!([])), &["no slot for station `b`"]);
    refused(edited(|all| all[0]["receivers"] = json!(["c"])), &["`c` is not a peer of `a`"]);
    refused(by_hand(["00", "01", "10", "02"]), &["line 1", "bits"]);
    refused(json!({ "format": 2 }), &["format 2"]);
    let elsewhere = edited(|all| all[2]["slots"] = json!([{ "channel": 1, "slot": "10" }]));
    check(&elsewhere, "--channels 2").expect(0);
    refused(elsewhere, &["`c` is on channel 1", "--channels"]);
}

#[test]
fn the_results_receivers_count_unless_an_option_sets_them() {
    let mut exposed = by_hand([""; 4]);
    for (at, receivers) in
        [json!([]), json!(["a"]), json!(["d"]), json!([])].into_iter().enumerate()
    {
        exposed["stations"][at]["receivers"] = receivers;
    }
    check(&exposed, "").expect(0).says(&["other receivers"]);
    check(&exposed, "--multicast 1").expect(3);
}

#[test]
fn a_broadcast_is_judged_on_the_links_of_the_input() {
    let desk = Desk::new();
    desk.write("pairs.edges", "a b\nc d\n").write("line.edges", LINE);
    desk.run("sim pairs.edges --out out").expect(0);
    desk.run("check line.edges out").expect(3).says(&["other peers", "`b`, `c`"]);
}

#[test]
fn the_network_is_that_of_the_results_seed_and_cycle() {
    let desk = Desk::new();
    let square = "topology.poisson = { side = 4, density = 2 }\n";
    let events = "events = [{ cycle = 5, leave = 3 }, { cycle = 30, link_up = [0, 9] }]";
    desk.write("still.toml", square).write("events.toml", format!("{square}{events}"));
    desk.write("moving.toml", format!("{square}motion = {{ speed = 0.05 }}"));
    for run in [
        "still.toml --seed 7 --channels 3 --multicast 0.4",
        "still.toml --cycles 3",
        "still.toml --protocol claim --channels 2",
        "events.toml",
        "events.toml --cycles 20",
        "moving.toml --cycles 40 --seed 2 --multicast 0.7",
    ] {
        let ran = desk.run(&format!("sim {run} --json --out out"));
        for input in [run.split(' ').next().unwrap(), "out/scenario.toml"] {
            let verdict = desk.run(&format!("check {input} out/result.json --json"));
            assert_eq!(verdict.status, ran.status, "{run}: {}", verdict.stderr);
            assert!(!verdict.stderr.contains("other peers"), "{run}: {}", verdict.stderr);
            for key in ["colliding", "throughput", "collisions"] {
                assert_eq!(verdict.json()[key], ran.json()[key], "{run}: {key}");
            }
        }
    }
}

#[test]
fn an_event_in_the_last_possible_cycle_counts() {
    let desk = Desk::new();
    let events = "events = [{ cycle = 2_000_000_000, link_up = ['a', 'd'] }]";
    desk.write("line.edges", LINE)
        .write("late.toml", format!("topology.file = 'line.edges'\n{events}"));
    for (cycles, status) in [(1_999_999_999, 0), (2_000_000_000, 3)] {
        let mut result = clear();
        result["cycles"] = json!(cycles);
        desk.write("result.json", result.to_string())
            .run("check late.toml result.json")
            .expect(status);
    }
}

#[test]
fn the_trace_has_each_state_and_collision_of_each_cycle() {
    let desk = Desk::new();
    desk.write("line.edges", "=a b\nb c\n");
    let result = desk.json("sim line.edges --trace --out out");
    let (states, collisions) = (desk.read("out/states.csv"), desk.read("out/collisions.csv"));
    assert_eq!(states.lines().count() as u64, 1 + 3 * result["cycles"].as_u64().unwrap());
    let slot = result["stations"][2]["slots"][0]["slot"].as_str().unwrap();
    let last = format!("{},c,0,2,{slot},,0.25,0.25,0.25,0,0,0,6,", result["cycles"]);
    assert!(states.lines().last().unwrap().starts_with(&last), "{states}");
    assert!(collisions.contains("\n1,'=a,c,b,hidden_terminal\n"), "{collisions}");
    let last_collision = format!("{},", result["converged_at"].as_u64().unwrap() - 1);
    assert!(collisions.lines().last().unwrap().starts_with(&last_collision), "{collisions}");

    desk.write("out/states.csv", "state,lat,lon\n").json("sim line.edges --out out");
    assert!(desk.path("out/states.csv").exists() && !desk.path("out/collisions.csv").exists());
    desk.run("sim line.edges --trace").expect(2).says(&["--out"]);
}

#[test]
fn a_channel_may_be_written_as_a_real_number_if_it_is_whole() {
    let on = |channel: f64| {
        edited(|all| all[0]["slots"] = json!([{ "channel": channel, "slot": "10" }]))
    };
    check(&on(1.0), "--channels 2").expect(0);
    check(&on(0.0), "--channels 2").expect(3);
    check(&on(0.5), "--channels 2").expect(2).says(&["0.5", "whole number"]);
}
