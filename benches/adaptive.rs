//! Measures the figures of docs/results/packets.md on demand, and of docs/results/schedules.md on
//! motion, over 10 seeds. They are the same on any machine.
//!
//! `cargo bench --bench adaptive` takes those that need no file. `-- FILE SINK [OPTION...]` has all
//! stations of that network report to the one called SINK.

use serde_json::Value;
use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

/// Packets of the default size in a second, at the default bit rate.
const FULL_RATE: f64 = 1_250.0;

fn main() {
    let mut arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs benchmarks too, but without this flag.
    if arguments.pop_if(|last| last == "--bench").is_none() {
        return;
    }
    if let [file, sink, options @ ..] = &arguments[..] {
        let network = Sink::new([std::slice::from_ref(file), options].concat(), sink);
        network.step();
        return network.highest_load();
    }
    Sink::new(words("--set topology.line.stations=4"), "0").step();
    [0.01, 0.03, 0.1].into_iter().for_each(motion);
}

fn words(line: &str) -> Vec<String> {
    line.split_whitespace().map(String::from).collect()
}

fn slotmesh(command: &str, network: &[String], options: &str) -> Vec<u8> {
    let mut slotmesh = Command::new(env!("CARGO_BIN_EXE_slotmesh"));
    let output = slotmesh.arg(command).args(network).args(words(options)).output().unwrap();
    assert!(
        matches!(output.status.code(), Some(0 | 3)),
        "{}",
        String::from_utf8_lossy(&output.stderr)
    );
    output.stdout
}

fn result(network: &[String], options: &str) -> Value {
    serde_json::from_slice(&slotmesh("sim", network, &format!("--json {options}"))).unwrap()
}

/// The columns of the table `file` that `command` writes.
fn table(
    command: &str,
    network: &[String],
    options: &str,
    file: &str,
) -> HashMap<String, Vec<f64>> {
    let folder = tempfile::tempdir().unwrap();
    slotmesh(command, network, &format!("{options} --out {}", folder.path().join("out").display()));
    let text = std::fs::read_to_string(folder.path().join(Path::new("out").join(file))).unwrap();
    let mut rows = text.lines().map(|line| line.split(','));
    let mut columns: Vec<_> =
        rows.next().unwrap().map(|name| (name.to_owned(), Vec::new())).collect();
    for row in rows {
        columns
            .iter_mut()
            .zip(row)
            .for_each(|(it, cell)| it.1.push(cell.parse().unwrap_or(f64::NAN)));
    }
    columns.into_iter().collect()
}

/// What `measure` gives for each seed's options, in rising order.
fn over_seeds<T: Send + PartialOrd>(measure: impl Fn(String) -> T + Sync) -> Vec<T> {
    let mut all: Vec<T> = std::thread::scope(|scope| {
        let measure = &measure;
        let spawn = |seed| scope.spawn(move || measure(format!("--protocol claim --seed {seed}")));
        let threads: Vec<_> = (1..=10).map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    all.sort_by(|a, b| a.partial_cmp(b).unwrap());
    all
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().fold((0.0, 0.0), |(sum, count), it| (sum + it, count + 1.0));
    sum / count
}

/// A network whose stations all report to one of them.
struct Sink {
    network: Vec<String>,
    id: String,
    /// The stations that have a route to it.
    sources: f64,
    /// What the central schedule by load carries.
    central: f64,
}

impl Sink {
    fn new(network: Vec<String>, id: &str) -> Self {
        let flow = format!("--set flows=[{{to='{id}',rate=10,arrivals='periodic'}}] --cycles 1");
        let options = format!("{flow} --seeds 1 --baseline by_load --baseline by_next_hop");
        let run = table("sweep", &network, &options, "runs.csv");
        let (central, by_next_hop) = (run["by_load_capacity"][0], run["by_next_hop_capacity"][0]);
        let sources = run["data_offered"][0] - run["data_dropped_no_route"][0];
        println!("{sources} sources; central by load {central:.3}, by next hop {by_next_hop:.3}");
        Self { network, id: id.into(), sources, central }
    }

    /// At this `part` of the central schedule's load.
    fn flow(&self, part: f64, start: u32) -> String {
        let rate = part * self.central * FULL_RATE / self.sources;
        format!("{{to='{}',rate={rate},start={start}}}", self.id)
    }

    /// Whether 99% of the packets that have a route are delivered as cycle 1,000 ends.
    fn carries(&self, percent: u32) -> bool {
        let flow = self.flow(f64::from(percent) / 100.0, 1);
        let delivered = over_seeds(|seed| {
            let result =
                result(&self.network, &format!("{seed} --cycles 1000 --set flows=[{flow}]"));
            let count = |pointer| result["data"].pointer(pointer).and_then(Value::as_f64).unwrap();
            count("/delivered") / (count("/offered") - count("/dropped/no_route"))
        });
        let (least, mean) = (delivered[0], mean(delivered));
        println!(
            "  at {percent}% of central: {mean:.4} delivered, and {least:.4} with the worst seed"
        );
        mean >= 0.99
    }

    fn highest_load(&self) {
        let highest = match self.carries(80) {
            true => (85..).step_by(5).take_while(|&it| self.carries(it)).last().unwrap_or(80),
            false => (1..16).rev().map(|it| 5 * it).find(|&it| self.carries(it)).unwrap_or(0),
        };
        println!(
            "  highest load: {highest}% of central, {:.2} of the bit rate",
            f64::from(highest) / 100.0 * self.central
        );
    }

    /// The longest queue is steady once it stays for 20 cycles within 1.25 times its peak in cycles
    /// 201 to 300. It may pass that again by chance, as it does in any other hundred cycles.
    fn step(&self) {
        let flows =
            format!("--cycles 300 --set flows=[{},{}]", self.flow(0.2, 1), self.flow(0.4, 101));
        let cycles = over_seeds(|seed| {
            let queues =
                &table("sim", &self.network, &format!("{seed} {flows}"), "cycles.csv")["max_queue"];
            let steady = 1.25 * queues[200..].iter().copied().fold(0.0, f64::max);
            queues[100..]
                .windows(20)
                .position(|it| it.iter().all(|&queue| queue <= steady))
                .unwrap()
        });
        println!("  from 20% to 60% of central: steady after these cycles: {cycles:?}");
    }
}

/// Over cycles 201 to 600. ALOHA has the best probability for the graph at four of them.
fn motion(speed: f64) {
    let network =
        words(&format!("--set topology.poisson={{side=5,density=3}} --set motion.speed={speed}"));
    for adaptive in [true, false] {
        let seeds = over_seeds(|seed| {
            let options = format!("{seed} --cycles 600 --set protocol.adaptive={adaptive}");
            let cycles = table("sim", &network, &options, "cycles.csv");
            let late = |column: &str| mean(cycles[column][200..].iter().copied());
            let aloha = [250, 350, 450, 550].map(|cycle| {
                let options = format!("{} --cycles {cycle}", seed.replace("claim", "aloha"));
                result(&network, &options)["aloha"]["throughput"].as_f64().unwrap()
            });
            [late("throughput"), mean(aloha), late("colliding") / late("stations")]
        });
        let [throughput, aloha, colliding] =
            [0, 1, 2].map(|at| mean(seeds.iter().map(|it| it[at])));
        let (gain, colliding) = (throughput / aloha, 100.0 * colliding);
        println!(
            "speed {speed}, adaptive {adaptive}: throughput {throughput:.3}, {gain:.2} times ALOHA's, {colliding:.1}% colliding"
        );
    }
}
