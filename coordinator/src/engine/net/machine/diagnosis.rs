//! Says why stations cannot get on, and what to try.

use super::Coordinator;
use crate::error::Error;
use crate::name::printable;
use crate::outcome::FaultKind;
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{Oversize, Transport};
use std::collections::BTreeSet;
use std::io;
use std::net::Ipv4Addr;

/// The most paths that an error names.
const NAMED: usize = 8;

impl Coordinator {
    pub(super) fn too_few_nodes(&self, came: usize, all: usize) -> Error {
        let (wait, listen) = (humantime::format_duration(self.settings.wait), self.settings.listen);
        let mut cause =
            format!("only {came} of {all} nodes came within {wait}; start more, or raise --wait");
        if listen.ip().is_loopback() && !self.settings.launches {
            let port = listen.port();
            cause +=
                &format!(". Other hosts cannot reach {listen}; for them, --listen 0.0.0.0:{port}");
        }
        Error::Failed(cause)
    }

    /// `what` the station is to be told does not fit into a packet.
    pub(super) fn too_long(&self, station: StationId, what: &str, oversize: Oversize) -> Error {
        let name = &self.names[station.index()];
        let action = format!("send station `{name}` its {what} (`slotmesh sim` has no such limit)");
        Error::io(action)(io::Error::new(io::ErrorKind::InvalidInput, oversize))
    }

    /// Nodes were lost before the first cycle.
    pub(super) fn startup_failure(&self, lost: &[(u32, FaultKind)]) -> Error {
        let mut stations = lost.iter().map(|&(station, _)| StationId(station));
        let first = stations.clone().next().unwrap_or(StationId(0));
        let failure = |station| Some((station, self.nodes.of(station)?.failure.as_deref()?));
        let (station, cause) =
            stations.find_map(failure).unwrap_or((first, "it stopped answering"));
        let (count, host) = (lost.len(), self.host_of(station));
        Error::Failed(format!("{count} of the nodes failed before cycle 1; one on {host}: {cause}"))
    }

    /// `stations` answer the coordinator, but something that they wait for never reaches them.
    pub(super) fn deadlock(&self, stations: &[StationId]) -> Error {
        let unnamed = || format!("cycle {}: stations answer, but do not finish", self.cycle);
        Error::Failed(self.blockage(stations, |_| true).unwrap_or_else(unnamed))
    }

    /// The paths on which `stations` miss ticks or a sender that is `alive`, and what to try.
    pub(super) fn blockage(
        &self,
        stations: &[StationId],
        alive: impl Fn(StationId) -> bool,
    ) -> Option<String> {
        let mut paths = BTreeSet::new();
        for &station in stations {
            let binding = self.nodes.bindings.get(&station);
            let Some(missing) = binding.and_then(|binding| binding.missing.as_ref()) else {
                continue;
            };
            let here = self.host_of(station);
            // In a lock-step cycle, the request to retransmit stands in for the tick.
            if missing.ticks && (!self.started || self.real_time.is_some()) {
                paths.insert((false, format!("from the coordinator to {here}")));
            }
            for there in
                missing.peers.iter().filter(|&&peer| alive(peer)).map(|&peer| self.host_of(peer))
            {
                paths.insert((there == here, format!("from {there} to {here}")));
            }
        }
        // A stall between hosts spreads within them, where nothing is wrong.
        let across = !paths.first()?.0;
        paths.retain(|(within, _)| !(across && *within));
        let mut named: Vec<String> =
            paths.iter().take(NAMED).map(|(_, path)| path.clone()).collect();
        if paths.len() > NAMED {
            named.push(format!("on {} more paths", paths.len() - NAMED));
        }
        let when = if self.started { format!("cycle {}: ", self.cycle) } else { String::new() };
        let (transport, named) = (self.settings.setup.transport, named.join(", "));
        Some(format!("{when}{transport} does not get through {named}; {}", self.remedy()))
    }

    fn remedy(&self) -> String {
        let local = self.nodes.bound().filter(|node| node.path.remote.ip().is_loopback()).count();
        let port = self.settings.setup.port;
        match self.settings.setup.transport {
            // Whatever the transport, the others cannot reach these.
            _ if local > 0 && local < self.nodes.bindings.len() => self.remedy_for_loopback(),
            Transport::Multicast if self.started => format!(
                "a switch that snoops IGMP needs a querier, and firewalls must let UDP port {port} \
                 and 239.0.0.0/8 through; or use --transport unicast"
            ),
            Transport::Multicast => format!(
                "let UDP port {port} and 239.0.0.0/8 through, check --interface and --ttl, or use \
                 --transport unicast"
            ),
            _ => "let UDP through between the nodes, with no address translation on the way".into(),
        }
    }

    fn remedy_for_loopback(&self) -> String {
        let called = || self.nodes.bound().filter_map(|node| node.path.local);
        let by_name = called().find(|&ip| ip.is_loopback() && ip != Ipv4Addr::LOCALHOST);
        let cause = by_name.map(|ip| {
            format!(
                "nodes called {ip}, as Debian and Ubuntu resolve a host's own name in /etc/hosts; "
            )
        });
        let port = self.settings.listen.port();
        let example =
            called().find(|ip| !ip.is_loopback()).map(|ip| format!(", such as {ip}:{port}"));
        format!(
            "{}give every node, on the coordinator's host too, a --coordinator address that is not \
             loopback{}",
            cause.unwrap_or_default(),
            example.unwrap_or_default()
        )
    }

    fn host_of(&self, station: StationId) -> String {
        self.nodes.of(station).map_or_else(
            || "an unknown host".into(),
            |node| format!("{} ({})", node.path.remote.ip(), printable(&node.hello.host)),
        )
    }
}
