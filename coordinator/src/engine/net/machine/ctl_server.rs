//! The coordinator's side of `ctl`. A ticket is good for one command, so a command that is sent
//! twice, or replayed, is carried out once.

use super::Coordinator;
use super::channel::{ControlChannel, Output, Path};
use super::nodes::Role;
use crate::engine::net::request::{NodeInfo, Request};
use crate::session::{Answer, Command};
use slotmesh_proto::Cycle;
use slotmesh_proto::data::Addresses;
use slotmesh_proto::wire::{Packet, Reject};
use slotmesh_topology::count::agreeing;
use std::collections::BTreeMap;

/// The answers that are kept for callers that missed them.
const KEPT: usize = 64;
/// What one packet can hold of the list of nodes.
const LIST_BYTES: usize = 280_000;
const ENDED: &str = "the run has ended";

#[derive(Debug, Default)]
pub struct CtlServer {
    issued: u64,
    /// Tickets up to this one are spent.
    spent: u64,
    waiting: BTreeMap<u64, Path>,
    answered: BTreeMap<u64, (Path, Packet)>,
}

impl CtlServer {
    pub fn issue(&mut self) -> u64 {
        self.issued += 1;
        self.issued
    }

    /// Whether `ticket` is yet to be used. If it is not, its holder hears how its command stands.
    fn is_fresh(&self, ticket: u64, from: Path, channel: &mut ControlChannel) -> bool {
        match (self.waiting.get(&ticket), self.answered.get(&ticket)) {
            (None, None) if ticket > self.spent && ticket <= self.issued => return true,
            (Some(caller), _) if *caller == from => {
                channel.send(Cycle(0), &Packet::Heartbeat, [from])
            }
            (_, Some((caller, answer))) if *caller == from => {
                channel.send(Cycle(0), answer, [from])
            }
            _ => channel.counters.reject(Reject::Replay),
        }
        false
    }

    fn answer(
        &mut self,
        ticket: u64,
        caller: Path,
        outcome: Result<String, String>,
        channel: &mut ControlChannel,
    ) {
        let mut answer = Packet::Answer { ticket, outcome };
        if let Err(oversize) = channel.try_send(Cycle(0), &answer, [caller]) {
            let outcome = Err(format!("the coordinator cannot send its answer: {oversize}"));
            answer = Packet::Answer { ticket, outcome };
            channel.send(Cycle(0), &answer, [caller]);
        }
        self.answered.insert(ticket, (caller, answer));
        if self.answered.len() > KEPT
            && let Some((oldest, _)) = self.answered.pop_first()
        {
            self.spent = self.spent.max(oldest);
        }
    }
}

impl Coordinator {
    /// The session's answer to an [`Output::Command`]. None if the run ended first.
    pub fn handle_answer(&mut self, ticket: u64, answer: Option<Answer>) {
        let Some(caller) = self.ctl.waiting.remove(&ticket) else { return };
        let outcome = answer.unwrap_or(Err(ENDED.into())).and_then(|status| {
            serde_json::to_string(&status)
                .map_err(|error| format!("cannot write the status: {error}"))
        });
        self.ctl.answer(ticket, caller, outcome, &mut self.channel);
    }

    pub(super) fn handle_command(&mut self, from: Path, ticket: u64, json: &str) {
        if !self.ctl.is_fresh(ticket, from, &mut self.channel) {
            return;
        }
        let outcome = match serde_json::from_str(json) {
            Err(error) => Err(format!("the coordinator does not know this command: {error}")),
            Ok(_) if self.shutdown.is_some() => Err(ENDED.into()),
            Ok(Request::Nodes) => Ok(self.list_nodes()),
            Ok(Request::Run(Command::Status)) if !self.started && !self.settings.launches => {
                let have = agreeing(self.capacity(), "node has", "nodes have");
                Err(format!("the run has not begun: {have} come"))
            }
            Ok(Request::Run(Command::Stop)) if !self.started => {
                self.channel.outputs.push_back(Output::Interrupt);
                Ok("{}".into())
            }
            Ok(Request::Run(command)) => {
                self.ctl.waiting.insert(ticket, from);
                return self.channel.outputs.push_back(Output::Command { ticket, command });
            }
        };
        self.ctl.answer(ticket, from, outcome, &mut self.channel);
    }

    /// As JSON: the stations in order, then the spares, as far as they fit.
    fn list_nodes(&self) -> String {
        let spares = self.nodes.spares(self.uptime.now()).map(|at| &self.nodes.list[at]);
        let rows = self.nodes.bound().chain(spares).filter_map(|node| {
            let number = if let Role::Bound(station) = node.role { Some(station) } else { None };
            let station = number.and_then(|it| self.names.get(it.index()).cloned());
            let live = number.filter(|it| self.nodes.bindings[it].live.is_some());
            let addresses = live.and_then(Addresses::of);
            let (ip, ipv6) = (addresses.map(Addresses::ipv4), addresses.map(Addresses::ipv6));
            let (host, pid) = (node.hello.host.clone(), node.hello.pid);
            serde_json::to_string(&NodeInfo {
                station,
                host,
                address: node.path.remote,
                pid,
                ip,
                ipv6,
            })
            .ok()
        });
        let mut size = 0;
        let fits = |row: &String| {
            size += row.len() + 1;
            size <= LIST_BYTES
        };
        format!("[{}]", rows.take_while(fits).collect::<Vec<_>>().join(","))
    }
}
