//! The two messages that a station sends in each cycle.

use crate::cells::Cells;
use crate::ids::{StationId, Step};
use crate::note::Note;
use crate::state::State;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// The paper's D(r).
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Receivers {
    /// Broadcast: whoever hears.
    #[default]
    All,
    /// Multicast. A station that lists nobody is silent: it relays, but holds no slot.
    Only(Arc<[StationId]>),
}

impl Receivers {
    /// Whether `station` is one, if it hears the sender.
    #[inline]
    pub fn contains(&self, station: StationId) -> bool {
        match self {
            Self::All => true,
            Self::Only(list) => list.contains(&station),
        }
    }

    /// Whether the sender is silent.
    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Only(list) if list.is_empty())
    }
}

/// Step 1: a station about itself.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Beacon {
    /// None for a silent station.
    pub state: Option<State>,
    /// Whom it sends to.
    pub receivers: Receivers,
    /// The sender and all that could collide with it, counted. Upper bounds come from this.
    pub crowd: u32,
    /// The protocol's own part.
    pub note: Note,
}

/// A station's guaranteed state, as heard by another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The station.
    pub id: StationId,
    /// Its guaranteed state.
    pub state: State,
}

/// Step 2: a station about the beacons it heard, in the three sets of the paper's Section V.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Digest {
    /// The self state.
    pub own: Arc<Beacon>,
    /// Peers that send to this station. Under broadcast that is all of them.
    pub common: Vec<Entry>,
    /// Peers that send only to others: the link-specific states.
    pub specific: Vec<Entry>,
    /// Peers that send to nobody.
    pub silent: Vec<StationId>,
    /// The largest crowd of a station in `common`.
    pub common_crowd: u32,
    /// The largest crowd of a station in `specific`.
    pub specific_crowd: u32,
    /// The protocol's own part.
    pub note: Note,
    /// Word of one-way links. On the wire they follow the digest, and only if there are any.
    #[serde(skip)]
    pub notices: Box<[Notice]>,
}

/// Tells a station whose receptions it can spoil at a listener that it cannot hear.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// The station that is heard one way.
    pub to: StationId,
    /// The station that hears it.
    pub listener: StationId,
    /// How many more stations may pass it on.
    pub relays: u8,
    /// Those that send to the listener.
    pub senders: Arc<[Entry]>,
    /// The largest crowd among them.
    pub crowd: u32,
}

/// How far a message differs from an earlier one. Each includes those before it.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Change {
    #[default]
    None,
    /// In what only the protocol reads.
    Note,
    /// In a guaranteed state.
    State,
    /// In something that groups and bounds depend on.
    Shape,
}

impl Beacon {
    /// The cells in which the sender would send to `station`, were it to hold them.
    pub(crate) fn cells_for(&self, station: StationId) -> Cells {
        match self.note.demand().filter(|demand| !demand.next_hops.contains(&station)) {
            _ if !self.receivers.contains(station) => Cells::NONE,
            Some(demand) => Cells::ALL - demand.unicast,
            None => Cells::ALL,
        }
    }

    /// Notes are slow to compare, and pass for different unless it is to be `exact`.
    #[inline]
    pub(crate) fn change_from(&self, old: &Self, exact: bool) -> Change {
        let same_shape = self.state.is_some() == old.state.is_some()
            && self.crowd == old.crowd
            && self.receivers == old.receivers;
        match () {
            () if !same_shape => Change::Shape,
            () if self.state != old.state => Change::State,
            () if !exact || self.note != old.note => Change::Note,
            () => Change::None,
        }
    }
}

impl Digest {
    /// How many peers the sender hears.
    pub(crate) fn heard(&self) -> usize {
        self.common.len() + self.specific.len() + self.silent.len()
    }

    /// Whether the sender hears `station`.
    pub(crate) fn names(&self, station: StationId) -> bool {
        let among = |set: &[Entry]| set.binary_search_by_key(&station, |entry| entry.id).is_ok();
        among(&self.common) || among(&self.specific) || self.silent.contains(&station)
    }

    /// As for a [beacon](Beacon::change_from).
    #[inline]
    pub(crate) fn change_from(&self, old: &Self, exact: bool) -> Change {
        let same_states = (self.common_crowd, self.specific_crowd)
            == (old.common_crowd, old.specific_crowd)
            && self.common == old.common
            && (self.is_plain() && old.is_plain()
                || (&self.specific, &self.silent, &self.notices)
                    == (&old.specific, &old.silent, &old.notices));
        match same_states {
            true if exact && self.own == old.own && self.note == old.note => Change::None,
            true => Change::Note,
            false if self.same_shape(old) => Change::State,
            false => Change::Shape,
        }
    }

    /// Whether it has only common entries, as under broadcast.
    fn is_plain(&self) -> bool {
        self.specific.len() + self.silent.len() + self.notices.len() == 0
    }

    fn same_shape(&self, other: &Self) -> bool {
        let same = |a: &[Entry], b: &[Entry]| a.iter().map(|e| e.id).eq(b.iter().map(|e| e.id));
        (self.common_crowd, self.specific_crowd) == (other.common_crowd, other.specific_crowd)
            && same(&self.common, &other.common)
            && same(&self.specific, &other.specific)
            && self.silent == other.silent
            && self.notices.len() == other.notices.len()
            && self
                .notices
                .iter()
                .zip(&other.notices)
                .all(|(a, b)| (a.to, a.crowd) == (b.to, b.crowd) && same(&a.senders, &b.senders))
    }

    /// What the paper counts for the beacon and digest of one cycle: the bits of the sender's state
    /// twice, and those of each peer's once.
    pub fn paper_bits(&self, channels: u32) -> u32 {
        let channel_bits = channels.next_power_of_two().ilog2();
        let heard = self.common.iter().chain(&self.specific).map(|entry| entry.state);
        let passed_on = self.notices.iter().flat_map(|notice| notice.senders.iter());
        let heard = heard.chain(passed_on.map(|entry| entry.state));
        let states = heard.chain(self.own.state).chain(self.own.state);
        states.map(|state| state.slot.resolution().bits() + channel_bits).sum()
    }
}

/// Either message. A station makes a new one only when it has something new to say.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Message {
    /// That of step 1.
    Beacon(Arc<Beacon>),
    /// That of step 2.
    Digest(Arc<Digest>),
}

impl Message {
    /// The step in which it is sent.
    pub fn step(&self) -> Step {
        match self {
            Self::Beacon(_) => Step::Beacon,
            Self::Digest(_) => Step::Digest,
        }
    }

    /// Whether the two are one allocation, which is quicker to tell than whether they are equal.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Beacon(a), Self::Beacon(b)) => Arc::ptr_eq(a, b),
            (Self::Digest(a), Self::Digest(b)) => Arc::ptr_eq(a, b),
            _ => false,
        }
    }
}
