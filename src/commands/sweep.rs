use crate::context::Context;
use crate::options::{NetworkOptions, RunOptions};
use crate::{Exit, progress, summary::row};
use slotmesh_coordinator::name::printable;
use slotmesh_coordinator::scenario::Scenario;
use slotmesh_coordinator::sweep::{Baseline, Digest, Report, Sweep};
use slotmesh_proto::{Count, Protocols};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// More points than this are left to `summary.csv`.
const POINTS_SHOWN: usize = 60;
/// In place of a figure that a point does not have.
const NONE: &str = "-";
const ALL_CYCLES: &str = "over all cycles";

/// Run a grid of settings on many seeds, to CSV and plots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slotmesh sweep lab.edges --vary protocol.gamma=1.01,1.1 --seeds 10 --out gamma
  slotmesh sweep examples/paper/throughput.toml

The same command resumes a sweep that was stopped.")]
pub struct Args {
    /// A sweep file, a scenario or a topology file [default: a built-in network]
    input: Option<PathBuf>,
    /// Give a scenario key each of these values; may be repeated
    #[arg(long, value_name = "KEY=VALUE,...")]
    vary: Vec<String>,
    /// Run each combination on this many seeds, from --seed upwards [default: 10]
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    seeds: Option<Count<1, 1_000_000_000>>,
    /// Add the columns of left_to_right, reclaim, elimination, poisson_aloha, colouring or greedy
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    baseline: Vec<Baseline>,
    /// Plot these columns
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    plot: Vec<String>,
    /// The folder for the tables and plots [default: sweep-NAME, after the input]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// The number of threads [default: RAYON_NUM_THREADS, or one for each core]
    #[arg(short, long, value_name = "N", allow_negative_numbers = true)]
    jobs: Option<Count<1, 1_024>>,
    #[command(flatten)]
    network: NetworkOptions,
    #[command(flatten)]
    run: RunOptions,
}

impl Args {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        crate::signals::listen()?;
        let reading =
            progress::activity(context.logging.shows_progress(), "reading the input of each run");
        let job =
            self.sweep(context.protocols)?.check(self.jobs.map(|jobs| jobs.get() as usize))?;
        drop(reading);
        if !job.notes().is_empty() {
            tracing::info!("note: {}", job.notes().join("; "));
        }
        let stop = Arc::default();
        crate::signals::raise_on_interrupt(&stop)?;
        let folder = self.folder();
        let template = "[{bar:30}] {pos} of {len} runs, {elapsed} gone, about {eta} left";
        let bar = progress::bar(context.logging.shows_progress(), job.runs() as u64, template);
        let mut begun = false;
        let report = job.run(&folder, &stop, |done| {
            bar.set_position(done as u64);
            // Resumed runs took no time, and would spoil the estimate.
            if !std::mem::replace(&mut begun, true) {
                bar.reset_eta();
            }
        });
        bar.finish_and_clear();
        let report @ Report { done, runs, .. } = report?;
        if done < runs {
            anyhow::bail!("stopped after {done} of {runs} runs; the same command resumes");
        }
        write(&mut io::stdout().lock(), &report, &folder)?;
        Ok(Exit::Success)
    }

    fn sweep(&self, protocols: &Protocols) -> anyhow::Result<Sweep> {
        let built_in = || Ok(Sweep::new(Scenario::built_in().with_protocols(protocols)));
        let mut sweep =
            self.input.as_deref().map_or_else(built_in, |it| Sweep::open_with(it, protocols))?;
        self.network.apply(&mut sweep.scenario)?;
        self.run.apply(&mut sweep.scenario)?;
        self.vary.iter().try_for_each(|assignment| sweep.vary(assignment))?;
        if let Some(seeds) = self.seeds {
            sweep.set_seeds(seeds.get().into());
        }
        sweep.baselines.extend(&self.baseline);
        self.plot.iter().for_each(|column| sweep.plot(column));
        Ok(sweep)
    }

    fn folder(&self) -> PathBuf {
        let stem = self.input.as_deref().and_then(Path::file_stem);
        let name = format!("sweep-{}", stem.map_or("built-in".into(), |it| it.to_string_lossy()));
        self.out.clone().unwrap_or(name.into())
    }
}

fn write(out: &mut impl Write, report: &Report, folder: &Path) -> io::Result<()> {
    let figure =
        |value: Option<f64>, digits| value.map_or(NONE.into(), |v| format!("{v:.digits$}"));
    // The heading says it where it holds for all, and otherwise each cell does.
    let random_access = report.points.iter().all(|point| point.random_access);
    let with_flows = report.points.iter().any(|point| point.control_airtime.is_some());
    let cells = |point: &Digest| {
        let Digest { converged, scheduling, .. } = *point;
        let convergence = match scheduling {
            0 => [NONE; 2].map(String::from),
            _ => [format!("{converged} of {scheduling}"), figure(point.median_cycles, 1)],
        };
        let own = match point.throughput.filter(|_| !point.baselines_only) {
            Some(mean) if point.random_access && !random_access => {
                format!("{mean:.3} {ALL_CYCLES}")
            }
            own => figure(own, 3),
        };
        let baselines = point.baselines.iter().map(|&value| figure(value, 3));
        let packets = [point.delivery_ratio, point.delay, point.control_airtime];
        let packets = packets.into_iter().filter(|_| with_flows).map(|value| figure(value, 3));
        let figures = convergence.into_iter().chain([own]).chain(baselines).chain(packets);
        point.values.iter().map(|value| printable(value)).chain(figures).collect()
    };
    let throughput = if random_access { &format!("throughput {ALL_CYCLES}") } else { "throughput" };
    let own = ["converged", "median cycles", throughput].map(String::from);
    let own = own.into_iter().chain(report.baselines.iter().cloned());
    let packets = ["delivered", "delay in s", "control airtime"].map(String::from);
    let own = own.chain(packets.into_iter().filter(|_| with_flows));
    let mut lines: Vec<Vec<String>> =
        vec![report.keys.iter().map(|key| printable(key)).chain(own).collect()];
    lines.extend(report.points.iter().take(POINTS_SHOWN).map(cells));
    // The columns that apply to no point are left out.
    let unused = match &report.points {
        points if points.iter().all(|point| point.baselines_only || point.throughput.is_none()) => {
            3
        }
        points if points.iter().all(|point| point.scheduling == 0) => 2,
        _ => 0,
    };
    let first = report.keys.len();
    lines.iter_mut().for_each(|line| drop(line.drain(first..first + unused)));
    let width = |at: usize| lines.iter().map(|line| line[at].chars().count().min(60)).max();
    for line in &lines {
        let pad = |(at, cell)| format!("{cell:<0$}", width(at).unwrap_or(0));
        let padded: Vec<String> = line.iter().enumerate().map(pad).collect();
        writeln!(out, "{}", padded.join("  ").trim_end())?;
    }
    if report.points.len() > POINTS_SHOWN {
        writeln!(out, "and {} more in summary.csv", report.points.len() - POINTS_SHOWN)?;
    }
    writeln!(out)?;
    row(out, "runs", format!("{} ({} resumed)", report.runs, report.resumed))?;
    row(out, "files", format!("{}: {}", folder.display(), report.files.join(", ")))
}
