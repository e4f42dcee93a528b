//! Runs from start to end, and those that never start.

use super::up::{USER, Up, assert_no_key_is_left, command, desk};
use crate::packets::TO_A_SINK;
use crate::product::{BINARY, Desk, Ran, example};
use crate::running::until;
use std::fs;
use std::os::unix::fs::MetadataExt;

#[test]
fn a_dry_run_names_the_nodes_and_the_file_and_writes_nothing() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\nb c\n");
    let join = "events = [{ cycle = 5, join = { station = 'd', peers = ['a'] } }]";
    desk.write("lab.toml", format!("topology.file = 'lab.edges'\n{join}"));
    let ran = desk.run("coordinator lab.toml --out out --dry-run").expect(0);
    assert_eq!(ran.stdout, "nodes       4\nlinks       2\ntopology    lab.edges\n");
    assert!(!desk.path("out").exists());
}

#[test]
#[ignore = "needs root and Docker"]
fn thirty_containers_give_sims_fingerprint_and_packets() {
    let desk = desk();
    desk.write(
        "grid.toml",
        TO_A_SINK.to_owned() + &fs::read_to_string(example("grid-30.toml")).unwrap(),
    );
    let mut up = Up::start(&desk, &["grid.toml", "--out", "out", "--json"]);
    up.running().says("starting 30 containers");
    let result = up.finish().expect(0).says(&["30 of 30 nodes"]).json();

    let sim = desk.json("sim grid.toml");
    assert_eq!(
        (&result["fingerprint"], &result["flows"][0]),
        (&sim["fingerprint"], &sim["flows"][0])
    );
    assert!(result["data"]["delivered"].as_u64() > Some(0));
    assert_eq!(result, desk.read_json("out/result.json"));
    assert_eq!(desk.path("out/result.json").metadata().unwrap().uid(), USER);
    assert_no_key_is_left(&desk);
}

#[test]
#[ignore = "needs root and Docker"]
fn two_at_once_keep_their_own_paths_options_and_status() {
    let desk = desk();
    for folder in ["my runs", "it's $HOME"] {
        fs::create_dir(desk.path(folder)).unwrap();
    }
    desk.write("it's $HOME/lab: 1.edges", "a b\nb c\nc d\nd a\na e\n");
    desk.write("my runs/lab.toml", "topology.file = \"../it's $HOME/lab: 1.edges\"");
    desk.write("line.toml", "topology.line.stations = 2");

    let out = "out: \"a\" $b";
    let capture = format!("--pcap={out}/air.pcapng");
    let first =
        Up::start(&desk, &["my runs/lab.toml", "--per-container=3", "--out", out, &capture]);
    let crowd = "line.toml --set topology.line.stations=40 --range 9 --cycles 2";
    let line = format!("{crowd} --per-container 25 --transport unicast --out second");
    let second = Up::start(&desk, &line.split(' ').collect::<Vec<_>>());

    let summary = first.finish().expect(0).stdout;
    let mut sim = std::process::Command::new(BINARY);
    sim.arg("sim").arg(desk.path("my runs/lab.toml")).arg("--json");
    let fingerprint = &Ran::from(sim.output().unwrap()).json()["fingerprint"];
    assert!(summary.contains(fingerprint.as_str().unwrap()), "{summary}");
    assert!(desk.path(out).join("air.pcapng").metadata().unwrap().len() > 1_000);
    fs::rename(desk.path(out), desk.path("first")).unwrap();
    assert_eq!(&desk.json("sim first/scenario.toml")["fingerprint"], fingerprint);

    second.finish().expect(3).says(&["starting 2 containers for 40 nodes"]);
    let sim = desk.run(&format!("sim {crowd} --json")).expect(3).json();
    assert_eq!(desk.read_json("second/result.json")["fingerprint"], sim["fingerprint"]);
    assert_no_key_is_left(&desk);
}

#[test]
#[ignore = "needs root and Docker"]
fn a_failure_and_an_early_ctrl_c_clean_up_and_spare_the_earlier_result() {
    let desk = desk();
    desk.write("lab.edges", "a b\nb c\n");
    let earlier = desk.json("sim --out out");
    std::os::unix::fs::chown(desk.path("out"), Some(USER), None).unwrap();

    // Too many to come within a millisecond by luck.
    desk.write("long.toml", "topology.line.stations = 60");
    let hasty = Up::start(&desk, &["long.toml", "--per-container=30", "--out=out", "--wait=1ms"]);
    let mut stopped = Up::start(&desk, &["lab.edges", "--out", "new"]);
    until("containers are being made", || stopped.containers("node").pop());
    stopped.press_ctrl_c();

    stopped.finish().expect(1).says(&["stopped before the first cycle"]);
    hasty.finish().expect(1).says(&["of 60 nodes came within 1ms"]);
    assert_eq!(desk.read_json("out/result.json"), earlier);
    assert!(!desk.path("new").exists());
    assert_no_key_is_left(&desk);
}

#[test]
#[ignore = "needs root and Docker"]
fn bad_input_is_refused_before_docker_is_asked() {
    let desk = desk();
    desk.write("lab.edges", "a b\n").write("lost.toml", "topology.file = 'gone.edges'");
    desk.write("big.toml", "topology.line.stations = 1001");
    let cases = [
        ("lab.edges", "--out"),
        ("--out out lab.edges", "INPUT comes first"),
        ("missing.edges --out out", "missing.edges"),
        ("lost.toml --out out", "gone.edges"),
        ("lab.edges --out", "--out needs a value"),
        ("lab.edges --out lab.edges", "cannot write results"),
        ("lab.edges --out out --loss 2", "--loss"),
        ("lab.edges --out out --sed 1", "--seed"),
        ("lab.edges --out out --transport pigeon", "pigeon"),
        ("lab.edges --out out --per-container 0", "--per-container"),
        ("lab.edges --out out --listen 0.0.0.0:1", "--listen"),
        ("lab.edges --out out --ui-listen 0.0.0.0:7480", "127.0.0.1 alone"),
        ("lab.edges --out out --pcap air.pcapng", "--pcap"),
        ("big.toml --out out", "--per-container 11"),
    ];
    for (line, cause) in cases {
        let mut up = command(&desk, &line.split(' ').collect::<Vec<_>>());
        up.env("DOCKER_HOST", format!("unix://{}", desk.path("no-engine").display()));
        let ran = Ran::from(up.output().unwrap()).expect(2).says(&[cause]);
        assert!(ran.stdout.is_empty() && !desk.path("out").exists(), "{line}");
    }
    assert_no_key_is_left(&desk);

    let mut up = command(&desk, &["lab.edges", "--out", "out"]);
    fs::write(desk.path("static"), fs::read("/bin/true").unwrap()).unwrap();
    Ran::from(up.output().unwrap()).expect(2).says(&["needs shared libraries"]);
}

/// The limit is a file in a private mount namespace, and there is no Docker engine to go on to.
#[test]
#[ignore = "needs root, for a mount namespace"]
fn a_neighbour_table_that_is_too_small_is_named_before_deploying() {
    let desk = desk();
    desk.write("clique.toml", "topology = { line.stations = 34, range = 40 }");
    let up = |options: &str| {
        let script = format!(
            "mount -t tmpfs none /proc/sys/net/ipv4/neigh && mkdir /proc/sys/net/ipv4/neigh/default
             echo 1024 > /proc/sys/net/ipv4/neigh/default/gc_thresh3
             exec deploy/up clique.toml --out out {options}"
        );
        let mut up = std::process::Command::new("unshare");
        up.args(["--mount", "sh", "-ec", &script]).current_dir(desk.path(""));
        up.env("SLOTMESH_BINARY", desk.path("static")).env("TMPDIR", desk.path("tmp"));
        up.env("DOCKER_HOST", format!("unix://{}", desk.path("no-engine").display()));
        Ran::from(up.output().unwrap()).expect(1)
    };
    let ran = up("--transport unicast").says(&["need 1190 entries", "holds 1024", "gc_thresh3="]);
    assert!(!ran.stderr.contains("Docker"), "{}", ran.stderr);
    up("--spare 500").says(&["534 containers need 1068 entries"]);
    let paired = "--transport unicast --per-container 2 --set topology.line.stations=68";
    up(paired).says(&["may need up to 1190", "cannot use Docker"]);
    for fits in ["", "--transport unicast --per-container 2"] {
        assert!(!up(fits).says(&["cannot use Docker"]).stderr.contains("neighbour"));
    }
}
