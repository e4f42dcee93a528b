use super::session::SessionArgs;
use crate::{Exit, logging};
use slotmesh_coordinator::engine::Sim;

/// Run a network in memory, with the same result as `run`
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  slotmesh sim positions.csv --range 8.2 --loss 0.1 --out results"
)]
pub struct Args {
    #[command(flatten)]
    session: SessionArgs,
}

impl Args {
    pub fn run(self, logging: &logging::Options) -> anyhow::Result<Exit> {
        self.session.run(logging, |start| {
            if start.plan.scenario().cycle_time.is_some() {
                tracing::info!("note: sim has no clock, so the cycle time is not used");
            }
            Ok(if start.capture { Sim::capturing() } else { Sim::default() })
        })
    }
}
