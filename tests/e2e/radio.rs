//! The commands under a physical radio.

use crate::engines::assert_same;
use crate::product::Desk;

const RADIO: &str = "--radio 802.15.4";

#[test]
fn run_gives_the_result_of_sim() {
    let desk = Desk::new();
    let join = "{ cycle = 50, join = { station = 'n', at = [1, 1] } }, { cycle = 60, leave = 3 }";
    desk.write("it.toml", format!("topology.poisson.side = 3.5\nmotion = {{ speed = 0.05, until = 20 }}\nevents = [{join}]"));
    for options in [
        "--protocol claim",
        "--protocol claim --loss 0.2 --channels 2 --multicast 0.6 --set radio.shadowing=4",
        "--protocol vote",
    ] {
        let sim = desk.run(&format!("sim it.toml {RADIO} {options} --json"));
        for transport in ["multicast", "unicast"] {
            let run =
                desk.run(&format!("run it.toml {RADIO} {options} --json --transport {transport}"));
            assert_eq!(run.status, sim.status, "{}", run.stderr);
            assert_same(run.json(), &sim.json());
        }
    }
}

#[test]
fn vote_ends_with_status_3_and_a_hint_and_check_names_what_is_spoilt() {
    let desk = Desk::new();
    let summary = desk.run(&format!("sim {RADIO} --out out")).expect(3).stdout;
    for part in ["(still, but not clear)", "have a spoilt reception", "try --protocol claim"] {
        assert!(summary.contains(part), "{summary}");
    }
    let result = desk.read_json("out/result.json");
    assert_eq!(desk.run("sim out/scenario.toml --json").expect(3).json(), result);

    let check = desk.run("check out/scenario.toml out --json").expect(3).json();
    assert_eq!((&check["spoilt"], &check["colliding"]), (&result["spoilt"], &result["colliding"]));
    let first = &result["spoilt"][0];
    let [sender, receiver, strongest] =
        [&first["sender"], &first["receiver"], &first["interferers"][0]["station"]]
            .map(|id| id.as_str().unwrap());
    let sinr = first["sinr"].as_f64().unwrap();
    let text = desk.run("check out/scenario.toml out").expect(3).stdout;
    assert!(
        text.starts_with(&format!("`{sender}` is spoilt at `{receiver}`: SINR {sinr:.1} dB")),
        "{text}"
    );
    assert!(
        sinr < 4.0 && text.lines().next().unwrap().contains(&format!("against `{strongest}` at"))
    );

    // On the ideal graph the same schedule is clear.
    desk.write("ideal.toml", "topology.poisson = { side = 4, density = 3 }");
    desk.run("check ideal.toml out").expect(0).says(&["made under a radio"]);
}

#[test]
fn inspect_shows_the_budget_and_a_schedule_that_checks_clear() {
    let desk = Desk::new();
    let places: String =
        (0..30).map(|at| format!("{at},{},{}\n", 25 * (at % 6), 25 * (at / 6))).collect();
    desk.write("lab.csv", format!("id,x,y\n{places}"));
    let facts = desk.run(&format!("inspect lab.csv {RADIO}")).expect(0).stdout;
    for part in [
        "power 0.00 dBm",
        "a peer needs -85 dBm",
        "85.00 dB",
        "a range of 31.5017",
        "central greedy",
    ] {
        assert!(facts.contains(part), "{facts}");
    }
    desk.write(
        "greedy.json",
        desk.run(&format!("inspect lab.csv {RADIO} --schedule greedy")).expect(0).stdout,
    );
    let checked = desk.json(&format!("check lab.csv greedy.json {RADIO}"));
    assert_eq!(
        checked["throughput"],
        desk.json(&format!("inspect lab.csv {RADIO}"))["greedy_throughput"]
    );
}

#[test]
fn a_sweep_varies_the_radio_beside_the_greedy_baseline() {
    let desk = Desk::new();
    let line = "sweep --protocol claim --vary radio.path_loss.exponent=3,4 --seeds 2 --baseline greedy --out out";
    let table = desk.run(line).expect(0).stdout;
    assert!(table.matches("2 of 2").count() == 2 && table.contains("greedy"), "{table}");
    assert!(desk.read("out/runs.csv").lines().next().unwrap().contains("dead_link_ratio"));
    desk.run(&format!("sweep {RADIO} --baseline colouring --out other"))
        .expect(2)
        .says(&["take `greedy`"]);
}

#[test]
fn bad_options_are_refused_by_name() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\n");
    desk.run(&format!("sim lab.edges {RADIO}")).expect(2).says(&["positions or measured gains"]);
    desk.run("sim --radio lte").expect(2).says(&["802.15.4, 802.11a, lora"]);
    desk.run("sim --range 2 --set radio.power=0")
        .expect(2)
        .says(&["radio.power", "topology.range"]);
    desk.run("sim --set radio.shadowing=-1").expect(2).says(&["radio.shadowing", "0 to 30"]);
}

#[test]
fn measured_gains_say_who_may_be_a_receiver() {
    let desk = Desk::new();
    desk.write("lab.csv", "src,dst,rssi\na,b,-70\nb,c,-95\n");
    let receivers = |to| format!("inspect lab.csv {RADIO} --set traffic.receivers.b=['{to}']");
    desk.run(&receivers("a")).expect(0);
    desk.run(&receivers("c")).expect(2).says(&["not a peer"]);
}
