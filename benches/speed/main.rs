//! Measures each ratio of `docs/results/performance.md` within one run of this program.
//!
//! `cargo bench --bench speed` takes all measures, and `-- NAME...` only those named. Those that
//! release 0.1.0 can do are taken of it too, which is built for that.

mod baseline;
mod build;
mod processes;
mod product;
mod programs;
mod simulation;
mod traffic;

const MEASURES: [(&str, fn()); 11] = [
    ("cycle", processes::cycle),
    ("scale", processes::scale),
    ("start", processes::start),
    ("soak", processes::soak),
    ("claim", simulation::claim),
    ("million", simulation::million),
    ("radio", simulation::radio),
    ("packets", simulation::packets),
    ("data", processes::data),
    ("programs", programs::measure),
    ("cores", simulation::cores),
];

fn main() {
    if baseline::serve_if_station() || traffic::serve_if_program() {
        return;
    }
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs benchmarks too, but without this flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let wanted: Vec<&String> = arguments.iter().filter(|name| !name.starts_with('-')).collect();
    for (name, measure) in MEASURES {
        if wanted.is_empty() || wanted.iter().any(|wanted| *wanted == name) {
            println!("{name}");
            measure();
        }
    }
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// In seconds.
fn time(work: impl FnOnce()) -> f64 {
    let begun = std::time::Instant::now();
    work();
    begun.elapsed().as_secs_f64()
}
