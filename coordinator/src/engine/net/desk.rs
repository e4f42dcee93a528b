//! The coordinator's side of `ctl`. A ticket is good for one command, so a command that is sent
//! twice, or replayed, is carried out once.

use super::port::Port;
use super::roster::{Role, Roster};
use super::udp::Path;
use crate::name::Name;
use crate::session::{Answer, Command};
use serde::{Deserialize, Serialize};
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{Packet, Reject};
use std::collections::BTreeMap;
use std::net::SocketAddrV4;
use std::sync::mpsc::{Receiver, TryRecvError};

/// The answers that are kept for callers that missed them.
const KEPT: usize = 64;
/// What one packet can hold of the list of nodes.
const LIST_BYTES: usize = 280_000;

/// What `ctl` can ask for.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Request {
    /// Answered with a [`Status`](crate::session::Status).
    Run(Command),
    /// Answered with a list of [`NodeInfo`].
    Nodes,
}

/// A node process.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct NodeInfo {
    /// None for a spare.
    pub station: Option<Name>,
    pub host: String,
    pub address: SocketAddrV4,
    pub pid: u32,
}

impl NodeInfo {
    /// As JSON: the stations in order, then the spares, as far as they fit.
    pub(super) fn list(roster: &Roster, names: &[Name]) -> String {
        let seated = roster.chairs.values().map(|chair| chair.node);
        let mut size = 0;
        let rows = seated.chain(roster.spares()).filter_map(|at| {
            let node = &roster.nodes[at];
            let station = match node.role {
                Role::Seated(station) => names.get(station as usize).cloned(),
                _ => None,
            };
            let (host, pid) = (node.hello.host.clone(), node.hello.pid);
            serde_json::to_string(&Self { station, host, address: node.path.remote, pid }).ok()
        });
        let fits = |row: &String| {
            size += row.len() + 1;
            size <= LIST_BYTES
        };
        format!("[{}]", rows.take_while(fits).collect::<Vec<_>>().join(","))
    }
}

#[derive(Default)]
pub(super) struct Desk {
    issued: u64,
    /// Tickets up to this one are spent.
    spent: u64,
    waiting: BTreeMap<u64, (Path, Receiver<Answer>)>,
    answered: BTreeMap<u64, (Path, Packet)>,
}

impl Desk {
    pub fn issue(&mut self) -> u64 {
        self.issued += 1;
        self.issued
    }

    /// Whether `ticket` is yet to be used. If it is not, its holder hears how its command stands.
    pub fn is_fresh(&mut self, ticket: u64, from: Path, port: &mut Port) -> bool {
        match (self.waiting.get(&ticket), self.answered.get(&ticket)) {
            (None, None) if ticket > self.spent && ticket <= self.issued => return true,
            (Some((caller, _)), _) if *caller == from => {
                port.send(Cycle(0), &Packet::Heartbeat, [from])
            }
            (_, Some((caller, answer))) if *caller == from => port.send(Cycle(0), answer, [from]),
            _ => port.tally.reject(Reject::Replay),
        }
        false
    }

    /// Waits for the session's answer.
    pub fn pass(&mut self, ticket: u64, caller: Path, answer: Receiver<Answer>) {
        self.waiting.insert(ticket, (caller, answer));
    }

    pub fn answer(
        &mut self,
        ticket: u64,
        caller: Path,
        outcome: Result<String, String>,
        port: &mut Port,
    ) {
        let answer = Packet::Answer { ticket, outcome };
        port.send(Cycle(0), &answer, [caller]);
        self.answered.insert(ticket, (caller, answer));
        if self.answered.len() > KEPT
            && let Some((oldest, _)) = self.answered.pop_first()
        {
            self.spent = self.spent.max(oldest);
        }
    }

    /// Sends the answers that the session has given. With `closing`, no more will come.
    pub fn deliver(&mut self, port: &mut Port, closing: bool) {
        for (ticket, (caller, answer)) in std::mem::take(&mut self.waiting) {
            let outcome = match answer.try_recv() {
                Ok(Ok(status)) => serde_json::to_string(&status).map_err(|error| error.to_string()),
                Ok(Err(cause)) => Err(cause),
                Err(TryRecvError::Empty) if !closing => {
                    self.pass(ticket, caller, answer);
                    continue;
                }
                Err(_) => Err("the run has ended".into()),
            };
            self.answer(ticket, caller, outcome, port);
        }
    }
}
