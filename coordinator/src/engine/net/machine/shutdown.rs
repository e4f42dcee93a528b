//! Tells the nodes that the run is over.

use super::channel::Output;
use super::uptime::LONGEST_WAIT;
use super::{Coordinator, Progress};
use slotmesh_proto::wire::Packet;
use std::time::{Duration, Instant};

/// How often, and for how long, that is repeated to nodes that do not answer.
const REPEAT: Duration = Duration::from_millis(20);
const LONGEST: Duration = Duration::from_secs(2);
/// Long enough for a spare node that is still calling to hear it.
const LINGER: Duration = Duration::from_millis(300);
/// In real time, the most time that the last cycle's messages get to arrive.
const LAST_MESSAGES: Duration = Duration::from_secs(1);
/// The most characters of a failure that nodes are told.
const FAILURE_CHARS: usize = 1_000;

#[derive(Debug)]
pub struct Shutdown {
    stop: Packet,
    next_stop: Instant,
    /// When the first went out, in uptime.
    begun: Option<Duration>,
}

impl Shutdown {
    /// What any node is told, once that has begun.
    pub fn stop(&self) -> Option<&Packet> {
        self.begun.map(|_| &self.stop)
    }
}

impl Coordinator {
    pub fn begin_shutdown(&mut self, now: Instant, failure: Option<&str>) {
        self.pending.clear();
        // In real time a node answers with the counts of its last cycle. But children that were
        // told of a failure would each print it.
        let told = failure.is_none() || !self.settings.launches;
        let next_stop = match self.real_time.as_ref().and_then(|clock| clock.pacer.due) {
            // The cycle runs out first, so that what is on its way is not counted as lost.
            Some(due) if told => due.clamp(now + REPEAT, now + LAST_MESSAGES),
            _ => {
                self.nodes.end_children(|_| true);
                self.channel.outputs.push_back(Output::KillChildren);
                now
            }
        };
        let failure = failure.map(|cause| cause.chars().take(FAILURE_CHARS).collect());
        self.shutdown = Some(Shutdown { stop: Packet::Stop { failure }, next_stop, begun: None });
    }

    pub fn poll_shutdown(&mut self, now: Instant) -> Progress<()> {
        self.uptime.advance(now);
        let Some(shutdown) = &mut self.shutdown else { return Progress::Done(()) };
        let uptime = self.uptime.now();
        if now >= shutdown.next_stop {
            self.channel.send(self.cycle, &shutdown.stop, self.nodes.paths());
            shutdown.next_stop = now + REPEAT;
            shutdown.begun.get_or_insert(uptime);
        }
        let linger = if self.settings.launches { Duration::ZERO } else { LINGER };
        let limit = if self.nodes.any_expected(uptime) { LONGEST } else { linger };
        if shutdown.begun.is_some_and(|begun| uptime - begun >= limit) {
            return Progress::Done(());
        }
        Progress::WaitUntil(shutdown.next_stop.min(now + LONGEST_WAIT))
    }
}
