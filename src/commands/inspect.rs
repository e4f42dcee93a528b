use crate::options::{self, NetworkOptions};
use crate::{Exit, summary::row};
use std::io::Write;
use std::path::PathBuf;

/// Show what was read: stations, links, degrees, bounds and chordality
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slotmesh inspect positions.csv --range 8.2")]
pub struct Args {
    /// A scenario (.toml) or a topology file
    input: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    network: NetworkOptions,
}

impl Args {
    pub fn run(self) -> anyhow::Result<Exit> {
        let plan = options::plan(self.network.scenario(Some(&self.input))?)?;
        let (stations, links) = (plan.graph().names().len(), plan.graph().link_count());
        let out = &mut std::io::stdout().lock();
        if self.json {
            let facts = serde_json::json!({
                "station_count": stations,
                "link_count": links,
                "node_count": plan.most_stations(),
            });
            writeln!(out, "{facts:#}")?;
        } else {
            row(out, "stations", stations)?;
            row(out, "links", links)?;
        }
        Ok(Exit::Success)
    }
}
