//! The measures of real programs: round trip and goodput on a fixed schedule, and many broadcasters.

use crate::build::Build;
use crate::median;
use crate::product::{Paused, descendants, kib};
use crate::traffic::{FULL, PINGS, RATE, SECONDS, SMALL, VARIABLE, now, sleep_until};
use std::fs;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

/// Of Ethernet, IPv4 and UDP.
const HEADERS: usize = 42;
/// The line's cycle, of which station n has the n-th quarter.
const CYCLE: f64 = 0.1;
const LINE: &str = "--ip --quiet --protocol fixed --set topology={line={stations=4}} \
                    --set schedule={0=['00'],1=['01'],2=['10'],3=['11']}";
const GRID_CYCLE: f64 = 0.128;

pub fn measure() {
    round_trip();
    [10e6, 50e6].into_iter().for_each(goodput);
    [(10, 20), (20, 25)].into_iter().for_each(|(rows, columns)| broadcasts(rows, columns));
}

fn start(options: &str, more: &[&str]) -> Paused {
    let run = Paused::start_with(Build::Current, options, more);
    assert!(run.ctl("resume"));
    run
}

/// A program of `traffic` on a station.
fn exec(run: &Paused, station: u32, role: &str) -> Child {
    let mut exec = Build::Current.command(&format!("exec --pid {} {station} --", run.pid()));
    exec.arg(std::env::current_exe().unwrap()).env(VARIABLE, role);
    exec.stdout(Stdio::piped()).spawn().unwrap()
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|number| number.parse().unwrap()).collect()
}

fn output(program: Child) -> Vec<f64> {
    numbers(str::from_utf8(&program.wait_with_output().unwrap().stdout).unwrap())
}

/// When a packet that `station` has at `time` is through, if it takes `airtime`.
fn hop(station: u32, time: f64, airtime: f64) -> f64 {
    let opens = (time / CYCLE).floor() * CYCLE + f64::from(station) * CYCLE / 4.0;
    let (start, closes) = (time.max(opens), opens + CYCLE / 4.0);
    let sent = (closes - start).clamp(0.0, airtime);
    if sent == airtime { start + airtime } else { opens + CYCLE + airtime - sent }
}

fn round_trip() {
    let (run, airtime) = (start(LINE, &[]), 8.0 * (SMALL + HEADERS) as f64 / 1e6);
    let mut echo = exec(&run, 3, "echo");
    std::thread::sleep(Duration::from_millis(500));
    let trips = output(exec(&run, 0, "ping,10.77.0.4"));
    let predict = |at: u32| {
        let sent = CYCLE * f64::from(at) / 1e4;
        [0, 1, 2, 3, 2, 1].into_iter().fold(sent, |time, station| hop(station, time, airtime))
            - sent
    };
    let (count, ours, predicted) =
        (trips.len(), median(trips), median((0..10_000).map(predict).collect()));
    println!(
        "  {count} of {PINGS} round trips over three hops: median {:.2} ms, predicted {:.2} ms",
        1e3 * ours,
        1e3 * predicted
    );
    drop(run);
    echo.wait().unwrap();
}

fn goodput(bitrate: f64) {
    let (run, capacity) =
        (start(&format!("{LINE} --set data.bitrate={bitrate}"), &[]), bitrate / 4.0);
    let (count, bits) = (exec(&run, 3, "count"), 8.0 * FULL as f64);
    output(exec(&run, 0, &format!("flood,10.77.0.4,{}", 1.2 * capacity / bits)));
    let goodput = output(count)[0] * bits / SECONDS;
    println!(
        "  UDP over three hops at {} Mbit/s: {:.2}% of the slots' capacity, where headers leave {:.2}%",
        bitrate / 1e6,
        100.0 * goodput / capacity,
        100.0 * FULL as f64 / (FULL + HEADERS) as f64
    );
}

/// The processor time of `pids` so far, in seconds.
fn processor_time(pids: &[u32]) -> f64 {
    let own = |pid| numbers(&fs::read_to_string(format!("/proc/{pid}/schedstat")).unwrap())[0];
    pids.iter().map(own).sum::<f64>() / 1e9
}

/// Starts the broadcasters among `pids`. Gives the cores that all of `pids` take meanwhile.
fn load(go: &Path, pids: &[u32]) -> f64 {
    let start = now() + 1.5;
    fs::write(go, start.to_string()).unwrap();
    let [before, after] = [start, start + SECONDS].map(|time| {
        sleep_until(time);
        processor_time(pids)
    });
    (after - before) / SECONDS
}

/// The same programs on loopback, each sending to its peers itself.
fn bare(rows: u32, columns: u32, go: &Path) -> f64 {
    let address = |at: u32| format!("127.77.{}.{}", at / 250, 1 + at % 250);
    let spawn = |own: u32| {
        let apart = |at: u32| {
            (at / columns).abs_diff(own / columns) + (at % columns).abs_diff(own % columns)
        };
        let peers: Vec<_> = (0..rows * columns).filter(|&at| apart(at) == 1).map(address).collect();
        let role = format!("bare,{},{},{}", go.display(), peers.join("+"), address(own));
        let mut command = Command::new(std::env::current_exe().unwrap());
        command.env(VARIABLE, role).stdout(Stdio::null()).spawn().unwrap()
    };
    let programs: Vec<Child> = (0..rows * columns).map(spawn).collect();
    let cores = load(go, &programs.iter().map(Child::id).collect::<Vec<_>>());
    programs.into_iter().for_each(|mut program| assert!(program.wait().unwrap().success()));
    cores
}

fn broadcasts(rows: u32, columns: u32) {
    let (folder, stations) = (tempfile::tempdir().unwrap(), rows * columns);
    let (path, exe) = (folder.path().display(), std::env::current_exe().unwrap());
    let each = format!("{VARIABLE}=broadcast,{path}/go exec '{}'", exe.display());
    let run = start(
        &format!(
            "--ip --routes none --quiet --protocol claim --cycle-time 128ms --out {path} \
         --set topology={{grid={{rows={rows},columns={columns}}}}} --set data.bitrate=1e7"
        ),
        &["--each", &each],
    );
    // For the schedule to form.
    std::thread::sleep(Duration::from_secs(4));
    let mut pids = descendants(run.pid());
    pids.push(run.pid());
    let cores = load(&folder.path().join("go"), &pids);
    let is_ours = |pid: &&u32| fs::read_link(format!("/proc/{pid}/exe")).is_ok_and(|it| it != exe);
    let memory = pids.iter().filter(is_ours).filter(|&&pid| pid != run.pid());
    let memory: f64 = memory.filter_map(|&pid| kib(pid, "smaps_rollup", "Pss:")).sum();
    std::thread::sleep(Duration::from_secs(3));
    drop(run);

    let log = |at| numbers(&fs::read_to_string(format!("{path}/programs/{at}.log")).unwrap());
    let delays: Vec<f64> = (0..stations).flat_map(log).collect();
    let sent = f64::from(2 * (2 * stations - rows - columns)) * RATE * SECONDS;
    let prompt = delays.iter().filter(|&&delay| delay <= 2.0 * GRID_CYCLE).count();
    println!(
        "  {stations} stations: {:.2}% arrive, {:.2}% within two cycles; a station and its init have a PSS of {:.0} KiB",
        100.0 * delays.len() as f64 / sent,
        100.0 * prompt as f64 / sent,
        memory / f64::from(stations)
    );
    let [ours, bare] = [cores, bare(rows, columns, &folder.path().join("go-bare"))]
        .map(|cores| 1e6 * cores / (f64::from(stations) * RATE));
    println!(
        "    {cores:.2} cores: {ours:.0} µs a broadcast, bare processes {bare:.0} µs: ratio {:.1}",
        ours / bare
    );
}
