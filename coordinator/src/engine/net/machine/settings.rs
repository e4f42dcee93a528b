//! What stays the same for a whole run.

use crate::engine::net::options::Options;
use crate::plan::Plan;
use slotmesh_proto::wire::Setup;
use std::net::SocketAddrV4;
use std::time::Duration;

/// A healthy station may listen to its peers alone for half of this.
const SHORTEST_TIMEOUT: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub struct Settings {
    /// What every node is told.
    pub setup: Setup,
    pub listen: SocketAddrV4,
    /// How long to wait for enough nodes.
    pub wait: Duration,
    /// How long a station may stay silent.
    pub timeout: Duration,
    /// Whether the driver can start nodes.
    pub launches: bool,
}

impl Settings {
    pub fn new(plan: &Plan, options: &Options, listen: SocketAddrV4, group_port: u16) -> Self {
        let mut setup = Setup::default();
        (setup.seed, setup.settings) = (plan.world().seed(), plan.world().settings().clone());
        (setup.transport, setup.port, setup.ttl) = (options.transport, group_port, options.ttl);
        setup.period = plan.scenario().cycle_time.map(|period| period.get());
        setup.tap = options.capture;
        let timeout = options.timeout.max(SHORTEST_TIMEOUT);
        Self { setup, listen, wait: options.wait, timeout, launches: options.launcher.is_some() }
    }

    /// Stations that are all started here share one loopback, and need no probe.
    pub fn needs_probe(&self) -> bool {
        let ip = self.listen.ip();
        !(self.launches && (ip.is_loopback() || ip.is_unspecified()))
    }
}
