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

use crate::Exit;
use crate::context::Context;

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
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        match self {
            Self::Run(args) => args.run(context),
            Self::Sim(args) => args.run(context),
            Self::Coordinator(args) => args.run(context),
            Self::Node(args) => args.run(context),
            Self::Ctl(args) => args.run(),
            Self::Inspect(args) => args.run(context),
            Self::Check(args) => args.run(context),
            Self::Sweep(args) => args.run(context),
            Self::Export(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}
