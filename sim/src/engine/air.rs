//! One cycle's frames in memory, kept until the stations that hear them have their turn.

use super::DataRequest;
use slotmesh_proto::StationId;
use slotmesh_proto::data::{Addressee, DataPlane, Frame};
use std::ops::Range;

/// One turn's frames at one station.
#[derive(Debug)]
struct Delivery {
    sender: StationId,
    frames: Range<usize>,
    /// The place of the one that came to that station before.
    earlier: Option<usize>,
}

#[derive(Debug, Default)]
pub(super) struct Air {
    frames: Vec<Frame>,
    deliveries: Vec<Delivery>,
    /// For each station: the place of the last delivery that it has yet to hear.
    latest: Vec<Option<usize>>,
}

impl Air {
    pub fn clear(&mut self, stations: usize) {
        self.frames.clear();
        self.deliveries.clear();
        self.latest.clear();
        self.latest.resize(stations, None);
    }

    /// Has `plane` hear what has come for it, and fill so many `windows`. Gives their frames.
    pub fn take_turn(
        &mut self,
        request: DataRequest<'_>,
        sender: usize,
        plane: &mut DataPlane,
        windows: usize,
    ) -> &[Frame] {
        self.deliver(sender, plane);
        self.latest[sender] = None;
        let first = self.frames.len();
        (0..windows).for_each(|_| plane.send(&mut self.frames));
        let frames = &self.frames[first..];
        let hearers = request.cycle.world.graph().heard_by(sender as u32);
        for &hearer in hearers.iter().filter(|_| !frames.is_empty()) {
            let other = |frame: &Frame| matches!(frame.to, Addressee::One(to) if to.0 != hearer);
            if request.contested[hearer as usize] || !frames.iter().all(other) {
                let earlier = self.latest[hearer as usize].replace(self.deliveries.len());
                let (sender, frames) = (StationId(sender as u32), first..self.frames.len());
                self.deliveries.push(Delivery { sender, frames, earlier });
            }
        }
        frames
    }

    /// Has `plane` hear what has come for `station` since its last turn.
    pub fn deliver(&self, station: usize, plane: &mut DataPlane) {
        for at in std::iter::successors(self.latest[station], |&at| self.deliveries[at].earlier) {
            let Delivery { sender, frames, .. } = &self.deliveries[at];
            plane.hear(*sender, &self.frames[frames.clone()]);
        }
    }
}
