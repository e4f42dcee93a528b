//! One file for each command.

mod check;
mod completions;
mod ctl;
mod exec;
mod export;
mod inspect;
mod networked;
mod node;
mod session;
mod sim;
mod sweep;

use crate::Exit;
use crate::context::Context;

#[derive(clap::Subcommand)]
pub enum Command {
    /// Run a network on this machine, with one process for each station
    #[command(after_help = "Example:\n  slotmesh run positions.csv --range 8.2 --out results")]
    Run(networked::RunArgs),
    Sim(sim::Args),
    /// Run a network on the nodes that come, from any machine or container
    #[command(after_help = "\
Example:
  slotmesh coordinator positions.csv --range 8.2 --listen 0.0.0.0:7400 --key-file key")]
    Coordinator(networked::Args),
    Node(node::Args),
    Ctl(ctl::Args),
    Exec(exec::Args),
    Inspect(inspect::Args),
    Check(check::Args),
    Sweep(sweep::Args),
    Export(export::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        match self {
            Self::Run(args) => args.launch(context),
            Self::Sim(args) => args.run(context),
            Self::Coordinator(args) => args.coordinate(context),
            Self::Node(args) => args.run(context),
            Self::Ctl(args) => args.run(),
            Self::Exec(args) => args.run(),
            Self::Inspect(args) => args.run(context),
            Self::Check(args) => args.run(context),
            Self::Sweep(args) => args.run(context),
            Self::Export(args) => args.run(),
            Self::Completions(args) => args.run(),
        }
    }
}
