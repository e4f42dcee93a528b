use crate::{Cli, Exit};
use clap::CommandFactory;
use std::io::Write;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slotmesh completions bash > ~/.local/share/bash-completion/completions/slotmesh")]
pub struct Args {
    shell: clap_complete::Shell,
}

impl Args {
    pub fn run(self) -> anyhow::Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "slotmesh", &mut script);
        std::io::stdout().write_all(&script)?;
        Ok(Exit::Success)
    }
}
