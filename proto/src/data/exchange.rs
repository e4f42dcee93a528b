//! One cycle of a station whose peers are other processes, with no barrier for each slot.
//!
//! Each message says when its sender sends next. A station fills a window once all that it hears
//! have accounted for the time before it. These waits follow the order of time, so they close no
//! circle.

use super::frame::{Ack, Frame};
use super::plane::DataPlane;
use crate::ids::StationId;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::Arc;

/// So many fit into one datagram as a rule.
const FRAMES: usize = 20;
const ACKS: usize = 80;
/// A message that is further ahead of its turn than this is dropped, and asked for again later.
const REORDERED: u32 = 1_024;
/// The `next` of a station's last message.
const NEVER: u64 = u64::MAX;

/// A station's frames, and its word on those to come.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DataMessage {
    /// Counts the sender's messages in this cycle, from 0.
    pub sequence: u32,
    /// No later message has a frame that starts before this.
    pub next: u64,
    /// In order of time.
    pub frames: Vec<Frame>,
    /// They come after all frames.
    pub acks: Vec<Ack>,
}

impl DataMessage {
    /// The messages for `frames` and then `acks`, numbered from `sequence`. There is at least one,
    /// and the last has `next`.
    pub fn split(sequence: u32, frames: &[Frame], acks: &[Ack], next: u64) -> Vec<Self> {
        let frames =
            frames.chunks(FRAMES).map(|it| Self { frames: it.to_vec(), ..Self::default() });
        let acks = acks.chunks(ACKS).map(|it| Self { acks: it.to_vec(), ..Self::default() });
        let mut messages: Vec<Self> = frames.chain(acks).collect();
        messages.resize_with(messages.len().max(1), Self::default);
        let mut next = next;
        for (at, message) in messages.iter_mut().enumerate().rev() {
            (message.sequence, message.next) = (sequence + at as u32, next);
            next = message.frames.first().map_or(next.min(NEVER - 1), |frame| frame.start);
        }
        messages
    }
}

/// What has come from one station.
#[derive(Debug, Clone)]
struct Stream {
    from: StationId,
    /// The sequence number that is due.
    due: u32,
    next: u64,
    ahead: BTreeMap<u32, Arc<DataMessage>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Stage {
    Frames,
    Acks,
    Done,
}

/// Takes a [`DataPlane`] through one cycle. Messages may come in any order, and twice.
#[derive(Debug, Clone)]
pub struct Exchange {
    plane: DataPlane,
    streams: Vec<Stream>,
    stage: Stage,
    paced: bool,
    messages: Vec<Arc<DataMessage>>,
}

impl Exchange {
    /// For a `plane` whose cycle has begun. If it is `paced`, its frames will be held back until their
    /// time, so a short message says beforehand when that is.
    pub fn new(plane: DataPlane, paced: bool) -> Self {
        let stream = |from| Stream { from, due: 0, next: 0, ahead: BTreeMap::new() };
        let streams = plane.config().heard.iter().map(|heard| stream(heard.id)).collect();
        let mut exchange =
            Self { plane, streams, stage: Stage::Frames, paced, messages: Vec::new() };
        exchange.advance();
        exchange
    }

    /// Whether `message` is new. In real time, `clock` is how far the cycle has come.
    pub fn hear(&mut self, from: StationId, message: Arc<DataMessage>, clock: Option<u64>) -> bool {
        let Ok(at) = self.streams.binary_search_by_key(&from, |it| it.from) else { return false };
        let stream = &mut self.streams[at];
        let expected = stream.due..stream.due.saturating_add(REORDERED);
        if !expected.contains(&message.sequence) || stream.ahead.contains_key(&message.sequence) {
            return false;
        }
        stream.ahead.insert(message.sequence, message);
        while let Some(message) = stream.ahead.remove(&stream.due) {
            (stream.due, stream.next) = (stream.due + 1, message.next);
            self.plane.hear(from, &message.frames);
            self.plane.hear_acks(&message.acks);
            clock.into_iter().for_each(|time| self.plane.count_late(from, &message.frames, time));
        }
        self.advance();
        true
    }

    /// All that the station has had to say in this cycle so far, by sequence number.
    pub fn messages(&self) -> &[Arc<DataMessage>] {
        &self.messages
    }

    /// The stations that hold it up, each with the sequence number that is due.
    pub fn missing(&self) -> impl Iterator<Item = (StationId, u32)> {
        self.behind().map(|stream| (stream.from, stream.due))
    }

    /// The one of those that is furthest behind.
    pub fn awaited(&self) -> Option<StationId> {
        self.behind().min_by_key(|stream| stream.next).map(|stream| stream.from)
    }

    /// The messages that it has taken in.
    pub fn received(&self) -> u64 {
        self.streams.iter().map(|stream| u64::from(stream.due)).sum()
    }

    /// Whether the plane's cycle is finished.
    pub fn is_done(&self) -> bool {
        self.stage == Stage::Done
    }

    /// The station's packets.
    pub fn plane(&self) -> &DataPlane {
        &self.plane
    }

    /// The same, for the next cycle.
    pub fn into_plane(self) -> DataPlane {
        self.plane
    }

    fn behind(&self) -> impl Iterator<Item = &Stream> {
        let config = self.plane.config();
        let needed = match (self.stage, self.plane.windows().first()) {
            (Stage::Frames, Some(window)) if config.relays => window.start,
            (Stage::Frames, Some(_)) | (Stage::Done, _) => 0,
            (Stage::Frames, None) => config.parameters.cycle,
            (Stage::Acks, _) => NEVER,
        };
        self.streams.iter().filter(move |stream| stream.next < needed)
    }

    /// Does all that waits for nobody, and says so in as few messages as it can.
    fn advance(&mut self) {
        let acknowledges = self.plane.config().parameters.retries > 0;
        let (mut frames, mut acks) = (Vec::new(), Vec::new());
        while self.stage != Stage::Done && self.behind().next().is_none() {
            match self.stage {
                Stage::Frames if !self.plane.windows().is_empty() => self.plane.send(&mut frames),
                Stage::Frames if acknowledges => {
                    (acks, self.stage) = (self.plane.close().to_vec(), Stage::Acks);
                }
                _ => {
                    self.plane.close();
                    self.plane.finish();
                    self.stage = Stage::Done;
                }
            }
        }
        let next = match self.plane.windows().first() {
            Some(window) => window.start,
            None if acknowledges && self.stage == Stage::Frames => {
                self.plane.config().parameters.cycle
            }
            None => NEVER,
        };
        if let Some(first) = frames.first().filter(|_| self.paced) {
            let (sequence, next) = (self.messages.len() as u32, first.start);
            self.messages.push(Arc::new(DataMessage { sequence, next, ..DataMessage::default() }));
        }
        if self.messages.last().is_none_or(|last| last.next != next) {
            let messages = DataMessage::split(self.messages.len() as u32, &frames, &acks, next);
            self.messages.extend(messages.into_iter().map(Arc::new));
        }
    }
}
