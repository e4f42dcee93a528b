use crate::context::Context;
use crate::options::{self, NetworkOptions};
use crate::{Exit, progress};
use slotmesh_coordinator::check::{self, Stated, Traffic, Verdict};
use slotmesh_coordinator::judge::{Cause, Collision};
use slotmesh_coordinator::scenario::Scenario;
use slotmesh_coordinator::topology::count::agreeing;
use slotmesh_proto::{Real, ResolutionRule};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

/// Verify a result's schedule against a network, and name each collision
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slotmesh check positions.csv results/result.json --range 8.2

The seed, the channels and the receivers are the result's, unless an option sets them.
Exit status: 0 no collision, 3 collisions, 2 the result is no schedule for this network.")]
pub struct Args {
    /// A scenario (.toml) or a topology file
    input: PathBuf,
    /// A result.json, or the folder that holds it
    result: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// How much of a trace passed in one cycle [default: 1]
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    seconds_per_cycle: Option<Real<0, 1_000_000_000>>,
    #[command(flatten)]
    network: NetworkOptions,
}

impl Args {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let progress = progress::activity(context.logging.shows_progress(), "reading the input");
        let mut scenario = Scenario::open_with(&self.input, context.protocols)?;
        let result = Stated::open(&self.result)?;
        result.adjust(&mut scenario);
        self.network.apply(&mut scenario)?;
        let topology = &mut scenario.topology;
        topology.seconds_per_cycle = self.seconds_per_cycle.or(topology.seconds_per_cycle);
        // Only the network matters here, and cliques take time.
        scenario.protocol.resolution = ResolutionRule::default();

        let traffic =
            if self.network.sets_traffic() { Traffic::OfInput } else { Traffic::OfResult };
        let plan = options::plan(scenario)?;
        progress.set_message("checking the schedule");
        let verdict = check::verify(&plan, &result, traffic)?;
        drop(progress);
        verdict.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
        let mut out = BufWriter::new(crate::terminal::stdout());
        if self.json {
            verdict.write_json(&mut out)?
        } else {
            write(&mut out, &verdict)?
        }
        out.flush()?;
        Ok(if verdict.judge.colliding() == 0 { Exit::Success } else { Exit::Collisions })
    }
}

fn write(out: &mut impl Write, verdict: &Verdict) -> io::Result<()> {
    let physical = verdict.judge.graph().medium().is_some();
    verdict.spoilt().try_for_each(|it| writeln!(out, "{}", crate::radio::spoilt(&it)))?;
    for Collision { sender, spoiler, receiver, cause } in
        verdict.collisions().take_while(|_| !physical)
    {
        let why = match cause {
            Cause::HalfDuplex => "half duplex",
            Cause::HiddenTerminal => "hidden terminal",
        };
        writeln!(out, "`{sender}` and `{spoiler}` collide at `{receiver}`: {why}")?;
    }
    let judge = &verdict.judge;
    let (stations, throughput) =
        (agreeing(judge.graph().station_count(), "station", "stations"), judge.throughput());
    match judge.colliding() {
        0 => writeln!(out, "no collision among {stations}, throughput {throughput:.3}"),
        count => writeln!(out, "{count} of {stations} collide, throughput {throughput:.3}"),
    }
}
