//! Brings the nodes in line with the world: one for each station, each with its configuration.

use super::channel::Output;
use super::nodes::Role;
use super::{Coordinator, Progress};
use crate::engine::{CycleOutcome, CycleRequest};
use crate::error::Error;
use slotmesh_proto::StationId;
use slotmesh_proto::wire::{NodeConfig, Packet, Transport};
use std::time::{Duration, Instant};

/// How often children that have yet to say hello are checked, and at most how often the wait is logged.
const CHECK: Duration = Duration::from_millis(50);
const LOG: Duration = Duration::from_secs(1);

/// One wait for nodes.
#[derive(Debug, Default)]
pub struct Admission {
    /// The stations that need one.
    joining: Vec<StationId>,
    /// These three are in uptime.
    begun: Option<Duration>,
    next_check: Duration,
    next_log: Duration,
    logged: Option<usize>,
}

/// The nodes that the driver starts.
#[derive(Debug, Default)]
pub struct Launches {
    pub wanted: usize,
    /// The process ids of those that have yet to say hello.
    pub starting: Vec<u32>,
    /// One that ended before it did.
    pub failed: Option<u32>,
}

impl Launches {
    /// Whether `pid` was starting until now.
    pub fn claim(&mut self, pid: u32) -> bool {
        let at = self.starting.iter().rposition(|&starting| starting == pid);
        at.map(|at| self.starting.swap_remove(at)).is_some()
    }
}

impl Coordinator {
    /// Frees the nodes of stations that have left, and finds the stations that have none.
    pub(super) fn begin_admission(&mut self, request: CycleRequest<'_>) -> Admission {
        let (mut joining, spare) = (Vec::new(), Role::Spare { replacement: false });
        for station in request.touched.iter().copied().map(StationId) {
            if request.world.joined(station.0).is_none() {
                self.released.extend(self.nodes.unbind(station, spare, self.uptime.now()));
            } else if !self.nodes.bindings.contains_key(&station) {
                joining.push(station);
            }
        }
        // In real time they are still in their last cycle.
        if self.real_time.is_none() {
            self.send_standbys();
        }
        if !joining.is_empty() {
            let idle = self.nodes.list.iter().filter(|node| node.child && node.is_spare());
            self.channel.outputs.extend(idle.map(|node| Output::CheckChild(node.hello.pid)));
        }
        Admission { joining, ..Admission::default() }
    }

    /// Done once every station has a node, and its configuration is drawn up.
    pub(super) fn poll_admission(
        &mut self,
        admission: &mut Admission,
        now: Instant,
        request: CycleRequest<'_>,
    ) -> Result<Progress<CycleOutcome>, Error> {
        if !admission.joining.is_empty() {
            if !self.has_nodes_for(admission)? {
                return Ok(match self.interrupted {
                    true => Progress::Done(CycleOutcome::Interrupted),
                    false => Progress::WaitUntil(now + CHECK),
                });
            }
            self.nodes.bind(&admission.joining, self.uptime.now());
        }
        self.revise_configs(&admission.joining, request);
        Ok(Progress::Done(CycleOutcome::Done))
    }

    /// The stations whose node has yet to acknowledge its configuration.
    pub(super) fn unconfirmed(&self) -> Vec<StationId> {
        let bindings =
            self.nodes.bindings.iter().filter(|(_, binding)| binding.unconfirmed.is_some());
        bindings.map(|(&station, _)| station).collect()
    }

    pub(super) fn send_configs(&mut self, stations: &[StationId]) -> Result<(), Error> {
        for &station in stations {
            let Some(binding) = self.nodes.bindings.get(&station) else { continue };
            let Some(config) = binding.unconfirmed.clone() else { continue };
            let (path, peers) = (self.nodes.list[binding.node].path, config.assignment.mask.len());
            let sent = self.channel.try_send(config.from, &Packet::Seat(config), [path]);
            sent.map_err(|oversize| self.too_long(station, &format!("{peers} peers"), oversize))?;
        }
        Ok(())
    }

    pub(super) fn send_standbys(&mut self) {
        let released = self.released.drain(..).map(|at| &self.nodes.list[at]);
        for node in released.filter(|node| node.is_spare()) {
            let standby = Packet::Standby { nonce: node.hello.nonce };
            self.channel.send(self.cycle, &standby, [node.path]);
        }
    }

    /// If not, asks the driver for more where it can start them.
    fn has_nodes_for(&mut self, admission: &mut Admission) -> Result<bool, Error> {
        let (uptime, needed) = (self.uptime.now(), admission.joining.len());
        let (spare, bound) = (self.nodes.spares(uptime).count(), self.nodes.bindings.len());
        let (came, all) = (bound + spare.min(needed), bound + needed);
        if self.settings.launches {
            self.launches.wanted = needed.saturating_sub(spare + self.launches.starting.len());
        } else if admission.logged != Some(came) && (uptime >= admission.next_log || came == all) {
            tracing::info!("{came} of {all} nodes have come");
            (admission.next_log, admission.logged) = (uptime + LOG, Some(came));
        }
        if let Some(pid) = self.launches.failed.take() {
            return Err(Error::Failed(format!("station process {pid} ended as it started")));
        }
        let ready = came == all && self.launches.starting.is_empty();
        // The wait begins when the last child has been started.
        if ready || self.interrupted || self.launches.wanted > 0 {
            return Ok(ready);
        }
        if uptime >= admission.next_check {
            admission.next_check = uptime + CHECK;
            self.channel
                .outputs
                .extend(self.launches.starting.iter().map(|&pid| Output::CheckChild(pid)));
        }
        if uptime - *admission.begun.get_or_insert(uptime) >= self.settings.wait {
            return Err(self.too_few_nodes(came, all));
        }
        Ok(false)
    }

    /// Draws up the configurations that have changed. They are sent by whoever waits for them.
    fn revise_configs(&mut self, joining: &[StationId], request: CycleRequest<'_>) {
        let (world, graph) = (request.world, request.world.graph());
        let unicast = self.settings.setup.transport == Transport::Unicast;
        let mut revised = request.touched.to_vec();
        if unicast {
            // A station that is back may be at another address.
            revised.extend(joining.iter().flat_map(|station| graph.hears(station.0)));
        }
        revised.extend(self.outdated_programs(request));
        revised.sort_unstable();
        revised.dedup();
        self.revision += u32::from(!revised.is_empty());
        for station in revised.into_iter().map(StationId) {
            let (Some(assignment), Some(node)) =
                (world.assignment(station.0), self.nodes.of(station))
            else {
                continue;
            };
            self.channel.outputs.push_back(Output::RouteTicks(node.path.remote));
            let setup = self.settings.setup.clone();
            let mut config = NodeConfig::new(node.hello.nonce, station, setup, assignment);
            (config.revision, config.from) = (self.revision, request.cycle);
            if unicast {
                let address = |&hearer| Some(self.nodes.path_of(StationId(hearer))?.remote);
                config.hearers = graph.heard_by(station.0).iter().filter_map(address).collect();
            }
            config.programs = self.revise_programs(station, request);
            if let Some(binding) = self.nodes.bindings.get_mut(&station) {
                binding.unconfirmed = Some(Box::new(config));
            }
        }
    }
}
