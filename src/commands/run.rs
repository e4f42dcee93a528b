use super::networked::NodesArgs;
use super::session::SessionArgs;
use crate::context::Context;
use crate::{Exit, child};
use slotmesh_node::Config;
use slotmesh_proto::wire::Key;
use std::time::Duration;

/// Run a network on this machine, with one process for each station
#[derive(clap::Args)]
#[command(after_help = "Example:\n  slotmesh run positions.csv --range 8.2 --out results")]
pub struct Args {
    #[command(flatten)]
    session: SessionArgs,
    #[command(flatten)]
    nodes: NodesArgs,
}

impl Args {
    pub fn run(self, context: &Context<'_>) -> anyhow::Result<Exit> {
        let mut options = self.nodes.options()?;
        // Nobody else is meant to join, so the machine's other users are kept out too.
        if options.key.is_none() && self.nodes.listen.is_none() && options.interface.is_none() {
            let mut secret = [0; 32];
            getrandom::fill(&mut secret)
                .map_err(|error| anyhow::anyhow!("cannot draw a key: {error}"))?;
            options.key = Some(Key::derive(&secret));
        }
        let (launch, interface) = (child::launcher(context.logging)?, options.interface);
        options.launcher = Some(Box::new(move |door| {
            let mut config = Config::new(door.address.to_string());
            (config.key, config.run) = (Some(door.key.clone()), Some(door.run));
            // It dies with this process, which may be suspended for any time.
            (config.interface, config.wait, config.patience) = (interface, Duration::MAX, None);
            launch(config)
        }));
        self.nodes.run(&self.session, options, context)
    }
}
