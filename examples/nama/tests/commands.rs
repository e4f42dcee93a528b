//! A protocol from outside is in every command.

use serde_json::Value;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use tempfile::tempdir;

fn nama(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_nama"));
    command.args(line.split_whitespace()).current_dir(folder).env("XDG_RUNTIME_DIR", folder);
    command
}

/// Standard output and standard error.
#[track_caller]
fn run(folder: &Path, line: &str, status: i32) -> [String; 2] {
    let output = nama(folder, line).output().unwrap();
    let text = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{text:?}");
    text
}

#[track_caller]
fn result(folder: &Path, line: &str) -> Value {
    serde_json::from_str(&run(folder, &format!("{line} --json"), 0)[0]).unwrap()
}

/// A command in the background, which is killed when dropped.
struct Background(Child);

impl Background {
    /// Gives what follows `marker` on its standard error.
    fn start(folder: &Path, line: &str, marker: &str) -> (Self, String) {
        let mut child =
            nama(folder, line).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
        let rest = lines.find_map(|line| Some(line.split_once(marker)?.1.to_owned()));
        (Self(child), rest.unwrap())
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

#[test]
fn run_and_sim_give_one_fingerprint_and_the_saved_scenario_repeats_it() {
    let folder = tempdir().unwrap();
    let options = "--protocol nama --set protocol.options.weighted=true --loss 0.1";
    let sim = result(folder.path(), &format!("sim {options} --out out"));
    assert_eq!((&sim["protocol"], &sim["ending"]), (&"nama".into(), &"settled".into()));
    for line in [&format!("run {options}"), "run out/scenario.toml --transport unicast"] {
        assert_eq!(result(folder.path(), line)["fingerprint"], sim["fingerprint"]);
    }
    assert_eq!(result(folder.path(), "check out/scenario.toml out")["colliding"], 0);
}

#[test]
fn a_station_gets_its_share_of_the_tickets_within_two_hops() {
    let folder = tempdir().unwrap();
    let star = "sim --protocol nama --set topology.star.leaves=4 --set protocol.options.bits=12";
    for (weighted, expected) in [(false, 0.2), (true, 0.5)] {
        let result =
            result(folder.path(), &format!("{star} --set protocol.options.weighted={weighted}"));
        let hub = result["stations"][0]["share"].as_f64().unwrap();
        assert!((hub - expected).abs() < 0.02, "{hub}");
    }
}

#[test]
fn nodes_that_are_started_apart_run_it() {
    let folder = tempdir().unwrap();
    let options = "--protocol nama --set topology.line.stations=3 --set protocol.options.bits=5";
    let line = format!("coordinator {options} --listen 127.0.0.1:0 --json");
    let (mut coordinator, address) = Background::start(folder.path(), &line, "listening on ");
    run(folder.path(), &format!("node --count 3 --coordinator {address}"), 0);
    let ran: Value = serde_json::from_reader(coordinator.0.stdout.as_mut().unwrap()).unwrap();
    assert_eq!(ran["fingerprint"], result(folder.path(), &format!("sim {options}"))["fingerprint"]);
}

#[test]
fn a_sweep_varies_it_and_its_options() {
    let folder = tempdir().unwrap();
    let vary = "--vary protocol.name=claim,nama --vary protocol.options.bits=4,8";
    let [table, log] = run(folder.path(), &format!("sweep {vary} --seeds 2 --out out"), 0);
    assert_eq!(
        table.lines().filter(|row| row.starts_with("nama") && row.contains("2 of 2")).count(),
        2
    );
    assert!(log.contains("claim has no option `bits`"), "{log}");
}

#[test]
fn the_dashboard_shows_it() {
    let folder = tempdir().unwrap();
    let line = "sim --protocol nama --ui-listen 127.0.0.1:0";
    let (_sim, url) = Background::start(folder.path(), line, "dashboard: http://");
    let address = url.trim_end_matches('/');
    let mut page = TcpStream::connect(address).unwrap();
    write!(page, "GET /events HTTP/1.1\r\nHost: {address}\r\n\r\n").unwrap();
    let mut lines = BufReader::new(page.take(1 << 20)).lines().map(Result::unwrap);
    assert!(lines.find(|line| line.starts_with("data:")).unwrap().contains("nama"));
}

#[test]
fn its_name_and_its_options_are_in_the_help_and_in_refusals() {
    let folder = tempdir().unwrap();
    assert!(
        run(folder.path(), "sim --help", 0)[0].contains("vote, claim, aloha, csma, fixed, nama")
    );
    for (options, cause) in [
        ("--protocol nana", "did you mean `nama`?"),
        ("--protocol nama --set protocol.options.bit=3", "did you mean `bits`?"),
        ("--protocol nama --set protocol.options.bits=13", "from 1 to 12"),
    ] {
        let [_, log] = run(folder.path(), &format!("sim {options}"), 2);
        assert!(log.contains(cause), "{log}");
    }
}
