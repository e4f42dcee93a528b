//! One file for each command.

mod completions;
mod inspect;
mod session;
mod sim;
mod sweep;

use crate::{Exit, logging};

#[derive(clap::Subcommand)]
pub enum Command {
    Sim(sim::Args),
    Inspect(inspect::Args),
    Sweep(sweep::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, logging: &logging::Options) -> anyhow::Result<Exit> {
        match self {
            Self::Sim(args) => args.run(logging),
            Self::Inspect(args) => args.run(),
            Self::Sweep(args) => args.run(logging),
            Self::Completions(args) => args.run(),
        }
    }
}
