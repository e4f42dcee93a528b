use super::session::SessionArgs;
use crate::Exit;
use crate::context::Context;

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
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        self.session.simulate(context)
    }
}
