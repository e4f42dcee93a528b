//! The nodes that have come, and which station each one runs.

use super::udp::Path;
use super::uptime::Uptime;
use slotmesh_proto::wire::{Hello, Seat, Tally};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::net::SocketAddrV4;
use std::time::Duration;

/// A spare node calls every second. After this long it is taken to be gone.
const STALE: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    /// `relief` if it came, or came back, during the run. Only such a node takes over a lost
    /// station: the others are kept for joins.
    Spare {
        relief: bool,
    },
    Seated(u32),
    /// It stopped answering, and may yet come back.
    GivenUp,
    Gone,
}

#[derive(Debug)]
pub(super) struct Node {
    pub path: Path,
    pub hello: Hello,
    pub role: Role,
    /// Whether it is a child of this process. Those do not call while they wait.
    pub own: bool,
    pub serial: u32,
    /// In uptime.
    pub heard: Duration,
    pub tally: Tally,
    /// Why it ended, in its own words.
    pub failure: Option<String>,
}

/// A station's place, on the coordinator's side.
#[derive(Debug)]
pub(super) struct Chair {
    pub node: usize,
    /// What the node has yet to acknowledge.
    pub unconfirmed: Option<Box<Seat>>,
    /// The `ticked` and `missing` of its last answer to a nudge.
    pub complaint: Option<(bool, Vec<u32>)>,
    /// In real time, whether its next report may be the answer to a nudge.
    pub pinged: bool,
}

#[derive(Debug, Default)]
pub(super) struct Roster {
    /// A node stays listed when it is gone, so that a replay of its hello is known for one.
    pub nodes: Vec<Node>,
    by_address: HashMap<SocketAddrV4, usize>,
    by_nonce: HashMap<u64, usize>,
    pub chairs: BTreeMap<u32, Chair>,
    /// The node that each station without a chair was last on.
    former: BTreeMap<u32, usize>,
    lost: BTreeSet<u32>,
    pub revision: u32,
    pub uptime: Uptime,
}

impl Roster {
    pub fn at(&self, address: SocketAddrV4) -> Option<usize> {
        self.by_address.get(&address).copied()
    }

    /// The node that says `hello`, which is listed if it is new. None for a replay.
    pub fn greet(&mut self, path: Path, hello: &Hello, serial: u32, relief: bool) -> Option<usize> {
        let next = self.nodes.len();
        let at = *self.by_nonce.entry(hello.nonce).or_insert(next);
        if at == next {
            self.nodes.push(Node {
                path,
                hello: hello.clone(),
                role: Role::Spare { relief },
                own: false,
                serial: 0,
                heard: self.uptime.now(),
                tally: Tally::default(),
                failure: None,
            });
        }
        if serial <= self.nodes[at].serial {
            return None;
        }
        self.nodes[at].path = path;
        // A port can pass to a new process only when the old one has ended.
        if let Some(old) = self.by_address.insert(path.remote, at).filter(|&old| old != at) {
            self.nodes[old].role = Role::Gone;
        }
        Some(at)
    }

    pub fn node_of(&self, station: u32) -> Option<&Node> {
        self.chairs.get(&station).map(|chair| &self.nodes[chair.node])
    }

    pub fn path_of(&self, station: u32) -> Option<Path> {
        self.node_of(station).map(|node| node.path)
    }

    fn is_free(&self, at: usize) -> bool {
        let node = &self.nodes[at];
        matches!(node.role, Role::Spare { .. })
            && (node.own || self.uptime.since(node.heard) < STALE)
    }

    pub fn spares(&self) -> impl Iterator<Item = usize> {
        (0..self.nodes.len()).filter(|&at| self.is_free(at))
    }

    pub fn capacity(&self) -> usize {
        self.chairs.len() + self.spares().count()
    }

    /// Gives each of `stations` a spare node: the one it had if possible, and otherwise the next by
    /// host, so that neighbours in number tend to share one. Relief nodes go last.
    pub fn seat(&mut self, stations: &[u32]) {
        let mut homeless = Vec::new();
        for &station in stations {
            match self.former.remove(&station).filter(|&node| self.is_free(node)) {
                Some(node) => self.take(station, node),
                None => homeless.push(station),
            }
        }
        let spare = |at: &usize| matches!(self.nodes[*at].role, Role::Spare { .. });
        let mut spares: Vec<usize> = (0..self.nodes.len()).filter(spare).collect();
        spares.sort_by_cached_key(|&at| {
            let Node { role, path, hello, .. } = &self.nodes[at];
            (!self.is_free(at), *role == Role::Spare { relief: true }, *path.remote.ip(), hello.pid)
        });
        homeless.into_iter().zip(spares).for_each(|(station, node)| self.take(station, node));
    }

    fn take(&mut self, station: u32, node: usize) {
        self.nodes[node].role = Role::Seated(station);
        self.nodes[node].heard = self.uptime.now();
        self.chairs
            .insert(station, Chair { node, unconfirmed: None, complaint: None, pinged: false });
        self.lost.remove(&station);
    }

    /// Takes a station's chair away, and gives its node `role` unless that has ended.
    pub fn unseat(&mut self, station: u32, role: Role) -> Option<&Node> {
        let at = self.chairs.remove(&station)?.node;
        self.former.insert(station, at);
        let node = &mut self.nodes[at];
        if node.role != Role::Gone {
            (node.role, node.heard) = (role, self.uptime.now());
        }
        Some(node)
    }

    pub fn give_up(&mut self, station: u32) {
        self.unseat(station, Role::GivenUp);
        self.lost.insert(station);
    }

    /// Pairs lost stations with relief nodes, each with its own old one if that is back.
    pub fn match_returned(&mut self) -> Vec<u32> {
        if self.lost.is_empty() {
            return Vec::new();
        }
        let relief = |&at: &usize| self.nodes[at].role == Role::Spare { relief: true };
        let mut relief: BTreeSet<usize> = self.spares().filter(relief).collect();
        let (mut returned, others): (Vec<u32>, Vec<u32>) = (self.lost.iter())
            .partition(|station| self.former.get(station).is_some_and(|node| relief.remove(node)));
        for (station, node) in others.into_iter().zip(relief) {
            self.former.insert(station, node);
            returned.push(station);
        }
        self.lost.retain(|station| !returned.contains(station));
        returned
    }

    pub fn forget_own(&mut self) {
        self.nodes.iter_mut().filter(|node| node.own).for_each(|node| node.role = Role::Gone);
    }

    /// Whether any node is still expected to answer.
    pub fn any_in_touch(&self) -> bool {
        (0..self.nodes.len())
            .any(|at| matches!(self.nodes[at].role, Role::Seated(_)) || self.is_free(at))
    }

    /// Of all nodes that may still be running.
    pub fn paths(&self) -> impl Iterator<Item = Path> {
        self.nodes.iter().filter(|node| node.role != Role::Gone).map(|node| node.path)
    }
}
