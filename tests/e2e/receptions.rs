//! What the dashboard and the report hold of a physical radio.

use crate::product::Desk;
use crate::web::Served;
use serde_json::{Value, json};
use slotmesh_coordinator::engine::Sim;
use slotmesh_coordinator::error::Error;
use slotmesh_coordinator::judge::Reception;
use slotmesh_coordinator::plan::Plan;
use slotmesh_coordinator::scenario::Scenario;
use slotmesh_coordinator::session::{self, Controls, Observer, RunState};

/// Every reception of the latest cycle, receiver by receiver.
struct Judged(Vec<Reception>);

impl Observer for Judged {
    fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error> {
        let judge = state.judge();
        self.0 = judge.graph().stations().flat_map(|at| judge.receptions_at(at)).collect();
        Ok(())
    }
}

fn judged(toml: &str) -> Vec<Reception> {
    let (plan, mut judged) = (Plan::new(Scenario::parse(toml).unwrap()).unwrap(), Judged(vec![]));
    session::run(plan, &mut Sim::default(), Controls::default(), &mut [&mut judged]).unwrap();
    judged.0
}

fn stored(html: &str) -> Value {
    let (_, rest) = html.split_once("id=\"roster\">").unwrap();
    serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap()
}

#[test]
fn the_dashboard_and_the_report_have_the_receptions_of_the_judge() {
    for protocol in ["", "channels = 2, one_tuner = true"] {
        let toml = format!(
            "cycles = 6\nradio = {{}}\ntopology.poisson.side = 4\nprotocol = {{ {protocol} }}"
        );
        let (desk, all) = (Desk::new(), judged(&toml));
        assert!(all.iter().any(|it| it.drowned) && all.iter().any(|it| !it.is_spoilt()));
        assert_eq!(all.iter().any(|it| it.contested), !protocol.is_empty());
        desk.write("it.toml", &toml);
        let run = Served::start(&desk, "sim it.toml --pace 0 --out out");
        let frame = run.get("/events").frame(|frame| frame["status"]["cycle"] == 6);
        assert!(!frame.to_string().contains("sinr"), "a frame holds no reception");
        for station in frame["roster"]["stations"].as_array().unwrap() {
            let number = station["number"].as_u64().unwrap() as u32;
            let incoming = all.iter().filter(|it| it.receiver == number);
            let own: Vec<_> = incoming.chain(all.iter().filter(|it| it.sender == number)).collect();
            let answer = run.post("/receptions", station["id"].clone()).json();
            assert_eq!((&answer["cycle"], &answer["receptions"]), (&json!(6), &json!(own)));
        }
        assert_eq!(run.post("/receptions", json!(u32::MAX)).status, 409);
        run.command(json!("stop"));
        run.process.finish();

        let packed = &stored(&desk.read("out/report.html"))["receptions"];
        let tenths = |decibels: f64| (10.0 * decibels).round() as i64;
        let mut rows = json!({});
        for at_one in all.chunk_by(|a, b| a.receiver == b.receiver) {
            let row = |it: &Reception| {
                let [drowned, half_duplex, contested] =
                    [it.drowned, it.half_duplex, it.contested].map(i64::from);
                let causes = drowned + 2 * half_duplex + 4 * contested;
                let mut row = vec![it.sender.into(), causes, tenths(it.sinr), tenths(it.signal)];
                row.extend(
                    it.interferers.iter().flat_map(|by| [by.station.into(), tenths(by.power)]),
                );
                row
            };
            rows[at_one[0].receiver.to_string()] = at_one.iter().map(row).collect();
        }
        assert_eq!((&packed["cycle"], &packed["rows"]), (&json!(6), &rows));
    }
}

#[test]
fn only_under_a_radio_do_the_pages_speak_of_it() {
    let desk = Desk::new();
    desk.run("sim --radio 802.15.4 --out radio").expect(3);
    desk.run("sim --out graph").expect(0);
    let [radio, graph] = ["radio", "graph"].map(|out| desk.read(&format!("{out}/report.html")));
    for (part, count) in [
        ("noise <b>-95 dBm</b>, threshold <b>4 dB</b>, margin <b>6 dB</b>", 2),
        (" on the ideal graph</td>", 2),
        (">stalled: ", 2),
        ("stations with a spoilt reception</span>", 1),
        ("\"threshold\":", 1),
        ("\"receptions\":", 1),
    ] {
        assert_eq!([&radio, &graph].map(|html| html.matches(part).count()), [count, 0], "{part}");
    }

    let run = Served::start(&desk, "sim --pace 1h");
    assert!(run.post("/receptions", json!(0)).text().contains("/events"));
    run.get("/events").frame(|_| true);
    let refused = run.post("/receptions", json!(0));
    assert_eq!((refused.status, refused.text().contains("--radio")), (409, true));
}

#[test]
fn a_report_of_very_many_links_keeps_the_strongest_interferers_alone() {
    let desk = Desk::new();
    desk.write("dense.toml", "radio = {}\ntopology = { line.stations = 200, range = 250 }");
    desk.run("sim dense.toml --cycles 1 --out out").expect(3);
    let packed = &stored(&desk.read("out/report.html"))["receptions"];
    let at_each = packed["rows"].as_object().unwrap().values();
    let rows: Vec<_> = at_each.flat_map(|rows| rows.as_array().unwrap()).collect();
    assert_eq!((rows.len(), &packed["strongest_only"]), (200 * 199, &json!(true)));
    assert!(packed.to_string().len() < 30 * rows.len());
}
