//! Reads the socket, and deals with each packet.

use super::Net;
use super::chase::Goal;
use super::desk::{NodeInfo, Request};
use super::port::Arrival;
use super::roster::Role;
use super::udp::Path;
use super::uptime::LONGEST_WAIT;
use crate::engine::Captured;
use crate::error::Error;
use crate::name::printable;
use crate::session::Command;
use slotmesh_proto::wire::{Envelope, Packet, Reject, Returns};
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

/// The most datagrams read before the clock is looked at.
const BATCH: usize = 256;
/// While more answers than this are owed, the coordinator naps rather than wake for each.
const MANY: usize = 24;
/// For each answer that is owed. A station takes several times as long.
const NAP: Duration = Duration::from_micros(4);
const LONGEST_NAP: Duration = Duration::from_millis(2);

impl Net {
    /// Deals with what has come. If nothing has, waits for something until `deadline` at most.
    pub(super) fn pump(&mut self, deadline: Instant) -> Result<(), Error> {
        if self.drain() {
            return Ok(());
        }
        if self.debts.count() > MANY {
            let left = deadline.saturating_duration_since(Instant::now());
            std::thread::sleep((NAP * self.debts.count() as u32).min(LONGEST_NAP).min(left));
        } else {
            self.port.wait(deadline.min(Instant::now() + LONGEST_WAIT))?;
        }
        self.drain();
        Ok(())
    }

    /// Whether anything had come.
    pub(super) fn drain(&mut self) -> bool {
        self.roster.uptime.advance(Instant::now());
        for count in 0..BATCH {
            match self.port.receive() {
                Arrival::Nothing => return count > 0,
                Arrival::Fragment => {}
                Arrival::Packet(from, envelope, packet) => self.take(from, envelope, packet),
            }
        }
        true
    }

    fn take(&mut self, from: Path, envelope: Envelope, packet: Packet) {
        let node = match &packet {
            &Packet::Knock { nonce } => {
                let offer = Packet::Offer { nonce, ticket: self.desk.issue() };
                return self.port.send(self.beat.0, &offer, [from]);
            }
            Packet::Command { ticket, json } => return self.command(from, *ticket, json),
            Packet::Hello(hello) => {
                let node = self.roster.greet(from, hello, envelope.serial, self.started);
                let local = from.remote.ip().is_loopback()
                    || *from.remote.ip() == *self.port.door().address.ip();
                if let (Some(node), Some(children)) = (node, &mut self.children)
                    && local
                    && children.claim(hello.pid)
                {
                    let node = &mut self.roster.nodes[node];
                    (node.own, node.role) = (true, Role::Spare { relief: false });
                }
                node
            }
            _ => self
                .roster
                .at(from.remote)
                .filter(|&at| envelope.serial > self.roster.nodes[at].serial),
        };
        let Some(at) = node else { return self.port.tally.reject(Reject::Replay) };
        let node = &mut self.roster.nodes[at];
        (node.serial, node.heard) = (envelope.serial, self.roster.uptime.now());
        self.debts.hear(Instant::now());

        match (packet, node.role) {
            (_, Role::Gone) => {}
            (Packet::Goodbye, _) => node.role = Role::Gone,
            (Packet::Stop { failure }, _) => {
                let cause = printable(&failure.unwrap_or_default());
                if self.started {
                    tracing::warn!("the node at {} has ended: {cause}", from.remote);
                }
                (node.role, node.failure) = (Role::Gone, Some(cause));
            }
            (Packet::Report(returns), Role::Seated(station)) if envelope.sender.0 == station => {
                self.file(station, envelope, *returns);
            }
            _ if self.last_word.is_some() => {
                self.last_word.iter().for_each(|word| self.port.send(self.beat.0, word, [from]));
            }
            (Packet::Hello(_), Role::Seated(_)) => {
                self.port.send(self.beat.0, &Packet::Heartbeat, [from])
            }
            (packet, Role::Seated(station)) if envelope.sender.0 == station => {
                self.hear_station(station, from, envelope, packet);
            }
            (_, Role::Seated(_)) => {}
            (packet, role) => {
                // The last counts of a station that has left.
                if let (Packet::Report(returns), Some(_)) = (packet, &self.clock) {
                    self.totals.add_running(&mut node.tally, returns.tally);
                }
                if role == Role::GivenUp {
                    node.role = Role::Spare { relief: true };
                }
                self.port.send(self.beat.0, &Packet::Standby { nonce: node.hello.nonce }, [from]);
            }
        }
    }

    fn hear_station(&mut self, station: u32, from: Path, envelope: Envelope, packet: Packet) {
        match packet {
            Packet::Ready { revision } => self.confirm(station, revision),
            Packet::Waiting { take, ticked, missing }
                if (envelope.cycle, take) == self.beat || self.clock.is_some() =>
            {
                if let Some(chair) = self.roster.chairs.get_mut(&station) {
                    chair.complaint = Some((ticked, missing.iter().map(|id| id.0).collect()));
                    self.complained |= envelope.cycle.0 > 0;
                }
            }
            Packet::Tap { to, datagram } if self.setup.tap => {
                self.captured.push(Captured::now(from.remote, to, datagram));
            }
            _ => {}
        }
    }

    fn confirm(&mut self, station: u32, revision: u32) {
        let Some(chair) = self.roster.chairs.get_mut(&station) else { return };
        if chair.unconfirmed.take_if(|seat| seat.revision <= revision).is_some() {
            self.debts.pay(Goal::Seats, station);
        }
    }

    fn file(&mut self, station: u32, envelope: Envelope, returns: Returns) {
        self.confirm(station, returns.revision);
        let current = (envelope.cycle, returns.take) == self.beat;
        let goal = if self.started { Goal::Reports } else { Goal::Probe };
        let in_time = current && self.debts.pay(goal, station);
        if in_time && goal == Goal::Reports {
            self.reports[station as usize] = Some(returns.report);
        }
        let Some(chair) = self.roster.chairs.get_mut(&station) else { return };
        let counted = &mut self.roster.nodes[chair.node].tally;
        let Some(clock) = &mut self.clock else {
            return self.totals.add_lock_step(counted, returns.tally, in_time);
        };
        self.totals.add_running(counted, returns.tally);
        // The answer to a nudge says nothing of the machine's speed.
        if !std::mem::take(&mut chair.pinged) {
            clock.count_report(in_time);
        }
    }

    fn command(&mut self, from: Path, ticket: u64, json: &str) {
        if !self.desk.is_fresh(ticket, from, &mut self.port) {
            return;
        }
        let outcome = match serde_json::from_str(json) {
            Err(error) => Err(format!("the coordinator does not know this command: {error}")),
            Ok(_) if self.last_word.is_some() => Err("the run has ended".into()),
            Ok(Request::Nodes) => Ok(NodeInfo::list(&self.roster, &self.names)),
            Ok(Request::Run(Command::Status)) if !self.started && self.children.is_none() => {
                Err(format!("the run has not begun: {} nodes have come", self.roster.capacity()))
            }
            Ok(Request::Run(Command::Stop)) if !self.started => {
                self.remote.interrupt_flag().store(true, Ordering::Relaxed);
                Ok("{}".into())
            }
            Ok(Request::Run(command)) => {
                return self.desk.pass(ticket, from, self.remote.send(command));
            }
        };
        self.desk.answer(ticket, from, outcome, &mut self.port);
    }
}
