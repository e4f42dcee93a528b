//! One file for each command.

mod check;
mod completions;
mod coordinator;
mod ctl;
mod export;
mod inspect;
mod networked;
mod node;
mod run;
mod session;
mod sim;
mod sweep;

use crate::{Exit, logging};

#[derive(clap::Subcommand)]
pub enum Command {
    Run(run::Args),
    Sim(sim::Args),
    Coordinator(coordinator::Args),
    Node(node::Args),
    Ctl(ctl::Args),
    Inspect(inspect::Args),
    Check(check::Args),
    Sweep(sweep::Args),
    Export(export::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, logging: &logging::Options) -> anyhow::Result<Exit> {
        match self {
            Self::Run(args) => args.run(logging),
            Self::Sim(args) => args.run(logging),
            Self::Coordinator(args) => args.run(logging),
            Self::Node(args) => args.run(logging),
            Self::Ctl(args) => args.run(),
            Self::Inspect(args) => args.run(logging),
            Self::Check(args) => args.run(logging),
            Self::Sweep(args) => args.run(logging),
            Self::Export(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}
