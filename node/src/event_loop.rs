//! Waits for datagrams and deadlines, and answers the coordinator.

use crate::alarm::Alarm;
use crate::line::{Line, RETRY};
use crate::post::Post;
use crate::socket::{self, BATCH, Socket};
use crate::{Config, Error};
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{Envelope, Packet, Reject, Seat};
use std::future::poll_fn;
use std::task::{Context, Poll, ready};
use std::time::{Duration, Instant};

/// After this long without a word, the node asks whether the coordinator is still there.
const SILENCE: Duration = Duration::from_secs(1);

/// The two sockets that the coordinator's packets come by.
#[derive(Clone, Copy)]
enum Way {
    Line,
    Ticks,
}

const WAYS: [Way; 2] = [Way::Line, Way::Ticks];

struct Node<'a> {
    config: &'a Config,
    line: Line,
    alarm: Alarm,
    post: Option<Post>,
    /// How long to look for the coordinator. None once it has answered a hello.
    looking: Option<Duration>,
    /// When to call it next, and how often that has gone unanswered.
    next_call: Option<Instant>,
    unanswered: u32,
    /// Its latest serial on each way.
    serials: [u32; 2],
    over: bool,
}

pub async fn serve(config: &Config) -> Result<(), Error> {
    let mut wait = config.wait;
    let mut node = Node {
        config,
        line: Line::open(config, &mut wait)?,
        alarm: Alarm::new().map_err(Error::io("make a timer"))?,
        post: None,
        looking: Some(wait),
        next_call: Some(Instant::now()),
        unanswered: 0,
        serials: [0; 2],
        over: false,
    };
    let served = poll_fn(|context| node.poll(context)).await;
    let parting = match &served {
        Err(error) if !node.over => Packet::Stop { failure: Some(error.to_string()) },
        _ => Packet::Goodbye,
    };
    // Nobody will be here to send it again.
    for _ in 0..if node.looking.is_none() { 3 } else { 0 } {
        node.post.iter_mut().for_each(|post| post.conclude(&mut node.line));
        node.line.send(Envelope::VISITOR, Cycle(0), &parting);
    }
    served
}

impl Node<'_> {
    fn poll(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Error>> {
        loop {
            let ways = match self.wait_for_peer() {
                Some(ways) => ways,
                None => ready!(self.poll_news(context))?,
            };
            for (way, _) in WAYS.into_iter().zip(ways).filter(|&(_, has_news)| has_news) {
                self.read(way)?;
            }
            if self.over {
                return Poll::Ready(Ok(()));
            }
            self.post.iter_mut().for_each(|post| post.advance(&mut self.line));
            if self.next_call.is_some_and(|due| Instant::now() >= due) {
                self.call()?;
            }
        }
    }

    /// Inside a lock-step cycle a station has nothing to do until its last peer has spoken, so it
    /// waits for just that one. The wait blocks the runtime, which has no other task. Going through
    /// the reactor would make a cycle a fifth longer.
    fn wait_for_peer(&self) -> Option<[bool; 2]> {
        let peer = self.post.as_ref()?.awaited()?;
        let time = self.next_call.map(|due| due.saturating_duration_since(Instant::now()));
        let [ways @ .., _] =
            socket::wait([&self.line.socket, self.socket(Way::Ticks)?, peer], time);
        Some(ways)
    }

    /// Ready once a watched socket has had a datagram or a deadline is near, with the ways that have
    /// news. Peers are heard on the spot.
    fn poll_news(&mut self, context: &mut Context<'_>) -> Poll<Result<[bool; 2], Error>> {
        let mut ways =
            WAYS.map(|way| self.socket(way).is_some_and(|socket| socket.has_news(context)));
        let mut news = ways.contains(&true);
        // A change of seat was sent before the peers' messages that it concerns.
        if std::mem::take(&mut ways[Way::Line as usize]) {
            self.read(Way::Line)?;
        }
        if let Some(post) = self.post.as_mut().filter(|_| !self.over) {
            for peer in post.air.with_news(context).collect::<Vec<_>>() {
                post.listen(peer, &mut self.line, |_| false);
                news = true;
            }
        }
        let deadline = self.post.as_ref().and_then(Post::deadline);
        if let Some(due) = deadline.into_iter().chain(self.next_call).min() {
            news |= self.alarm.ring_by(due, context).map_err(Error::io("set a timer"))?;
        }
        if news { Poll::Ready(Ok(ways)) } else { Poll::Pending }
    }

    fn read(&mut self, way: Way) -> Result<(), Error> {
        let mut buffer = socket::buffer();
        for _ in 0..BATCH {
            let Some(datagram) = self.socket(way).and_then(|s| s.receive(&mut buffer)) else {
                break;
            };
            if let Some((envelope, packet)) = self.line.unseal(datagram, None) {
                self.take(way, envelope, packet)?;
            }
        }
        Ok(())
    }

    fn socket(&self, way: Way) -> Option<&Socket> {
        match way {
            Way::Line => Some(&self.line.socket),
            Way::Ticks => self.post.as_ref()?.air.ticks.as_ref(),
        }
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
            (Packet::Standby { nonce }, _) if nonce == line.nonce() => self.vacate(),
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

    fn vacate(&mut self) {
        if let Some(mut post) = self.post.take() {
            post.conclude(&mut self.line);
        }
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
                self.vacate();
                self.post = Some(Post::new(seat, &self.line, self.config)?);
            }
        }
        self.post.iter().for_each(|post| post.acknowledge(&mut self.line));
        Ok(())
    }

    /// Both limits are counted in calls, so a node that was suspended does not give up on waking.
    fn call(&mut self) -> Result<(), Error> {
        let (address, now) = (self.line.coordinator, Instant::now());
        if let Some(refusal) = self.line.refusal() {
            return Err(refusal);
        }
        let gone = match (self.looking, self.config.patience) {
            (Some(wait), _) if RETRY * self.unanswered > wait => {
                Some(format!("no coordinator answers at {address}; start one, or raise --wait"))
            }
            (None, Some(patience)) if SILENCE + RETRY * self.unanswered > patience => {
                Some(format!(
                    "the coordinator at {address} is gone: no word for {patience:?}; if it was only suspended, raise --patience"
                ))
            }
            _ => None,
        };
        if let Some(cause) = gone {
            return Err(Error::Coordinator(cause));
        }
        self.line.call();
        self.unanswered = self.unanswered.saturating_add(1);
        self.next_call = Some(now + RETRY);
        Ok(())
    }
}
