//! Waits for datagrams and deadlines, and answers the coordinator.

use crate::line::{Line, RETRY};
use crate::post::Post;
use crate::socket::{BATCH, Buffer};
use crate::{Config, Error};
use slotmesh_proto::wire::{Envelope, MAX_DATAGRAM, Packet, Reject, Seat};
use slotmesh_proto::{Cycle, StationId};
use std::future::poll_fn;
use std::pin::{Pin, pin};
use std::task::{Context, Poll};
use std::time::{Duration, Instant};
use tokio::time::{Sleep, sleep};

/// After this long without a word, the node asks whether the coordinator is still there.
const SILENCE: Duration = Duration::from_secs(1);

/// The two sockets that the coordinator's packets come by.
#[derive(Clone, Copy)]
enum Way {
    Line,
    Ticks,
}

struct Node<'a> {
    config: &'a Config,
    line: Line,
    post: Option<Post>,
    /// Until when to look for the coordinator. None once it has answered a hello.
    looking: Option<Instant>,
    /// When to call it next, and how often that has gone unanswered.
    next_call: Option<Instant>,
    unanswered: u32,
    /// Its latest serial on each way.
    serials: [u32; 2],
    over: bool,
}

pub async fn serve(config: &Config) -> Result<(), Error> {
    let deadline = Instant::now() + config.wait;
    let mut node = Node {
        config,
        line: Line::open(config, deadline).await?,
        post: None,
        looking: Some(deadline),
        next_call: Some(Instant::now()),
        unanswered: 0,
        serials: [0; 2],
        over: false,
    };
    let mut timer = pin!(sleep(Duration::ZERO));
    let served = poll_fn(|context| node.poll(context, timer.as_mut())).await;
    let parting = match &served {
        Err(error) if !node.over => Packet::Stop { failure: Some(error.to_string()) },
        _ => Packet::Goodbye,
    };
    // Nobody will be here to send it again.
    for _ in 0..if node.looking.is_none() { 3 } else { 0 } {
        node.line.send(Envelope::VISITOR, Cycle(0), &parting);
    }
    served
}

impl Node<'_> {
    fn poll(
        &mut self,
        context: &mut Context<'_>,
        mut timer: Pin<&mut Sleep>,
    ) -> Poll<Result<(), Error>> {
        loop {
            let mut busy = self.read(context)?;
            if self.over {
                return Poll::Ready(Ok(()));
            }
            if let Some(post) = &mut self.post {
                post.advance(&mut self.line)?;
                // The socket that is now watched must learn whom to wake.
                busy |= self.read_peers(context);
            }
            if self.next_call.is_some_and(|due| Instant::now() >= due) {
                self.call()?;
            }
            let deadline = self.post.as_ref().and_then(Post::deadline);
            if let Some(due) = deadline.into_iter().chain(self.next_call).min() {
                // A timer that goes off too early is only set again.
                if timer.is_elapsed() || timer.deadline() > due.into() {
                    timer.as_mut().reset(due.into());
                }
                busy |= timer.as_mut().poll(context).is_ready();
            }
            if !busy {
                return Poll::Pending;
            }
        }
    }

    /// Whether any socket had news.
    fn read(&mut self, context: &mut Context<'_>) -> Result<bool, Error> {
        let mut buffer: Buffer = [0; MAX_DATAGRAM + 1];
        let mut busy = self.read_peers(context);
        for way in [Way::Line, Way::Ticks] {
            if !self.socket(way).is_some_and(|socket| socket.has_news(context)) {
                continue;
            }
            busy = true;
            for _ in 0..BATCH {
                let Some(datagram) = self.socket(way).and_then(|s| s.receive(&mut buffer)) else {
                    break;
                };
                if let Some((envelope, packet)) = self.line.unseal(datagram) {
                    self.take(way, envelope, packet)?;
                }
            }
        }
        Ok(busy)
    }

    fn socket(&self, way: Way) -> Option<&crate::socket::Socket> {
        match way {
            Way::Line => Some(&self.line.socket),
            Way::Ticks => self.post.as_ref()?.air.ticks.as_ref(),
        }
    }

    fn read_peers(&mut self, context: &mut Context<'_>) -> bool {
        let Some(post) = &mut self.post else { return false };
        let tuners = post.air.tuners.iter();
        let ready =
            tuners.filter(|tuner| tuner.socket.as_ref().is_some_and(|s| s.has_news(context)));
        let ready: Vec<StationId> = ready.map(|tuner| tuner.id).collect();
        if post.reads_as_they_come() {
            ready.iter().for_each(|&id| post.listen(id, &mut self.line, |_| false));
        }
        !ready.is_empty()
    }

    fn take(&mut self, way: Way, envelope: Envelope, packet: Packet) -> Result<(), Error> {
        let line = &mut self.line;
        if line.run.is_none() {
            // Only the nonce tells an answer to this node from a replay of another run's.
            if matches!(packet, Packet::Offer { nonce, .. } if nonce == line.nonce()) {
                line.admit(envelope.run);
                line.call();
            }
            return Ok(());
        }
        if envelope.sender != Envelope::COORDINATOR {
            if let Some(post) = &mut self.post {
                post.hear(envelope, packet, line);
            }
            return Ok(());
        }
        if envelope.serial <= self.serials[way as usize] {
            line.tally.reject(Reject::Replay);
            return Ok(());
        }
        self.serials[way as usize] = envelope.serial;
        match (packet, &mut self.post) {
            (Packet::Tick { take }, Some(post)) => post.tick((envelope.cycle, take), line),
            (Packet::Nudge { take, answer }, Some(post)) => {
                post.nudge((envelope.cycle, take), answer, line);
            }
            (Packet::Seat(seat), _) if seat.nonce == line.nonce() => self.sit(seat)?,
            (Packet::Standby { nonce }, _) if nonce == line.nonce() => self.post = None,
            (Packet::Heartbeat, _) => {}
            (Packet::Stop { failure }, _) => {
                (self.over, self.looking) = (true, None);
                let failed = |cause: String| format!("the run failed: {}", cause.escape_debug());
                return failure.map_or(Ok(()), |cause| Err(Error::Coordinator(failed(cause))));
            }
            _ => return Ok(()),
        }
        (self.looking, self.unanswered) = (None, 0);
        self.next_call = self.config.patience.map(|_| Instant::now() + SILENCE);
        Ok(())
    }

    fn sit(&mut self, seat: Box<Seat>) -> Result<(), Error> {
        self.looking = None;
        let used = seat.setup.transport;
        if let Some(given) = self.config.transport.filter(|&given| given != used) {
            return Err(Error::Config(format!(
                "--transport is {given} here and {used} at the coordinator"
            )));
        }
        match self.post.as_mut().filter(|post| post.continues_in(&seat)) {
            Some(post) => post.revise(seat, &self.line)?,
            None => {
                tracing::debug!("this node is station number {}", seat.id.0);
                self.post = None;
                self.post = Some(Post::new(seat, &self.line, self.config.ttl)?);
            }
        }
        self.post.iter().for_each(|post| post.acknowledge(&mut self.line));
        Ok(())
    }

    /// Patience is counted in calls, so a node that was suspended does not give up on waking.
    fn call(&mut self) -> Result<(), Error> {
        let (address, now) = (self.line.coordinator, Instant::now());
        if let Some(refusal) = self.line.refusal() {
            return Err(refusal);
        }
        let gone = match (self.looking, self.config.patience) {
            (Some(deadline), _) if now >= deadline && self.unanswered > 0 => {
                Some(format!("no coordinator answers at {address}; start one, or raise --wait"))
            }
            (None, Some(patience)) if SILENCE + RETRY * self.unanswered > patience => {
                Some(format!("the coordinator at {address} is gone: no word for {patience:?}"))
            }
            _ => None,
        };
        if let Some(cause) = gone {
            return Err(Error::Coordinator(cause));
        }
        self.line.call();
        self.unanswered += 1;
        self.next_call = Some(now + RETRY);
        Ok(())
    }
}
