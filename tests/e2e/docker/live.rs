//! A run that stays up, while containers stop and come back.

use super::up::{Up, assert_no_key_is_left, desk, docker};
use crate::product::Ran;
use crate::running::{assert_sim_repeats, until};
use serde_json::Value;
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// The HTTP status and body of a page on the loopback of the engine's host, which a test in a network
/// namespace of its own does not share.
fn fetch(url: &str) -> (String, String) {
    assert!(url.starts_with("http://127.0.0.1:"), "{url}");
    let engine = std::fs::read_to_string("/var/run/docker.pid").unwrap();
    let mut curl = Command::new("nsenter");
    curl.args(["--net", "--target", engine.trim(), "curl", "--silent", "--noproxy", "*"]);
    curl.args(["--max-time", "60", "--write-out", "%{stderr}%{http_code}", url]);
    let Ran { stdout, stderr, .. } = Ran::from(curl.output().unwrap()).expect(0);
    (stderr, stdout)
}

#[test]
#[ignore = "needs root and Docker"]
fn the_dashboard_is_on_loopback_and_the_run_outlives_its_containers() {
    let desk = desk();
    desk.write("grid.toml", "topology.grid = { rows = 3, columns = 3 }");
    let line = "grid.toml --out out --per-container 3 --ui --pace 10ms";
    let mut up = Up::start(&desk, &line.split(' ').collect::<Vec<_>>());
    let url = up.running().says("dashboard: ");
    let (coordinator, nodes) = (up.containers("coordinator").remove(0), up.containers("node"));
    let settled_with = |stations: u64| {
        until("the run settles", || {
            let ask = ["exec", &coordinator, "/slotmesh", "ctl", "status", "--json"];
            let answer = Command::new("docker").args(ask).output().unwrap().stdout;
            let status: Value = serde_json::from_slice(&answer).ok()?;
            (status["stations"] == stations && status["settled"] == true).then_some(())
        });
    };
    settled_with(9);

    let (status, page) = fetch(&url);
    assert!(status == "200" && page.contains("<html"), "{status} {page}");
    assert_eq!(fetch(url.split('?').next().unwrap()).0, "401");
    let published = docker(&format!("port {coordinator}"));
    assert!(published.lines().all(|port| port.contains("-> 127.0.0.1:")), "{published}");

    let inspect = |what: &str| serde_json::from_str::<Value>(&docker(&format!("inspect {what}")));
    let node = inspect(&nodes[0]).unwrap()[0].take();
    let network = format!("{}_stations", up.project);
    assert_eq!(node["Config"]["User"], "65534:65534");
    assert_eq!(node["NetworkSettings"]["Networks"].as_object().unwrap().len(), 1);
    assert_eq!(inspect(&network).unwrap()[0]["Internal"], true);
    for folder in std::fs::read_dir(desk.path("tmp")).unwrap() {
        assert_eq!(folder.unwrap().metadata().unwrap().mode() & 0o077, 0, "the key is private");
    }

    docker(&format!("stop {}", nodes[0]));
    settled_with(6);
    docker(&format!("start {}", nodes[0]));
    settled_with(9);

    up.press_ctrl_c();
    up.finish().expect(0);
    let result = assert_sim_repeats(&desk);
    assert_eq!((&result["colliding"], &result["ending"]), (&0.into(), &"interrupted".into()));
    assert!(result["faults"].as_array().unwrap().len() >= 6);
    assert_no_key_is_left(&desk);
}
