//! The measures of `sim` and `sweep`.

use crate::build::Build;
use crate::product::kib;
use crate::{median, time};
use std::process::Stdio;
use std::time::Duration;

struct Simulated {
    summary: String,
    seconds: f64,
    peak_kib: f64,
}

/// About `stations` of density 3, to the end. Further options may follow `protocol`.
fn simulate(build: Build, stations: u32, protocol: &str, threads: Option<u32>) -> Simulated {
    let side = (f64::from(stations) / 3.0).sqrt();
    let mut command =
        build.command(&format!("sim --protocol {protocol} --set topology.poisson.side={side}"));
    command.envs(threads.map(|threads| ("RAYON_NUM_THREADS", threads.to_string())));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut peak_kib = 0.0;
    let seconds = time(|| {
        while child.try_wait().unwrap().is_none() {
            peak_kib = kib(child.id(), "status", "VmHWM:").unwrap_or(peak_kib);
            std::thread::sleep(Duration::from_millis(10));
        }
    });
    let output = child.wait_with_output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 3)));
    Simulated { summary: String::from_utf8(output.stdout).unwrap(), seconds, peak_kib }
}

impl Simulated {
    fn figure(&self, label: &str) -> f64 {
        let line = self.summary.lines().find_map(|line| line.strip_prefix(label)).unwrap();
        line.split_whitespace().next().unwrap().parse().unwrap()
    }

    fn millis_each_cycle(&self) -> f64 {
        1e3 * self.seconds / self.figure("cycles")
    }

    fn micros_each(&self) -> f64 {
        1e6 * self.seconds / self.figure("network") / self.figure("cycles")
    }
}

/// To the end, on all cores.
pub fn claim() {
    let rounds = [(); 3].map(|()| Build::BOTH.map(|build| simulate(build, 100_000, "claim", None)));
    let both = |of: fn(&Simulated) -> f64| {
        [0, 1].map(|at| median(rounds.iter().map(|round| of(&round[at])).collect()))
    };
    let cycles = both(|it| it.figure("cycles"));
    let figures = [("s", both(|it| it.seconds)), ("MiB", both(|it| it.peak_kib / 1_024.0))];
    for (unit, [current, earlier]) in [("cycles", cycles)].into_iter().chain(figures) {
        println!("  {current:.1} {unit}, earlier {earlier:.1}: ratio {:.2}", current / earlier);
    }
}

pub fn million() {
    Build::BOTH.into_iter().for_each(million_of);
}

fn million_of(build: Build) {
    let few =
        median((0..5).map(|_| simulate(build, 10_000, "claim", None).micros_each()).collect());
    let large = simulate(build, 1_000_000, "claim", None);
    let (stations, cycles, many) =
        (large.figure("network"), large.figure("cycles"), large.micros_each());
    let gib = large.peak_kib / f64::from(1 << 20);
    let seconds = large.seconds;
    println!("  {build}: {stations} stations, {cycles} cycles, {seconds:.0} s, peak {gib:.2} GiB");
    println!(
        "    {many:.2} µs a station and cycle, {few:.2} µs at 10,000: ratio {:.2}",
        many / few
    );
}

/// Whole runs, so the time to work out the gains counts too.
pub fn radio() {
    for protocol in ["vote", "claim"] {
        let [ideal, physical] = ["", "--radio 802.15.4"].map(|radio| {
            let options = format!("{protocol} {radio}");
            let run = |_| simulate(Build::Current, 5_000, &options, None).millis_each_cycle();
            median((0..3).map(run).collect())
        });
        println!(
            "  5,000 stations with {protocol}: {physical:.1} ms a cycle, and {ideal:.1} ms without a radio: ratio {:.1}",
            physical / ideal
        );
    }
}

/// The time that a flow adds to a run on one thread, with a schedule that has formed beforehand.
pub fn packets() {
    let folder = tempfile::tempdir().unwrap();
    let run = |options: &str| {
        let mut sim = Build::Current.command(&format!("sim --json {options}"));
        let (sim, mut json) = (sim.current_dir(&folder).env("RAYON_NUM_THREADS", "1"), Vec::new());
        (
            time(|| json = sim.output().unwrap().stdout),
            serde_json::from_slice::<serde_json::Value>(&json).unwrap(),
        )
    };
    let costs = [(500, 2_000), (50_000, 20)].map(|(stations, cycles)| {
        let network = format!("--set topology.poisson.side={}", (f64::from(stations) / 3.0).sqrt());
        let (_, result) = run(&format!("{network} --protocol claim"));
        std::fs::write(folder.path().join("slots.json"), result.to_string()).unwrap();
        let fixed = format!("{network} --schedule slots.json --full --cycles {cycles}");
        ["rate=10".to_owned(), format!("rate=10,to={}", stations / 2)].map(|flow| {
            let cost = |_| {
                let ((without, _), (with, result)) =
                    (run(&fixed), run(&format!("{fixed} --set flows=[{{{flow}}}]")));
                1e9 * (with - without) / result["data"]["hops"].as_f64().unwrap()
            };
            median((0..3).map(cost).collect())
        })
    });
    for (at, name) in ["broadcast", "all to one"].into_iter().enumerate() {
        let (few, many) = (costs[0][at], costs[1][at]);
        println!(
            "  {name}: {few:.0} ns a packet and hop at 500 stations ({:.1} million a second), {many:.0} ns at 50,000: ratio {:.2}",
            1e3 / few,
            many / few
        );
    }
}

/// The time on one core over that on two. `work` must give the same result on both.
fn gain(name: &str, work: impl Fn(Build, u32) -> (f64, String)) {
    let times = |build| {
        let ((one, result), (two, again)) = (work(build, 1), work(build, 2));
        assert_eq!(result, again);
        [one, two]
    };
    let rounds = [(); 3].map(|()| Build::BOTH.map(times));
    for (at, build) in Build::BOTH.into_iter().enumerate() {
        let [one, two] = [0, 1].map(|of| median(rounds.iter().map(|it| it[at][of]).collect()));
        let ratio = one / two;
        println!("  {build}: {name}: {one:.1} s on one core, {two:.1} s on two: ratio {ratio:.2}");
    }
}

pub fn cores() {
    for (stations, protocol) in [(100_000, "claim"), (30_000, "vote")] {
        gain(&format!("sim of {stations} with {protocol}"), |build, threads| {
            let Simulated { seconds, summary, .. } =
                simulate(build, stations, protocol, Some(threads));
            (seconds, summary)
        });
    }
    gain("sweep of 120 runs", |build, threads| {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("base.toml"), "topology.poisson.side = 10").unwrap();
        let grid = "--vary topology.poisson.density=2,3,4,5 --seeds 30";
        let mut sweep =
            build.command(&format!("sweep base.toml {grid} --jobs {threads} --out out"));
        let seconds =
            time(|| assert!(sweep.current_dir(&folder).output().unwrap().status.success()));
        (seconds, std::fs::read_to_string(folder.path().join("out/runs.csv")).unwrap())
    });
}
