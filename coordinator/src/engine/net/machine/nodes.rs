//! The nodes that have come, and which station each one runs.

use super::channel::Path;
use slotmesh_proto::StationId;
use slotmesh_proto::data::{DataConfig, DataReport, Inbox};
use slotmesh_proto::wire::{Counters, Hello, NodeConfig};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::SocketAddrV4;
use std::sync::Arc;
use std::time::Duration;

/// A spare node calls every second. After this long it is taken to be gone.
const STALE: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A `replacement` came, or came back, during the run. Only such a node takes over a lost
    /// station: the others are kept for joins.
    Spare {
        replacement: bool,
    },
    Bound(StationId),
    /// It stopped answering, and may yet come back.
    TimedOut,
    Ended,
}

#[derive(Debug)]
pub struct Node {
    pub path: Path,
    pub hello: Hello,
    pub role: Role,
    /// Whether it is a child of this process. Those do not call while they wait.
    pub child: bool,
    pub serial: u32,
    /// In uptime.
    pub heard: Duration,
    pub counters: Counters,
    /// Why it ended, in its own words.
    pub failure: Option<String>,
}

impl Node {
    pub fn is_spare(&self) -> bool {
        matches!(self.role, Role::Spare { .. })
    }

    fn is_free(&self, uptime: Duration) -> bool {
        self.is_spare() && (self.child || uptime.saturating_sub(self.heard) < STALE)
    }
}

/// What a station says that it does not receive.
#[derive(Debug)]
pub struct Missing {
    pub ticks: bool,
    pub peers: Vec<StationId>,
}

/// What a station with real programs has been sent, and what it has reported.
#[derive(Debug)]
pub struct Live {
    pub config: Arc<DataConfig>,
    /// The stations that the run had named by then.
    pub named: usize,
    pub inbox: Inbox<DataReport>,
    /// All that has left the inbox since the session last asked.
    pub report: DataReport,
}

/// Ties a station to its node.
#[derive(Debug)]
pub struct Binding {
    pub node: usize,
    /// What the node has yet to acknowledge.
    pub unconfirmed: Option<Box<NodeConfig>>,
    pub missing: Option<Missing>,
    /// In real time, whether its next report may be the answer to a ping.
    pub pinged: bool,
    /// What the node is known to have been told about packets.
    pub data_config: Option<Arc<DataConfig>>,
    /// Only with real programs.
    pub live: Option<Box<Live>>,
}

#[derive(Debug, Default)]
pub struct NodeTable {
    /// A node stays listed when it has ended, so that a replay of its hello is known for one.
    pub list: Vec<Node>,
    pub bindings: BTreeMap<StationId, Binding>,
    by_address: HashMap<SocketAddrV4, usize>,
    by_nonce: HashMap<u64, usize>,
    /// The node that each unbound station was last on.
    former: BTreeMap<StationId, usize>,
    lost: BTreeSet<StationId>,
}

impl NodeTable {
    pub fn at(&self, address: SocketAddrV4) -> Option<usize> {
        self.by_address.get(&address).copied()
    }

    /// The node that says `hello`, which is listed if it is new. None for a replay.
    pub fn register(
        &mut self,
        path: Path,
        hello: &Hello,
        serial: u32,
        replacement: bool,
    ) -> Option<usize> {
        let next = self.list.len();
        let at = *self.by_nonce.entry(hello.nonce).or_insert(next);
        if at == next {
            self.list.push(Node {
                path,
                hello: hello.clone(),
                role: Role::Spare { replacement },
                child: false,
                serial: 0,
                heard: Duration::ZERO,
                counters: Counters::default(),
                failure: None,
            });
        }
        if serial <= self.list[at].serial {
            return None;
        }
        self.list[at].path = path;
        // A port can pass to a new process only when the old one has ended.
        if let Some(old) = self.by_address.insert(path.remote, at).filter(|&old| old != at) {
            self.list[old].role = Role::Ended;
        }
        Some(at)
    }

    pub fn of(&self, station: StationId) -> Option<&Node> {
        self.bindings.get(&station).map(|binding| &self.list[binding.node])
    }

    pub fn path_of(&self, station: StationId) -> Option<Path> {
        self.of(station).map(|node| node.path)
    }

    /// Those that have a node, in order.
    pub fn stations(&self) -> Vec<StationId> {
        self.bindings.keys().copied().collect()
    }

    /// Those that run a station, in the stations' order.
    pub fn bound(&self) -> impl Iterator<Item = &Node> {
        self.bindings.values().map(|binding| &self.list[binding.node])
    }

    pub fn spares(&self, uptime: Duration) -> impl Iterator<Item = usize> {
        (0..self.list.len()).filter(move |&at| self.list[at].is_free(uptime))
    }

    pub fn capacity(&self, uptime: Duration) -> usize {
        self.bindings.len() + self.spares(uptime).count()
    }

    /// Gives each of `stations` a spare node: the one it had if possible, and otherwise the next by
    /// host, so that neighbours in number tend to share one. Replacements go last.
    pub fn bind(&mut self, stations: &[StationId], uptime: Duration) {
        let mut unbound = Vec::new();
        for &station in stations {
            match self.former.remove(&station).filter(|&node| self.list[node].is_free(uptime)) {
                Some(node) => self.bind_to(station, node, uptime),
                None => unbound.push(station),
            }
        }
        let mut spares: Vec<_> =
            (0..self.list.len()).filter(|&at| self.list[at].is_spare()).collect();
        spares.sort_by_cached_key(|&at| {
            let node = &self.list[at];
            let replacement = node.role == Role::Spare { replacement: true };
            (!node.is_free(uptime), replacement, *node.path.remote.ip(), node.hello.pid)
        });
        unbound
            .into_iter()
            .zip(spares)
            .for_each(|(station, node)| self.bind_to(station, node, uptime));
    }

    fn bind_to(&mut self, station: StationId, node: usize, uptime: Duration) {
        (self.list[node].role, self.list[node].heard) = (Role::Bound(station), uptime);
        self.bindings.insert(
            station,
            Binding {
                node,
                unconfirmed: None,
                missing: None,
                pinged: false,
                data_config: None,
                live: None,
            },
        );
        self.lost.remove(&station);
    }

    /// Gives the station's node `role` unless that has ended, and says which node it was.
    pub fn unbind(&mut self, station: StationId, role: Role, uptime: Duration) -> Option<usize> {
        let at = self.bindings.remove(&station)?.node;
        self.former.insert(station, at);
        let node = &mut self.list[at];
        if node.role != Role::Ended {
            (node.role, node.heard) = (role, uptime);
        }
        Some(at)
    }

    pub fn give_up(&mut self, station: StationId, uptime: Duration) {
        self.unbind(station, Role::TimedOut, uptime);
        self.lost.insert(station);
    }

    /// Pairs lost stations with replacements, each with its own old node if that is back.
    pub fn match_returned(&mut self, uptime: Duration) -> Vec<StationId> {
        if self.lost.is_empty() {
            return Vec::new();
        }
        let replaces = |&at: &usize| self.list[at].role == Role::Spare { replacement: true };
        let mut free: BTreeSet<usize> = self.spares(uptime).filter(replaces).collect();
        let (mut returned, others): (Vec<StationId>, Vec<StationId>) = (self.lost.iter())
            .partition(|station| self.former.get(station).is_some_and(|node| free.remove(node)));
        for (station, node) in others.into_iter().zip(free) {
            self.former.insert(station, node);
            returned.push(station);
        }
        self.lost.retain(|station| !returned.contains(station));
        returned
    }

    /// The children whose process id `matches` have ended.
    pub fn end_children(&mut self, matches: impl Fn(u32) -> bool) {
        let children = self.list.iter_mut().filter(|node| node.child && matches(node.hello.pid));
        children.for_each(|node| node.role = Role::Ended);
    }

    /// Whether any node is still expected to answer.
    pub fn any_expected(&self, uptime: Duration) -> bool {
        self.list.iter().any(|node| matches!(node.role, Role::Bound(_)) || node.is_free(uptime))
    }

    /// Of all nodes that may still be running.
    pub fn paths(&self) -> impl Iterator<Item = Path> {
        self.list.iter().filter(|node| node.role != Role::Ended).map(|node| node.path)
    }
}
