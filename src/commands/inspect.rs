use crate::context::Context;
use crate::options::{self, NetworkOptions};
use crate::{Exit, progress, radio, summary::row};
use slotmesh_coordinator::analysis::facts::{Components, Facts, Spread};
use slotmesh_coordinator::analysis::schedule::{self, Schedule};
use slotmesh_coordinator::topology::Space;
use slotmesh_coordinator::topology::count::agreeing;
use std::io::{self, Write};
use std::path::PathBuf;

/// Show what was read: stations, links, degrees, bounds and chordality
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  slotmesh inspect positions.csv --range 8.2
  slotmesh inspect lab.edges --schedule elimination > result.json")]
pub struct Args {
    /// A scenario (.toml) or a topology file
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Print a central schedule instead, as a JSON result
    #[arg(long, value_enum, value_name = "NAME")]
    schedule: Option<Method>,
    #[command(flatten)]
    network: NetworkOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Method {
    /// Theorem 1: from left to right, each takes the earliest idle slot
    #[value(alias = "left_to_right")]
    LeftToRight,
    /// The same, and then each reclaims idle slots
    Reclaim,
    /// Theorem 4: by elimination order, at the clique resolution
    Elimination,
    /// Equal slots: each takes the earliest in which nothing is spoilt, by SINR under a radio
    Greedy,
}

impl Args {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let progress = progress::activity(context.logging.shows_progress(), "reading the input");
        let plan = options::plan(self.network.scenario(Some(&self.input), context.protocols)?)?;
        progress.set_message("analysing the network");
        let out = &mut crate::terminal::stdout();
        let method = match self.schedule {
            Some(Method::LeftToRight) => schedule::Method::LeftToRight,
            Some(Method::Reclaim) => schedule::Method::Reclaim,
            Some(Method::Elimination) => schedule::Method::Elimination,
            Some(Method::Greedy) => schedule::Method::Greedy,
            None => {
                let facts = Facts::new(&plan);
                drop(progress);
                match self.json {
                    true => writeln!(out, "{}", serde_json::to_string_pretty(&facts)?)?,
                    false => write(out, &facts)?,
                }
                return Ok(Exit::Success);
            }
        };
        let scenario = plan.scenario();
        let schedule = Schedule::new(plan.graph(), scenario.protocol.channels.get(), method);
        drop(progress);
        let notes = schedule.notes();
        if !notes.is_empty() {
            tracing::info!("note: {}", notes.join("; "));
        }
        schedule.write_json(scenario.seed, out)?;
        Ok(if schedule.judge.colliding() == 0 { Exit::Success } else { Exit::Collisions })
    }
}

fn write(out: &mut impl Write, facts: &Facts) -> io::Result<()> {
    let Facts { station_count, present_count, node_count, one_way_count, sender_count, .. } =
        *facts;
    let clause =
        |shown: bool, text: String| if shown { format!(", {text}") } else { String::new() };
    let spread = |Spread { min, mean, max }| format!("{min} to {max}, mean {mean:.2}");

    let format = serde_json::json!(facts.format);
    row(out, "format", format.as_str().unwrap_or("given by the scenario"))?;
    let present = clause(present_count < station_count, format!("{present_count} in cycle 1"));
    let joining = clause(node_count > station_count, format!("{node_count} with those that join"));
    row(out, "stations", format!("{station_count}{present}{joining}"))?;
    let unit = if facts.space == Some(Space::Sphere) { " m" } else { "" };
    let rows = facts.radio.iter().flat_map(|budget| radio::budget_rows(budget, unit));
    rows.into_iter().try_for_each(|(label, text)| row(out, label, text))?;
    let range = facts
        .range
        .filter(|_| facts.radio.is_none())
        .map(|range| format!(", within a range of {range}{unit}"));
    let one_way = clause(one_way_count > 0, format!("and {one_way_count} one way"));
    row(out, "links", format!("{}{}{one_way}", facts.link_count, range.unwrap_or_default()))?;
    let hub = facts.hub.as_ref().map(|hub| format!(", most at `{hub}`")).unwrap_or_default();
    row(out, "degrees", spread(facts.degrees) + &hub)?;
    let Components { count, largest, isolated, .. } = facts.components;
    let largest = clause(count > 1, format!("the largest of {largest}"));
    let isolated = clause(isolated > 0, format!("{isolated} of one station alone"));
    row(out, "components", format!("{count}{largest}{isolated}"))?;
    let kind = if facts.multicast { "multicast" } else { "broadcast" };
    let channels = clause(facts.channels > 1, format!("on {} channels", facts.channels));
    let senders = agreeing(sender_count, "station", "stations");
    row(out, "traffic", format!("{kind} from {senders}{channels}"))?;
    row(out, "resolution", format!("lower bound in bits: {}", spread(facts.lower_resolution)))?;
    row(out, "", format!("upper bound in bits: {}", spread(facts.upper_resolution)))?;
    let ([least, most], aloha) = (facts.throughput_bounds, facts.aloha);
    let ideal = if facts.radio.is_some() { " on an ideal graph" } else { "" };
    row(
        out,
        "throughput",
        format!("{least:.3} to {most:.3} with one slot for each station{ideal}"),
    )?;
    if let Some(greedy) = facts.greedy_throughput {
        row(out, "", format!("{greedy:.3} under this radio, by a central greedy schedule"))?;
    }
    let (throughput, probability) = (aloha.throughput, aloha.probability);
    row(out, "ALOHA", format!("{throughput:.3}{ideal} at its best probability, {probability:.4}"))?;
    let square = match facts.chordal {
        Some(true) => "chordal, so the clique resolution suffices",
        Some(false) => "not chordal, so the clique resolution may not suffice",
        None => "too large to test for chordality",
    };
    row(out, "square", square)
}
