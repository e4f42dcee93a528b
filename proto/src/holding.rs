//! All the time that one station has.

use crate::ids::StationId;
use crate::slot::Slot;
use crate::state::State;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::ops::Deref;
use std::sync::{Arc, LazyLock};

/// Two slots that one station cannot both hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("slots {0:?} and {1:?} overlap, and a station sends on one channel at a time")]
pub struct Overlap(Slot, Slot);

/// All the states in which a station sends during one cycle. No two overlap in time, and the first
/// is the guaranteed one. Clones share their memory.
///
/// The last ones may be [*unicast*](Self::with_unicast): they are for some of the station's
/// receivers alone. Text formats have only the states, and not whom they are for.
#[derive(Debug, Clone, Eq)]
pub struct Holding(States);

#[derive(Debug, Clone, PartialEq, Eq)]
enum States {
    Common(Arc<[State]>),
    WithUnicast(Arc<WithUnicast>),
}

#[derive(Debug, PartialEq, Eq)]
struct WithUnicast {
    states: Box<[State]>,
    /// How many come before the first unicast one.
    common: usize,
    next_hops: Box<[StationId]>,
}

impl Holding {
    /// Refuses states that overlap in time.
    pub fn new(states: &[State]) -> Result<Self, Overlap> {
        Self::with_unicast(states, &[], &[])
    }

    /// `common` is for all of the station's receivers. `unicast` carries only the packets for
    /// `next_hops`, and need be clear only there.
    pub fn with_unicast(
        common: &[State],
        unicast: &[State],
        next_hops: &[StationId],
    ) -> Result<Self, Overlap> {
        let states = if unicast.is_empty() { common } else { &[common, unicast].concat() };
        overlap(states).map_or_else(|| Ok(Self::disjoint(states, common.len(), next_hops)), Err)
    }

    /// Of `states` that are known not to overlap. Those after the `common` ones are unicast.
    pub(crate) fn disjoint(states: &[State], common: usize, next_hops: &[StationId]) -> Self {
        debug_assert_eq!(overlap(states), None);
        if common == states.len() {
            return Self(States::Common(states.into()));
        }
        let mut next_hops = next_hops.to_vec();
        next_hops.sort_unstable();
        next_hops.dedup();
        let all = WithUnicast { states: states.into(), common, next_hops: next_hops.into() };
        Self(States::WithUnicast(Arc::new(all)))
    }

    /// That of a station that sends nothing.
    pub(crate) fn nothing() -> &'static Self {
        static NOTHING: LazyLock<Holding> = LazyLock::new(Holding::default);
        &NOTHING
    }

    /// The first state, which beacons carry.
    #[inline]
    pub fn guaranteed(&self) -> Option<State> {
        self.first().copied()
    }

    /// The part of the cycle spent sending.
    pub fn share(&self) -> f64 {
        self.iter().fold(0.0, |sum, state| sum + state.slot.share())
    }

    /// The states that are for all receivers, and those that are for the next hops alone.
    #[inline]
    pub fn split(&self) -> (&[State], &[State]) {
        match &self.0 {
            States::Common(states) => (states, &[]),
            States::WithUnicast(all) => all.states.split_at(all.common),
        }
    }

    /// Those that its unicast states are for, in order.
    #[inline]
    pub fn next_hops(&self) -> &[StationId] {
        if let States::WithUnicast(all) = &self.0 { &all.next_hops } else { &[] }
    }

    /// The states that are for `receiver`, which is one of the station's. They come first.
    #[inline]
    pub fn to(&self, receiver: StationId) -> &[State] {
        if self.next_hops().contains(&receiver) { self } else { self.split().0 }
    }

    /// Apart from `eq`, so that the test for shared memory is small enough to inline.
    #[inline(never)]
    fn has_the_same_as(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    pub(crate) fn is_unicast(&self, place: usize) -> bool {
        place >= self.split().0.len()
    }
}

fn overlap(states: &[State]) -> Option<Overlap> {
    if states.len() < 2 {
        return None;
    }
    let mut slots: Vec<Slot> = states.iter().map(|state| state.slot).collect();
    slots.sort_unstable_by_key(|slot| slot.span().start);
    slots.windows(2).find(|pair| pair[0].overlaps(pair[1])).map(|pair| Overlap(pair[0], pair[1]))
}

impl Default for Holding {
    fn default() -> Self {
        Self(States::Common(Arc::default()))
    }
}

impl From<State> for Holding {
    fn from(state: State) -> Self {
        Self(States::Common(Arc::new([state])))
    }
}

impl PartialEq for Holding {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq::<[State]>(&**self, &**other) || self.has_the_same_as(other)
    }
}

impl Deref for Holding {
    type Target = [State];

    #[inline]
    fn deref(&self) -> &[State] {
        match &self.0 {
            States::Common(states) => states,
            States::WithUnicast(all) => &all.states,
        }
    }
}

impl Serialize for Holding {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            return self[..].serialize(serializer);
        }
        let (common, unicast) = self.split();
        (common, (!unicast.is_empty()).then(|| (unicast, self.next_hops()))).serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Holding {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        type List = Vec<State>;
        let (common, unicast) = match deserializer.is_human_readable() {
            true => (List::deserialize(deserializer)?, None),
            false => <(List, Option<(List, Vec<StationId>)>)>::deserialize(deserializer)?,
        };
        let (unicast, next_hops) = unicast.unwrap_or_default();
        Self::with_unicast(&common, &unicast, &next_hops).map_err(de::Error::custom)
    }
}
