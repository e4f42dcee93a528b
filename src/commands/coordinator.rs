use super::networked::NodesArgs;
use super::session::SessionArgs;
use crate::Exit;
use crate::context::Context;

const PORT: u16 = 7_400;

/// Run a network on the nodes that come, from any machine or container
#[derive(clap::Args)]
#[command(after_help = "\
Example:
  slotmesh coordinator positions.csv --range 8.2 --listen 0.0.0.0:7400 --key-file key")]
pub struct Args {
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    nodes: NodesArgs,
}

impl Args {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let mut options = self.nodes.options()?;
        if self.nodes.listen.is_none() {
            options.listen.set_port(PORT);
        }
        self.nodes.run(&self.session, options, context)
    }
}
