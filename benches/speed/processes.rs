//! The measures of `run`.

use crate::baseline::Baseline;
use crate::build::Build;
use crate::product::{Paused, grid, kib};
use crate::{median, time};
use std::fmt::Write;

/// Seconds for each cycle of `run` in both builds, and of the baseline. They take turns, so that all
/// meet the same moods of the machine.
fn side_by_side(side: u32, rounds: u32, cycles: u32) -> [f64; 3] {
    let [current, earlier] = Build::BOTH.map(|build| Paused::start(build, &grid(side)));
    let baseline = Baseline::start(side, false);
    let round = |_| [current.cycles(cycles), earlier.cycles(cycles), baseline.cycles(cycles)];
    let times: Vec<_> = (0..rounds).map(round).collect();
    [0, 1, 2].map(|at| times.iter().map(|it| it[at]).sum::<f64>() / f64::from(rounds))
}

/// The first 300 cycles are the dearest for `sim`: the schedule forms in about half of them.
pub fn cycle() {
    let [runs @ .., baseline] = side_by_side(32, 20, 15).map(|seconds| 1e3 * seconds);
    for (build, run) in Build::BOTH.into_iter().zip(runs) {
        println!(
            "  {build}: run {run:.1} ms, baseline {baseline:.1} ms: ratio {:.2}",
            run / baseline
        );
        for cycles in [300, 2_000] {
            let mut sim = build.command(&format!("sim {} --cycles {cycles}", grid(32)));
            let whole = (0..3).map(|_| time(|| drop(sim.output().unwrap())));
            let sim = 1e3 * median(whole.collect()) / f64::from(cycles);
            let share = run / sim;
            println!(
                "    sim over {cycles} cycles, start included, {sim:.2} ms: 1/{share:.0} of run"
            );
        }
    }
}

/// All report to one corner, once the schedule has formed.
pub fn data() {
    let run = Paused::start(
        Build::Current,
        &format!("{} --set flows=[{{to=0,rate=0.1,start=300}}]", grid(32)),
    );
    run.cycles(310);
    let baseline = Baseline::start(32, true);
    let times: Vec<_> = (0..8).map(|_| [run.cycles(15), baseline.cycles(15)]).collect();
    let [run, bare] = [0, 1].map(|at| 1e3 * times.iter().map(|it| it[at]).sum::<f64>() / 8.0);
    println!("  run {run:.1} ms, baseline {bare:.1} ms: ratio {:.2}", run / bare);
}

pub fn scale() {
    let each = |side: u32, cycles| {
        side_by_side(side, 5, cycles).map(|time| 1e6 * time / f64::from(side * side))
    };
    let (few, many) = (each(10, 200), each(70, 10));
    for (at, name) in ["current", "earlier", "baseline"].into_iter().enumerate() {
        let (few, many) = (few[at], many[at]);
        println!(
            "  {name}: {few:.1} µs a station at 100, {many:.1} µs at 4,900: ratio {:.2}",
            many / few
        );
    }
}

pub fn start() {
    let measure = |build| {
        let mut run = None;
        let seconds = time(|| run = Some(Paused::start(build, &grid(32))));
        let run = run.unwrap();
        run.cycles(30);
        [seconds, median(run.station_memory("Pss:"))]
    };
    let rounds = [(); 9].map(|()| Build::BOTH.map(measure));
    for (at, build) in Build::BOTH.into_iter().enumerate() {
        let [seconds, kib] = [0, 1].map(|of| median(rounds.iter().map(|it| it[at][of]).collect()));
        println!("  {build}: up to cycle 1 {seconds:.2} s, a station's PSS {kib:.0} KiB");
    }
}

/// Stations roam under loss, and every 25 cycles one leaves or comes back.
pub fn soak() {
    let folder = tempfile::tempdir().unwrap();
    let mut scenario =
        "cycles = 200000\ntopology.grid = { rows = 4, columns = 4 }\nmotion.speed = 0.01\n\
                        link = { loss = 0.1, delay = 0.3, jitter = 0.5 }\n"
            .to_owned();
    for turn in 0..4_000 {
        let (cycle, change) = (25 * turn + 2, ["leave", "join"][turn % 2]);
        writeln!(scenario, "[[events]]\ncycle = {cycle}\n{change} = {}", turn / 2 % 16).unwrap();
    }
    let (file, out) = (folder.path().join("soak.toml"), folder.path().join("out"));
    std::fs::write(&file, scenario).unwrap();
    for protocol in ["vote", "claim"] {
        let run = Paused::start(
            Build::Current,
            &format!("{} --protocol {protocol} --out {}", file.display(), out.display()),
        );
        let samples: Vec<(f64, f64)> = (0..5)
            .map(|_| {
                run.cycles(20_000);
                (
                    kib(run.pid(), "status", "RssAnon:").unwrap(),
                    median(run.station_memory("Anonymous:")),
                )
            })
            .collect();
        let (coordinator, station): (Vec<f64>, Vec<f64>) = samples.into_iter().unzip();
        println!(
            "  {protocol}, KiB after each 20,000 cycles: coordinator {coordinator:?}, station {station:?}"
        );
    }
}
