//! What a command tells people on standard output.

use crate::product::Desk;
use crate::web::Served;

#[test]
fn a_dry_run_counts_the_links_of_cycle_1() {
    let desk = Desk::new();
    let events = "events = [{ cycle = 1, link_up = [0, 2] }, { cycle = 2, link_up = [0, 3] }]";
    desk.write("ring.toml", format!("topology.ring.stations = 5\n{events}"));
    let rows = desk.run("sim ring.toml --dry-run").expect(0).stdout;
    assert_eq!(rows, "nodes       5\nlinks       6\n");
    assert_eq!(desk.json("coordinator ring.toml --dry-run")["link_count"], 6);
}

#[test]
fn throughput_has_the_same_labels_in_the_summary_the_report_and_the_dashboard() {
    let desk = Desk::new();
    desk.write("field.csv", "id,x,y\na,0,0\nb,1,0\nc,2,0\nd,9,9\n");
    for protocol in ["aloha", "vote"] {
        let line = format!("sim field.csv --range 1 --protocol {protocol} --cycles 60 --full");
        let summary = desk.run(&format!("{line} --out out")).expect(0).stdout;
        let result = desk.read_json("out/result.json");
        let [last, mean] = ["throughput", "mean_throughput"].map(|it| result[it].as_f64().unwrap());
        let run = Served::start(&desk, &format!("{line} --pace 0"));
        let frame = run.get("/events").frame(|frame| frame["status"]["cycle"] == 60);
        let page = frame["parts"]["throughput"].as_str().unwrap();
        for text in [&summary, &desk.read("out/report.html"), page] {
            let figures = format!("{last:.3} in the last cycle, {mean:.3} over all cycles");
            let others = format!("1 station without peers; the other 3 have {:.3}", last / 0.75);
            assert!(text.contains(&figures) && text.contains(&others), "{text}");
        }
    }
    assert!(!desk.run("sim field.csv --range 20").stdout.contains("without peers"));
}

#[test]
fn aloha_says_that_it_has_no_use_for_the_link_model() {
    const NOTE: &str = "aloha sends no control messages";
    let desk = Desk::new();
    desk.write("event.toml", "topology.ring.stations = 5\nevents = [{ cycle = 2, loss = 0.5 }]");
    let k7 = concat!(env!("CARGO_MANIFEST_DIR"), "/topology/tests/formats/fixtures/village.k7");
    std::fs::copy(k7, desk.path("village.k7")).unwrap();
    let notes = |options: &str| {
        desk.run(&format!("sim {options} --dry-run")).expect(0).stderr.contains(NOTE)
    };
    for options in [
        "--loss 0.1",
        "--delay 1",
        "--jitter 1",
        "--set link.reorder=0.1",
        "event.toml",
        "village.k7 --measured-loss",
    ] {
        assert!(notes(&format!("{options} --protocol aloha")) && !notes(options), "{options}");
    }
    assert!(!notes("--protocol aloha"));
    let mut run = Served::start(&desk, "sim --protocol aloha");
    run.command(serde_json::json!({ "change": { "loss": 0.5 } }));
    run.process.says(NOTE);
}

#[test]
fn the_capture_is_among_the_files() {
    let desk = Desk::new();
    for options in ["", "--out out"] {
        let summary = desk.run(&format!("sim --pcap air.pcapng {options}")).expect(0).stdout;
        let (_, files) = summary.split_once("\nfiles").unwrap();
        assert!(files.contains("air.pcapng") && !files.contains("none"), "{files}");
    }
}

#[test]
fn a_link_that_keeps_a_collision_from_ending_is_named() {
    let desk = Desk::new();
    let events = "[{ cycle = 1, one_way_up = ['a', 'c'] }, { cycle = 1, one_way_up = ['b', 'c'] }]";
    desk.write("it.toml", format!("topology.links = [['a', 'b'], ['c', 'd']]\nevents = {events}"));
    let summary = desk.run("sim it.toml").expect(3).stdout;
    assert!(summary.contains("to `c` is one-way"), "{summary}");
}

#[test]
fn a_memory_that_is_too_short_gets_a_warning() {
    let line = "sim --set protocol.memory=16 --delay 20 --dry-run";
    Desk::new().run(line).expect(0).says(&["warning: memory = 16 is too short", "\"auto\""]);
}

#[test]
fn one_station_and_one_link_are_in_the_singular() {
    let desk = Desk::new();
    desk.write("one.toml", "topology.stations = ['a']").write("two.edges", "a b");
    let alone = desk.run("sim one.toml --out out").expect(0).stdout;
    assert!(alone.starts_with("network     1 station, 0 links,"), "{alone}");
    let pair = desk.run("sim two.edges").expect(0).stdout;
    assert!(pair.starts_with("network     2 stations, 1 link,"), "{pair}");
    let verdict = desk.run("check one.toml out").expect(0).stdout;
    assert!(verdict.starts_with("no collision among 1 station,"), "{verdict}");
}
