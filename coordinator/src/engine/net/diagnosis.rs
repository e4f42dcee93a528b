//! Says why stations cannot get on, and what to try.

use super::Net;
use crate::error::Error;
use crate::name::printable;
use crate::outcome::FaultKind;
use slotmesh_proto::wire::Transport;
use std::collections::BTreeSet;
use std::net::Ipv4Addr;

/// The most paths that an error names.
const NAMED: usize = 8;

impl Net {
    fn host_of(&self, station: u32) -> String {
        self.roster.node_of(station).map_or_else(
            || "an unknown host".into(),
            |node| format!("{} ({})", node.path.remote.ip(), printable(&node.hello.host)),
        )
    }

    /// Nodes were lost before the first cycle.
    pub(super) fn stillborn(&self, lost: &[(u32, FaultKind)]) -> Error {
        let failure = |&(station, _): &(u32, _)| {
            Some((station, self.roster.node_of(station)?.failure.clone()?))
        };
        let first = lost.first().map_or(0, |&(station, _)| station);
        let (station, cause) =
            lost.iter().find_map(failure).unwrap_or((first, "it stopped answering".into()));
        let (count, host) = (lost.len(), self.host_of(station));
        Error::Failed(format!("{count} of the nodes failed before cycle 1; one on {host}: {cause}"))
    }

    /// `debtors` answer the coordinator, but something that they wait for never reaches them.
    pub(super) fn deadlock(&self, debtors: &[u32]) -> Error {
        let unnamed = || format!("cycle {}: stations answer, but do not finish", self.beat.0);
        Error::Failed(self.blockage(debtors, |_| true).unwrap_or_else(unnamed))
    }

    /// What to add to the error for too few nodes, if those of other hosts cannot come.
    pub(super) fn loopback_note(&self) -> String {
        let address = self.port.listens_on();
        if !address.ip().is_loopback() || self.children.is_some() {
            return String::new();
        }
        format!(
            ". Other hosts cannot reach {address}; for them, --listen 0.0.0.0:{}",
            address.port()
        )
    }

    /// The paths that `stations` complain of, from the senders that `count`, and what to try.
    pub(super) fn blockage(&self, stations: &[u32], count: impl Fn(u32) -> bool) -> Option<String> {
        let complaint = |station: u32| self.roster.chairs.get(&station)?.complaint.as_ref();
        let mut paths = BTreeSet::new();
        for &station in stations {
            let Some((ticked, missing)) = complaint(station) else { continue };
            let here = self.host_of(station);
            if !ticked && (!self.started || self.clock.is_some()) {
                paths.insert((false, format!("from the coordinator to {here}")));
            }
            for there in
                missing.iter().filter(|&&sender| count(sender)).map(|&sender| self.host_of(sender))
            {
                paths.insert((there == here, format!("from {there} to {here}")));
            }
        }
        paths.first()?;
        // A stall between hosts spreads within them, where nothing is wrong.
        let across = paths.iter().any(|(within, _)| !within);
        paths.retain(|(within, _)| !(across && *within));
        let mut named: Vec<String> =
            paths.iter().take(NAMED).map(|(_, path)| path.clone()).collect();
        if paths.len() > NAMED {
            named.push(format!("on {} more paths", paths.len() - NAMED));
        }
        let (transport, port) = (self.setup.transport, self.setup.port);
        let nodes = || self.roster.chairs.values().map(|chair| &self.roster.nodes[chair.node]);
        let local = nodes().filter(|node| node.path.remote.ip().is_loopback()).count();
        let way_out = match transport {
            // Whatever the transport, the others cannot reach these.
            _ if local > 0 && local < nodes().count() => {
                let called = |loopback| {
                    nodes()
                        .filter_map(|node| node.path.local)
                        .find(|ip| ip.is_loopback() == loopback)
                };
                let cause = match called(true) {
                    Some(ip) if ip != Ipv4Addr::LOCALHOST => format!(
                        "nodes called {ip}, as Debian and Ubuntu resolve a host's own name in \
                         /etc/hosts; "
                    ),
                    _ => String::new(),
                };
                let own_port = self.port.listens_on().port();
                let example = called(false).map(|ip| format!(", such as {ip}:{own_port}"));
                format!(
                    "{cause}give every node, on the coordinator's host too, a --coordinator \
                     address that is not loopback{}",
                    example.unwrap_or_default()
                )
            }
            Transport::Multicast if self.started => format!(
                "a switch that snoops IGMP needs a querier, and firewalls must let UDP port {port} \
                 and 239.0.0.0/8 through; or use --transport unicast"
            ),
            Transport::Multicast => format!(
                "let UDP port {port} and 239.0.0.0/8 through, check --interface and --ttl, or use \
                 --transport unicast"
            ),
            _ => "let UDP through between the nodes, with no address translation on the way".into(),
        };
        let when = if self.started { format!("cycle {}: ", self.beat.0) } else { String::new() };
        Some(format!("{when}{transport} does not get through {}; {way_out}", named.join(", ")))
    }
}
