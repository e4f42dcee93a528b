//! `sweep`: its options, and its progress.

mod table;

use crate::context::Context;
use crate::options::{NetworkOptions, RunOptions};
use crate::{Exit, progress, summary::row};
use slotmesh_coordinator::scenario::Scenario;
use slotmesh_coordinator::sweep::{Baseline, Report, Shard, Sweep};
use slotmesh_proto::{Count, Protocols};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Run a grid of settings on many seeds, to CSV and plots
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slotmesh sweep lab.edges --vary protocol.gamma=1.01,1.1 --seeds 10 --out gamma
  slotmesh sweep examples/paper/throughput.toml
  slotmesh sweep examples/paper/throughput.toml --shard 0/4 --out shared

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
    /// Add the columns of left_to_right, reclaim, elimination, poisson_aloha, colouring, greedy, by_load or by_next_hop
    #[arg(long, value_name = "NAME,...", value_delimiter = ',')]
    baseline: Vec<Baseline>,
    /// Plot these columns
    #[arg(long, value_name = "COLUMN,...", value_delimiter = ',')]
    plot: Vec<String>,
    /// The folder for the tables and plots [default: sweep-NAME, after the input]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Do only part I of N, with I from 0; the same command without --shard then does what is missing, and writes the tables and plots
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    shard: Option<Shard>,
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
        self.print(&mut io::stdout().lock(), &report)?;
        Ok(Exit::Success)
    }

    fn print(&self, out: &mut impl Write, report: &Report) -> io::Result<()> {
        let files = if let Some(shard) = self.shard {
            row(out, "shard", shard)?;
            "the same command without --shard writes the tables and plots".into()
        } else {
            table::write(out, report)?;
            report.files.join(", ")
        };
        row(out, "runs", format!("{} ({} resumed)", report.runs, report.resumed))?;
        row(out, "files", format!("{}: {files}", self.folder().display()))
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
        if let Some(shard) = self.shard {
            sweep.set_shard(shard);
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
