//! The commands with flows.

use crate::engines::assert_same;
use crate::product::{Desk, example};
use crate::running::{assert_sim_repeats, signal, until};
use crate::web::Served;
use rustix::process::Signal;
use serde_json::{Value, json};

/// For a network that has a station 0.
pub const TO_A_SINK: &str = "flows = [{ to = 0, rate = 4, start = 5, stop = 30 }]\n";

#[track_caller]
fn assert_accounted(data: &Value) {
    let dropped = data["dropped"].as_object().unwrap().values();
    let known: u64 = dropped
        .chain([&data["delivered"], &data["in_flight"]])
        .map(|it| it.as_u64().unwrap())
        .sum();
    assert!(data["offered"] == known && data["delivered"] != 0, "{data}");
}

#[test]
fn a_users_schedule_gives_51_and_201_ms_in_both_engines_and_on_both_clocks() {
    let desk = Desk::new();
    let flow = "{ from = 'a', to = 'd', size = 125, rate = 10, arrivals = 'periodic', stop = 3 }";
    desk.write(
        "it.toml",
        format!(
            "topology.links = [['a', 'b'], ['b', 'c'], ['c', 'd']]\nflows = [{flow}]\nsettle = 1"
        ),
    );
    for (slots, delay) in [(["00", "01", "10", "11"], 0.051), (["10", "01", "00", "11"], 0.201)] {
        let station = |(id, slot)| json!({ "id": id, "slots": [{ "channel": 0, "slot": slot }] });
        let stations: Vec<_> = ["a", "b", "c", "d"].into_iter().zip(slots).map(station).collect();
        desk.write("slots.json", json!({ "stations": stations }).to_string());
        desk.write("slots.csv", {
            desk.json("sim it.toml --schedule slots.json --out out");
            desk.run("export out --format csv").expect(0).stdout
        });
        for line in [
            "sim it.toml --schedule slots.csv",
            "run out/scenario.toml",
            "run out/scenario.toml --cycle-time 100ms",
        ] {
            let data = &desk.json(line)["data"];
            let figures = (&data["delivered"], &data["delay"]["mean"], &data["delay"]["max"]);
            assert_eq!(figures, (&json!(3), &json!(delay), &json!(delay)), "{line}");
        }
    }
    desk.run("sim --schedule slots.csv")
        .expect(2)
        .says(&["station `a` of the schedule is not in this network"]);
    desk.run("run it.toml --protocol csma").expect(2).says(&["slotmesh sim"]);
}

#[test]
fn run_gives_the_packets_of_sim_to_the_last_one() {
    let desk = Desk::new();
    let events = "[{ cycle = 12, leave = 3 }, { cycle = 15, start_flow = { rate = 300, size = 9, stop = 18 } }]";
    desk.write(
        "it.toml",
        format!("cycles = 40\ntopology.poisson.side = 3\nevents = {events}\n{TO_A_SINK}"),
    );
    for (options, transport) in [
        ("", "multicast"),
        ("--protocol claim --loss 0.2 --delay 0.6 --jitter 0.5 --set data.retries=2", "unicast"),
        ("--protocol claim --radio 802.15.4 --set radio.fading=rayleigh --channels 2", "multicast"),
        ("--protocol aloha --multicast 0.8 --set data.retries=1", "multicast"),
    ] {
        let sim = desk.run(&format!("sim it.toml {options} --json --trace --out sim"));
        let run = desk.run(&format!(
            "run it.toml {options} --json --trace --out run --transport {transport}"
        ));
        assert_eq!(run.status, sim.status, "{}", run.stderr);
        assert_same(run.json(), &sim.json());
        assert!(desk.read("run/packets.csv") == desk.read("sim/packets.csv"), "{options}");
        assert_accounted(&sim.json()["data"]);
    }
}

#[test]
fn unicast_slots_are_the_same_in_both_engines_and_are_checked_and_run_from_the_result() {
    let desk = Desk::new();
    let flows = "[{ from = 1, to = 0, rate = 900 }, { from = 2, to = 3, rate = 900 }]";
    let toml = format!("cycles = 30\ntopology.line.stations = 4\nflows = {flows}");
    desk.write("it.toml", toml);
    let result = desk.json("sim it.toml --protocol claim --out out");
    assert_same(desk.json("run out/scenario.toml"), &result);
    assert_eq!(result["stations"][1]["unicast"]["to"], json!(["0"]));
    assert_eq!(desk.json("check it.toml out")["throughput"], result["throughput"]);
    desk.run("export out").expect(0).says(&["unicast slots of 2 of the stations are left out"]);

    let fixed = desk.json("sim it.toml --schedule out --out fixed");
    assert_eq!(fixed["stations"][2]["unicast"], result["stations"][2]["unicast"]);
    assert_eq!((&fixed["throughput"], &fixed["colliding"]), (&result["throughput"], &json!(0)));
    assert_same(desk.json("run fixed/scenario.toml"), &fixed);

    let sweep = "sweep it.toml --seeds 1 --baseline by_load,by_next_hop --vary protocol.name=csma";
    let table = desk.run(&format!("{sweep} --out sweep")).expect(0).stdout;
    let row: Vec<_> = table.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row[..3], ["csma", "1.000", "2.000"], "{table}");
}

#[test]
fn the_summary_the_cycles_and_the_trace_agree_with_the_result() {
    let desk = Desk::new();
    desk.write(
        "it.toml",
        format!("topology.grid = {{ rows = 3, columns = 3 }}\nlink.loss = 0.1\n{TO_A_SINK}"),
    );
    let summary = desk.run("sim it.toml --out out --trace").expect(0).stdout;
    let data = &desk.read_json("out/result.json")["data"];
    assert!(
        summary.contains(&format!("{} of {} delivered", data["delivered"], data["offered"])),
        "{summary}"
    );
    let sum = |file: &str, column: &str, word: &str| {
        let text = desk.read(file);
        let at = text.lines().next().unwrap().split(',').position(|it| it == column).unwrap();
        let rows = text.lines().skip(1).filter(|row| row.contains(word));
        rows.map(|row| row.split(',').nth(at).unwrap().parse::<u64>().unwrap()).sum::<u64>()
    };
    for (figure, column, word) in [
        (&data["offered"], "packets_offered", ",offered,"),
        (&data["delivered"], "packets_delivered", ",delivered,"),
        (&data["dropped"]["loss"], "dropped_loss", ",dropped,loss,"),
    ] {
        assert!(*figure != 0 && *figure == sum("out/cycles.csv", column, ""), "{column}");
        assert_eq!(*figure, sum("out/packets.csv", "copies", word));
    }
}

#[test]
fn ctl_starts_and_stops_a_flow_and_a_killed_station_loses_what_it_holds() {
    let desk = Desk::new();
    desk.write("it.toml", "topology.line.stations = 4\nprotocol.name = 'claim'");
    let run = desk.start("run it.toml --paused --out out");
    desk.await_status(|status| status["paused"] == true);
    desk.run("ctl start-flow --to 9 --rate 5").expect(2).says(&["no station `9`"]);
    for action in ["start-flow --from 0 --to 3 --rate 2000 --name up", "step 10", "stop-flow up"] {
        desk.run(&format!("ctl {action}")).expect(0);
    }
    signal(desk.station_pids()[0], Signal::KILL);
    desk.run("ctl resume").expect(0);
    run.finish().expect(0);
    let result = assert_sim_repeats(&desk);
    assert_accounted(&result["flows"][0]);
    assert!(
        result["flows"][0]["name"] == "up"
            && result["data"]["dropped"]["left"].as_u64() > Some(200)
    );
}

#[test]
fn one_command_draws_delay_and_delivery_against_load() {
    let desk = Desk::new();
    desk.write("load.toml", std::fs::read(example("packets/sink.toml")).unwrap());
    let small = "--seeds 1 --cycles 12 --set flows.0.start=5 --set flows.0.stop=10";
    let table = desk.run(&format!("sweep load.toml {small} --out out")).expect(0).stdout;
    assert!(table.contains("delivered") && table.contains("control airtime"), "{table}");
    for plot in ["delay", "delivery", "control"] {
        let svg = desk.read(&format!("out/{plot}.svg"));
        assert!(["vote", "claim", "aloha", "csma"].iter().all(|name| svg.contains(name)), "{plot}");
    }
}

#[test]
fn the_dashboard_the_metrics_and_the_report_have_the_packets() {
    let desk = Desk::new();
    let flow = "{ name = '<i>', from = 0, to = 2, rate = 10, arrivals = 'periodic', start = 11, stop = 15 }";
    desk.write("it.toml", format!("cycles = 20\ntopology.line.stations = 3\nflows = [{flow}]"));
    let run = Served::start(&desk, "sim it.toml --protocol claim --pace 0 --out out");
    let frame = run.get("/events").frame(|frame| frame["status"]["cycle"] == 20);
    let row = "<th>&lt;i&gt;: 0 → 2</th><td>5</td><td>5</td><td>0</td>";
    assert!(
        frame["parts"]["packets"].as_str().unwrap().contains(row),
        "{}",
        frame["parts"]["packets"]
    );
    assert_eq!(frame["roster"]["stations"][0]["packets"], json!([5, 5, 0, 0]));
    let delivered = "slotmesh_packets_delivered_total{flow=\"0\"} 5\n";
    until("the metrics have them", || run.get("/metrics").text().contains(delivered).then_some(()));
    run.command(json!("stop"));
    run.process.finish();
    assert!(desk.read("out/report.html").contains(row));
}
