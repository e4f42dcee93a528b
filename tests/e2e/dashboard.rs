//! The dashboard's server, its metrics, and JSON logs.

use crate::product::Desk;
use crate::running::{Running, assert_sim_repeats, until};
use crate::web::{AWKWARD_IDS, Served, awkward_ring, request};
use serde_json::{Value, json};
use std::collections::HashSet;
use std::net::TcpListener;
use std::os::fd::AsRawFd;

const TOKEN: &str = "sixteen+or/more=";

fn station<'a>(frame: &'a Value, id: &str) -> &'a Value {
    let stations = frame["roster"]["stations"].as_array().unwrap();
    stations.iter().find(|station| station["id"] == id).unwrap_or(&Value::Null)
}

#[test]
fn a_run_with_a_page_stays_up_and_saves_what_was_done_to_it() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\nb c\nc d\n");
    // The flag must not take the input for its value.
    let run = Served::new(desk.start("sim --ui lab.edges --out out --quiet"), "dashboard");
    assert!(run.url.starts_with("http://127.0.0.1:") && !run.url.contains("token"));
    assert_eq!(run.command(json!("status"))["pace_ms"], 100);
    let status = run.command(json!({ "step": 2_500 }));
    assert!(status["cycle"].as_u64() > Some(2_500) && status["settled"] == true);

    let refused = run.post("/command", json!({ "change": { "leave": "e" } }));
    assert_eq!((refused.status, refused.text().contains("no station `e`")), (409, true));
    run.command(json!({ "change": { "link_up": ["a", "d"] } }));
    run.command(json!({ "step": 300 }));
    let mut events = run.get("/events");
    assert_eq!(events.frame(|_| true)["status"]["links"], 4);
    run.command(json!("stop"));
    events.frame(|frame| *frame == json!({}));
    run.process.finish().expect(0);
    assert_eq!(assert_sim_repeats(&desk)["changes"][0]["change"], r#"link_up = ["a", "d"]"#);
}

#[test]
fn a_limit_that_was_given_holds_even_if_it_is_the_default() {
    let desk = Desk::new();
    desk.write("free.toml", "topology.line.stations = 2");
    desk.write("limited.toml", "cycles = 2000\ntopology.line.stations = 2");
    for line in ["limited.toml", "free.toml --cycles 2000", "free.toml --set cycles=2000"] {
        let run = Served::start(&desk, &format!("sim {line}"));
        assert_eq!(run.command(json!({ "step": 2_500 }))["cycle"], 2_000, "{line}");
    }
}

#[test]
fn dragging_moves_a_station_by_range_and_only_its_drawing_otherwise() {
    let desk = Desk::new();
    desk.write("field.csv", "id,x,y\na,0,0\nb,1,0\nc,9,9\n").write("lab.edges", "a b\nb c\n");
    for (input, links) in [("field.csv --range 2", 3), ("lab.edges", 2)] {
        let run = Served::start(&desk, &format!("sim {input} --out out"));
        run.command(json!("pause"));
        let mut events = run.get("/events");
        let first = events.frame(|_| true);
        let [x, y] = [0, 1].map(|axis| station(&first, "a")["spot"][axis].as_f64().unwrap());
        let to = json!([(x + 5.0).round(), (y - 90.0).round()]);
        run.post("/drag", json!({ "station": 2, "to": to })).json();
        events.frame(|frame| station(frame, "c")["spot"] == to);

        let status = run.command(json!({ "step": 1 }));
        let stepped = events.frame(|frame| frame["status"]["cycle"] == status["cycle"]);
        assert_eq!((&status["links"], &station(&stepped, "c")["spot"]), (&json!(links), &to));
        assert_eq!(run.post("/drag", json!({ "station": 3, "to": to })).status, 409);
        run.command(json!("stop"));
        run.process.finish();
        assert_eq!(desk.read("out/scenario.toml").contains("move"), links == 3);
    }
}

#[test]
fn a_large_network_is_drawn_around_the_station_that_is_sought() {
    let desk = Desk::new();
    desk.write("ring.toml", "topology.ring.stations = 5000");
    let run = Served::start(&desk, "sim ring.toml --pace 1h");
    let mut events = run.get("/events");
    let first = events.frame(|_| true);
    assert_eq!(first["roster"]["stations"].as_array().unwrap().len(), 1_000);
    assert!(station(&first, "2500").is_null());
    assert_eq!(run.post("/focus", json!("2500")).json(), 2_500);
    events.frame(|frame| station(frame, "2500")["peers"] == json!([2_499, 2_501]));
    assert_eq!(run.post("/focus", json!("5000")).status, 409);
}

#[test]
fn pages_that_never_read_do_not_hold_the_run_up() {
    let desk = Desk::new();
    desk.write("grid.toml", "topology.ring.stations = 2000");
    let run = Served::start(&desk, "sim grid.toml --protocol aloha --pace 1h");
    let mut reader = run.get("/events");
    let stalled: Vec<_> = (1..32).map(|_| run.get("/events")).collect();
    assert!(stalled.iter().all(|page| page.status == 200));
    assert_eq!(run.get("/events").status, 503);
    // Linux buffers at most 4 MiB for the sender, and far less for a receiver that does not read.
    let mut sent = 0;
    while sent < 12 << 20 {
        let cycle = run.command(json!({ "step": 1 }))["cycle"].clone();
        sent += reader.frame(|frame| frame["status"]["cycle"] == cycle).to_string().len();
    }
    run.command(json!("stop"));
    run.process.finish().expect(0);
}

#[test]
fn another_site_can_neither_steer_nor_read() {
    let run = Served::start(&Desk::new(), "sim");
    let stop = |headers: &[(&str, &str)]| {
        request(&run.address, "POST /command", headers, "\"stop\"").status
    };
    for origin in ["http://site.example", "null", "http://127.0.0.1:1"] {
        assert_eq!(stop(&[("Origin", origin)]), 403, "{origin}");
    }
    for name in ["site.example", "localhost.site.example", "127.0.0.1.site.example:7480"] {
        assert_eq!(stop(&[("Host", name), ("Origin", &format!("http://{name}"))]), 403, "{name}");
        assert_eq!(request(&run.address, "GET /metrics", &[("Host", name)], "").status, 403);
    }
    assert_eq!(stop(&[("Content-Type", "text/plain")]), 415);
    let as_image = [("Sec-Fetch-Site", "cross-site"), ("Sec-Fetch-Dest", "image")];
    assert_eq!(request(&run.address, "GET /events", &as_image, "").status, 403);
    assert_eq!(run.get("/command").status, 405);
    assert_eq!(run.post("/command", json!("x".repeat(65_535))).status, 413);
    assert_eq!(run.post("/command", json!({ "change": { "loss": 2 } })).status, 422);

    let head = run.get("/").head;
    assert!(head.contains("default-src 'none'") && head.contains("frame-ancestors 'none'"));
    let tunnel = [("Host", "localhost:9000"), ("Origin", "http://localhost:9000")];
    assert_eq!(request(&run.address, "POST /command", &tunnel, "\"pause\"").json()["paused"], true);
}

#[test]
fn off_loopback_a_token_is_generated_and_needed() {
    let run = Served::new(Desk::new().start("sim --ui-listen 0.0.0.0:0"), "dashboard");
    let (_, token) = run.url.split_once("?token=").unwrap();
    for path in ["/", "/metrics", "/events", "/?token=", &format!("/?token={}", &token[1..])] {
        assert_eq!(run.get(path).status, 401, "{path}");
    }
    assert_eq!(run.post("/command", json!("stop")).status, 401);
    assert_eq!(run.get(&format!("/?token={token}")).status, 200);
    let scraper = [("Host", "coordinator:7480"), ("Authorization", &format!("Bearer {token}"))];
    assert_eq!(request(&run.address, "GET /metrics", &scraper, "").status, 200);
}

#[test]
fn a_given_token_is_needed_and_never_printed() {
    let desk = Desk::new();
    desk.write("token", format!("{TOKEN}\n")).write("short", "secret");
    let mut by_variable = desk.command("sim --ui-listen 0");
    by_variable.env("SLOTMESH_UI_TOKEN", TOKEN);
    for command in [by_variable, desk.command("sim --ui-listen 0 --ui-token-file token")] {
        let run = Served::new(Running::start(command), "dashboard");
        assert_eq!(run.get("/").status, 401);
        run.post(&format!("/command?token={TOKEN}"), json!("stop")).json();
        assert!(!run.process.finish().stderr.contains(TOKEN));
    }
    desk.run("sim --ui --ui-token-file short").expect(2).says(&["short", "16 to 256"]);
}

#[test]
fn a_token_from_a_pipe_guards_both_servers() {
    let desk = Desk::new();
    let (reader, mut writer) = std::io::pipe().unwrap();
    std::io::Write::write_all(&mut writer, TOKEN.as_bytes()).unwrap();
    drop(writer);
    let pipe = format!("/proc/{}/fd/{}", std::process::id(), reader.as_raw_fd());
    let line = format!("sim --ui-listen 0 --metrics 0 --ui-token-file {pipe}");
    let run = Served::new(desk.start(&line), "metrics");
    assert_eq!(run.get("/metrics").status, 401);
    assert_eq!(run.get(&format!("/metrics?token={TOKEN}")).status, 200);
}

#[test]
fn a_taken_port_is_refused_unless_it_is_the_default() {
    let desk = Desk::new();
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let line = format!("sim --ui-listen {}", taken.local_addr().unwrap());
    desk.run(&line).expect(2).says(&["cannot listen", "another port"]);
    let runs = [(); 2].map(|()| Served::new(desk.start("sim --ui"), "dashboard"));
    assert_ne!(runs[0].address, runs[1].address);
}

#[test]
fn metrics_alone_tell_of_the_run_and_cannot_steer_it() {
    let desk = Desk::new();
    desk.write("ring.toml", awkward_ring());
    let result = desk.run("sim ring.toml --cycles 1 --loss 0.5 --json").json();
    let run = Served::new(desk.start("sim ring.toml --loss 0.5 --metrics 0 --pace 1h"), "metrics");
    let text = until("cycle 1 is read", || {
        Some(run.get("/metrics").text()).filter(|text| text.contains("cycles_total 1\n"))
    });
    let series = text.lines().filter(|line| !line.starts_with('#'));
    let series: Vec<_> = series.map(|line| line.rsplit_once(' ').unwrap()).collect();
    let value = |name: &str| series.iter().find(|(key, _)| *key == name).unwrap().1.parse().ok();
    assert_eq!(value("slotmesh_colliding_stations"), result["colliding"].as_f64());
    assert_eq!(value("slotmesh_messages_total"), result["messages"]["offered"].as_f64());
    let lost = value(r#"slotmesh_messages_missed_total{cause="emulated_loss"}"#);
    assert_eq!(lost, result["messages"]["emulated_lost"].as_f64());

    let names = series.iter().filter_map(|(key, _)| key.strip_prefix("slotmesh_station_share"));
    let labels: HashSet<_> = names.collect();
    assert_eq!(labels.len(), AWKWARD_IDS.len());
    assert!(labels.contains(r#"{station="say \"hi\", 'you'"}"#));
    assert!(labels.contains(r#"{station="line\\nbreak\\ttab"}"#) && !text.contains('\u{1b}'));
    assert_eq!((run.get("/").status, run.post("/command", json!("stop")).status), (404, 404));
    // Without a pace of its own the run ends as it would have.
    assert_eq!(desk.json("sim ring.toml --metrics 0"), desk.json("sim ring.toml"));
}

#[test]
fn json_logs_are_one_object_a_line() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\na a\n");
    let objects = |line: &str| -> Vec<Value> {
        let log = desk.run(&format!("{line} --log-format json")).stderr;
        log.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    };
    let log = objects("sim lab.edges --metrics 0");
    assert!(log.iter().all(|line| line["timestamp"].is_string() && line["level"] == "INFO"));
    assert!(log[0]["message"].as_str().unwrap().starts_with("note: "));
    assert!(log[1]["url"].as_str().unwrap().ends_with("/metrics"));
    let log = objects("sim missing.edges");
    assert_eq!((log.len(), &log[0]["level"]), (1, &json!("ERROR")));
}
