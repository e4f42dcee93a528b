//! What an agent is shown. All of it comes from its station's own [`View`].

use crate::agent;
use slotmesh_proto::radio::decibels;
use slotmesh_proto::{Channel, Resolution, Station, View};

/// The layout of one station's numbers: its rows of cells, and then its queue.
#[derive(Debug, Clone, Copy)]
pub struct Shape {
    pub channels: usize,
    pub resolution: Resolution,
    /// Whether the radio is physical.
    pub senses: bool,
    /// Whether there are flows, or events that start any.
    pub queues: bool,
}

impl Shape {
    pub fn slots(self) -> usize {
        self.resolution.slot_count() as usize
    }

    /// The name and the dimensions of each part, in order.
    pub fn parts(self) -> Vec<(&'static str, Vec<usize>)> {
        let rows = ["own", "heard", "busy", "collided"].into_iter();
        let rows = rows.chain(self.senses.then_some("power"));
        let rows = rows.map(|name| (name, vec![self.channels, self.slots()]));
        rows.chain(self.queues.then(|| ("queue", vec![2]))).collect()
    }

    /// How many numbers a station has.
    pub fn size(self) -> usize {
        self.parts().iter().map(|(_, dimensions)| dimensions.iter().product::<usize>()).sum()
    }

    /// Fills in `numbers`, which are all 0.
    pub fn observe(self, station: &Station, numbers: &mut [f32]) {
        let (view, cells) = (station.view(), self.channels * self.slots());
        let (own, rest) = numbers.split_at_mut(cells);
        let (heard, rest) = rest.split_at_mut(cells);
        let (busy, rest) = rest.split_at_mut(cells);
        let (collided, rest) = rest.split_at_mut(cells);
        let (power, queue) = rest.split_at_mut(if self.senses { cells } else { 0 });

        for state in station.holding().iter() {
            own[usize::from(state.channel.0) * self.slots() + state.slot.index() as usize] = 1.0;
        }
        agent::for_each_heard(&view, |cell, _| heard[cell] += 1.0);
        for digest in view.peers.iter().filter_map(|peer| peer.digest.as_deref()) {
            for (cell, &senders) in agent::bytes(&digest.note).iter().enumerate() {
                busy[cell] += f32::from(senders > 0);
                collided[cell] += f32::from(senders > 1);
            }
        }
        self.sense(&view, power);
        if let (Some(load), [arrived, waiting]) =
            (view.load.filter(|load| load.cycle == view.cycle), queue)
        {
            *arrived = (load.unicast.arrived + load.broadcast.arrived) as f32;
            *waiting = (load.unicast.waiting + load.broadcast.waiting) as f32;
        }
    }

    fn sense(self, view: &View<'_>, power: &mut [f32]) {
        let Some(sensed) = view.sensed else { return };
        for (channel, row) in (0..).map(Channel).zip(power.chunks_mut(self.slots())) {
            for (slot, cell) in self.resolution.slots().zip(row) {
                // It is infinite where the station was sending, and so measured nothing.
                let measured = sensed.power(channel, slot).filter(|power| power.is_finite());
                *cell = measured.map_or(0.0, |power| decibels(1.0 + f64::from(power)) as f32);
            }
        }
    }
}
