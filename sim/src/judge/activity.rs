//! Who sends where and when, in the whole network. Under a physical radio all of them count at
//! every receiver.

use crate::graph::Graph;
use slotmesh_proto::{Channel, Holding, State};
use std::ops::Range;

/// One slot on one channel, with all that send in it.
#[derive(Debug, Clone)]
pub(super) struct Group {
    pub state: State,
    /// The group of the next wider slot that holds this one.
    pub parent: Option<usize>,
    /// Its part of [`Activity::senders`].
    senders: Range<usize>,
    /// The part of [`Activity::intervals`] that lies within its slot.
    intervals: Range<usize>,
}

/// A stretch of the cycle in which the senders on one channel stay the same.
#[derive(Debug, Clone)]
pub(super) struct Interval {
    pub span: Range<u32>,
    /// The group of the narrowest slot that covers it.
    pub group: usize,
}

#[derive(Debug, Clone, Default)]
pub(super) struct Activity {
    /// By channel and start, and the wider first.
    pub groups: Vec<Group>,
    senders: Vec<u32>,
    intervals: Vec<Interval>,
}

fn order(state: State) -> (Channel, u32, u32) {
    (state.channel, state.slot.span().start, state.slot.resolution().bits())
}

impl Activity {
    pub fn new(graph: &Graph, holdings: &[Holding]) -> Self {
        let sending = graph.stations().filter(|&station| graph.sends(station));
        let mut all: Vec<_> = sending
            .flat_map(|at| {
                holdings[at as usize].iter().map(move |&state| (order(state), at, state))
            })
            .collect();
        all.sort_unstable();
        let mut activity = Self { senders: all.iter().map(|it| it.1).collect(), ..Self::default() };
        // The groups that the sweep is inside, and how far it has come.
        let (mut open, mut reached, mut first) = (Vec::<usize>::new(), 0, 0);
        for same in all.chunk_by(|a, b| a.0 == b.0) {
            let state = same[0].2;
            while let Some(done) =
                open.pop_if(|&mut last| !activity.groups[last].state.overlaps(state))
            {
                activity.close(done, &mut reached);
            }
            let (parent, start) = (open.last().copied(), state.slot.span().start);
            parent.into_iter().for_each(|parent| activity.cover(parent, reached..start));
            let (senders, next) = (first..first + same.len(), activity.intervals.len());
            (reached, first) = (start, senders.end);
            open.push(activity.groups.len());
            activity.groups.push(Group { state, parent, senders, intervals: next..next });
        }
        open.into_iter().rev().for_each(|done| activity.close(done, &mut reached));
        activity
    }

    fn cover(&mut self, group: usize, span: Range<u32>) {
        self.intervals.extend((!span.is_empty()).then_some(Interval { span, group }));
    }

    fn close(&mut self, group: usize, reached: &mut u32) {
        let end = self.groups[group].state.slot.span().end;
        self.cover(group, std::mem::replace(reached, end)..end);
        self.groups[group].intervals.end = self.intervals.len();
    }

    /// In order.
    pub fn senders(&self, group: usize) -> &[u32] {
        &self.senders[self.groups[group].senders.clone()]
    }

    /// All that send during the intervals of `group`.
    pub fn senders_during(&self, group: usize) -> impl Iterator<Item = u32> {
        let groups = std::iter::successors(Some(group), |&group| self.groups[group].parent);
        groups.flat_map(|group| self.senders(group)).copied()
    }

    /// Those that make up `state`, in which some station sends.
    pub fn intervals_of(&self, state: State) -> &[Interval] {
        let group = self.groups.binary_search_by_key(&order(state), |group| order(group.state));
        group.map_or(&[], |group| &self.intervals[self.groups[group].intervals.clone()])
    }

    /// Those in which anybody sends on `channel`.
    pub fn intervals_on(&self, channel: Channel) -> &[Interval] {
        let before = |last: u8| {
            self.intervals.partition_point(|it| self.groups[it.group].state.channel.0 < last)
        };
        let end = channel.0.checked_add(1).map_or(self.intervals.len(), before);
        &self.intervals[before(channel.0)..end]
    }
}
