//! Brings the nodes in line with the world: one for each station, each told its place.

use super::Net;
use super::roster::Role;
use crate::engine::{Call, Turn};
use crate::error::Error;
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{Packet, Seat, Transport};
use std::time::{Duration, Instant};

/// How often the wait for nodes is looked at, and at most how often it is logged.
const LOOK: Duration = Duration::from_millis(50);
const LOG: Duration = Duration::from_secs(1);

impl Net {
    /// Draws up the seats that have changed. They are sent by whoever waits for them.
    pub(super) fn reseat(&mut self, call: Call<'_>) -> Result<Turn, Error> {
        let (world, graph) = (call.world, call.world.graph());
        let mut newcomers = Vec::new();
        for &station in call.touched {
            if world.joined(station).is_some() {
                newcomers.extend(Some(station).filter(|at| !self.roster.chairs.contains_key(at)));
            } else if let Some(node) = self.roster.unseat(station, Role::Spare { relief: false }) {
                self.released.push(node.path);
            }
        }
        // In real time they are still in their last cycle.
        if self.clock.is_none() {
            self.send_standbys();
        }
        if !newcomers.is_empty() {
            if !self.gather(newcomers.len())? {
                return Ok(Turn::Interrupted);
            }
            self.roster.seat(&newcomers);
        }

        let unicast = self.setup.transport == Transport::Unicast;
        let mut revised = call.touched.to_vec();
        if unicast {
            // A station that is back may be at another address.
            revised.extend(newcomers.iter().flat_map(|&station| graph.hears(station)));
            revised.sort_unstable();
            revised.dedup();
        }
        self.roster.revision += u32::from(!revised.is_empty());
        for station in revised {
            let (Some(assignment), Some(node)) =
                (world.assignment(station), self.roster.node_of(station))
            else {
                continue;
            };
            self.port.route_ticks(node.path.remote);
            let mut seat =
                Seat::new(node.hello.nonce, StationId(station), self.setup.clone(), assignment);
            (seat.revision, seat.from) = (self.roster.revision, call.cycle);
            if unicast {
                let hearers = graph.heard_by(station).iter();
                seat.hearers =
                    hearers.filter_map(|&at| Some(self.roster.path_of(at)?.remote)).collect();
            }
            if let Some(chair) = self.roster.chairs.get_mut(&station) {
                chair.unconfirmed = Some(Box::new(seat));
            }
        }
        Ok(Turn::Done)
    }

    pub(super) fn send_standbys(&mut self) {
        for path in std::mem::take(&mut self.released) {
            let node = self.roster.at(path.remote).map(|at| &self.roster.nodes[at]);
            if let Some(node) = node.filter(|node| matches!(node.role, Role::Spare { .. })) {
                self.port.send(self.beat.0, &Packet::Standby { nonce: node.hello.nonce }, [path]);
            }
        }
    }

    /// The stations whose node has yet to confirm its seat.
    pub(super) fn unconfirmed(&self) -> Vec<u32> {
        let chairs = self.roster.chairs.iter().filter(|(_, chair)| chair.unconfirmed.is_some());
        chairs.map(|(&station, _)| station).collect()
    }

    pub(super) fn send_seats(&mut self, stations: &[u32]) {
        for (count, station) in stations.iter().enumerate() {
            if let Some(chair) = self.roster.chairs.get(station)
                && let Some(seat) = chair.unconfirmed.clone()
            {
                self.port.send(
                    seat.from,
                    &Packet::Seat(seat),
                    [self.roster.nodes[chair.node].path],
                );
            }
            // The first answers must not overflow the socket while the last seats go out.
            if count % 64 == 63 {
                self.drain();
            }
        }
    }

    /// Starts or awaits nodes until `needed` are spare. False if that was interrupted.
    fn gather(&mut self, needed: usize) -> Result<bool, Error> {
        self.launch(needed)?;
        let (begun, seated) = (Instant::now(), self.roster.chairs.len());
        let (mut look, mut log, mut logged) = (begun, begun, None);
        let begun = self.roster.uptime.now();
        loop {
            let spare = self.roster.spares().count();
            let (came, all) = (seated + spare.min(needed), seated + needed);
            let now = Instant::now();
            if self.children.is_none() && logged != Some(came) && (now >= log || came == all) {
                tracing::info!("{came} of {all} nodes have come");
                (log, logged) = (now + LOG, Some(came));
            }
            let ready = came == all && self.children.as_ref().is_none_or(|own| own.awaited() == 0);
            if ready || self.remote.is_interrupted() {
                return Ok(ready);
            }
            if now >= look {
                look = now + LOOK;
                self.children.as_mut().map_or(Ok(()), |children| children.check_awaited())?;
            }
            if self.roster.uptime.since(begun) >= self.wait {
                return Err(Error::Failed(format!(
                    "only {came} of {all} nodes came within {}; start more, or raise --wait{}",
                    humantime::format_duration(self.wait),
                    self.loopback_note()
                )));
            }
            self.pump(look)?;
        }
    }

    fn launch(&mut self, needed: usize) -> Result<(), Error> {
        let Some(children) = &mut self.children else { return Ok(()) };
        for node in self.roster.nodes.iter_mut().filter(|node| node.own) {
            if matches!(node.role, Role::Spare { .. }) && children.has_exited(node.hello.pid) {
                node.role = Role::Gone;
            }
        }
        let coming = self.roster.spares().count() + children.awaited();
        for _ in coming..needed {
            if let Some(children) = self.children.as_mut().filter(|_| !self.remote.is_interrupted())
            {
                children.spawn()?;
            }
            self.drain();
        }
        Ok(())
    }
}
