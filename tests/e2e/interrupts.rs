//! Work that takes minutes: it shows that it lives, and a second signal ends it at once.

use crate::product::{BINARY, Desk};
use crate::running::{Running, is_alive, signal, until};
use rustix::process::Signal;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Duration;

/// Its first cycle takes minutes.
const DENSE: &str = "--set topology.poisson.density=300";

fn files(folder: &Path) -> BTreeMap<String, Vec<u8>> {
    let entries = fs::read_dir(folder).unwrap().map(Result::unwrap);
    let read = |path| fs::read(path).unwrap_or_default();
    entries.map(|it| (it.file_name().into_string().unwrap(), read(it.path()))).collect()
}

fn await_draft(folder: &Path) {
    let has_draft = || files(folder).keys().any(|name| name.starts_with(".slotmesh-new-"));
    until("there is a temporary file", || has_draft().then_some(()));
}

fn fifo(desk: &Desk, name: &str) {
    assert!(Command::new("mkfifo").arg(desk.path(name)).status().unwrap().success());
}

/// Signals `run` until it is gone, of which it must die.
fn insist(mut run: Running) {
    signal(run.pid(), Signal::INT);
    run.says("stopping");
    until("it ends", || {
        (!is_alive(run.pid())).then_some(()).or_else(|| {
            signal(run.pid(), Signal::INT);
            None
        })
    });
    assert_eq!(run.finish().says(&["ending at once"]).status, None);
}

#[test]
fn a_second_signal_ends_a_long_cycle_and_spares_the_earlier_result() {
    let desk = Desk::new();
    desk.run("sim --out out --pcap out/air.pcapng").expect(0);
    let earlier = files(&desk.path("out"));
    let mut run = desk.start(&format!("sim {DENSE} --out out --pcap out/air.pcapng --metrics 0"));
    run.says("metrics: ");
    await_draft(&desk.path("out"));
    insist(run);
    assert!(files(&desk.path("out")) == earlier);
}

#[test]
fn a_second_signal_ends_a_sweep_in_a_long_cycle() {
    let desk = Desk::new();
    let run = desk.start(&format!("sweep {DENSE} --seeds 1 --jobs 1 --out out"));
    until("it has begun", || desk.path("out/runs.csv").exists().then_some(()));
    insist(run);
    let names: Vec<String> = files(&desk.path("out")).into_keys().collect();
    assert!(names.iter().all(|name| !name.starts_with(".slotmesh-new-")), "{names:?}");
}

/// A run that cannot end in good order, because nobody reads its capture.
fn stuck(desk: &Desk) -> (Running, Vec<u32>, fs::File) {
    fifo(desk, "pipe");
    let pipe = fs::File::options().read(true).write(true).open(desk.path("pipe")).unwrap();
    desk.write("pair.edges", "a b");
    let run = desk.start("run pair.edges --full --cycles 1000000000 --paused --pcap pipe");
    desk.await_status(|status| status["paused"] == true);
    let stations = desk.station_pids();
    desk.run("ctl resume").expect(0);
    let waits_in = || fs::read_to_string(format!("/proc/{}/wchan", run.pid())).unwrap();
    until("the pipe is full", || waits_in().contains("pipe").then_some(()));
    (run, stations, pipe)
}

#[test]
fn a_second_signal_leaves_no_station_and_no_registration() {
    let desk = Desk::new();
    let (run, stations, _pipe) = stuck(&desk);
    let registry = desk.path(&format!("slotmesh-{}", rustix::process::geteuid().as_raw()));
    assert_eq!(files(&registry).len(), 1);
    insist(run);
    until("the stations are gone", || (!stations.iter().copied().any(is_alive)).then_some(()));
    assert_eq!(files(&registry).len(), 0);
}

#[test]
fn signals_that_come_together_count_as_one() {
    let desk = Desk::new();
    let (mut run, _, mut pipe) = stuck(&desk);
    // Two of one kind could merge before the process sees them.
    for sent in [Signal::STOP, Signal::TERM, Signal::INT, Signal::CONT] {
        signal(run.pid(), sent);
    }
    run.says("stopping");
    std::thread::sleep(Duration::from_millis(500));
    std::thread::spawn(move || std::io::copy(&mut pipe, &mut std::io::sink()));
    assert!(run.finish().expect(0).stdout.contains("(interrupted)"));
}

#[test]
fn a_terminal_shows_progress_before_the_first_cycle_is_over() {
    let desk = Desk::new();
    fifo(&desk, "never.edges");
    for (line, shown) in [
        ("sim never.edges".into(), "reading the input"),
        ("sweep never.edges".into(), "reading the input"),
        (format!("sim {DENSE}"), "s cycle 1: "),
    ] {
        let mut script = Command::new("script");
        let command = format!("stty cols 100; echo $$ >pid; exec '{BINARY}' {line}");
        script.args(["-qfc", &command, "screen"]).env("TERM", "xterm").env("SHELL", "/bin/sh");
        script.current_dir(desk.path("")).stdin(std::process::Stdio::piped());
        let terminal = Running::start(script);
        let screen = || fs::read_to_string(desk.path("screen")).ok();
        until(shown, || screen().filter(|screen| screen.contains(shown)));
        signal(desk.read("pid").trim().parse().unwrap(), Signal::KILL);
        terminal.finish();
        fs::remove_file(desk.path("screen")).unwrap();
    }
}
