//! One station: what it remembers, says and holds.

mod digest;
mod memory;
mod one_way;

use crate::assignment::Assignment;
use crate::chance::{Purpose, Stream};
use crate::data::Load;
use crate::holding::Holding;
use crate::ids::{Cycle, StationId};
use crate::message::{Beacon, Change, Digest, Receivers};
use crate::policy::{AnyPolicy, Factory, Start};
use crate::radio::Sensed;
use crate::settings::Settings;
use crate::slot::{Resolution, Slot};
use crate::state::State;
use crate::view::{Bounds, Neighbourhood, Peer, View};
use memory::Memory;
use std::sync::Arc;

/// A scrambled station lands on a resolution of at most this many bits.
const SCRAMBLED_BITS: u32 = 10;

/// In each cycle call [`beacon`](Self::beacon), [`digest`](Self::digest) and
/// [`decide`](Self::decide). Messages may be heard at any time and in any order, twice or never.
#[derive(Debug, Clone)]
pub struct Station {
    id: StationId,
    cycle: Cycle,
    settings: Arc<Settings>,
    chance: Stream,
    receivers: Receivers,
    given: Option<Resolution>,
    sensed: Option<Arc<Sensed>>,
    load: Option<Box<Load>>,
    memory: Memory,
    neighbourhood: Neighbourhood,
    policy: Box<dyn AnyPolicy>,
    beacon: Arc<Beacon>,
    digest: Arc<Digest>,
}

impl Station {
    /// A broadcasting station that has heard nobody, and follows the protocol of `factory`. Its
    /// chance depends on `seed` and `id` alone.
    pub fn with_factory(
        factory: &Factory,
        id: StationId,
        settings: Arc<Settings>,
        seed: u64,
    ) -> Self {
        Self::start(factory, id, settings, seed, &Assignment::default())
    }

    /// The same, with the radio and the given slots of `assignment`.
    pub(crate) fn start(
        factory: &Factory,
        id: StationId,
        settings: Arc<Settings>,
        seed: u64,
        assignment: &Assignment,
    ) -> Self {
        let (sensed, schedule) = (assignment.sensed.clone(), assignment.schedule.as_ref());
        let mut chance = Stream::new(seed, Purpose::Station, id.0.into());
        Self {
            id,
            cycle: Cycle(0),
            policy: factory.build(
                &Start { id, settings: &settings, senses: sensed.is_some(), schedule },
                &mut chance,
            ),
            settings,
            chance,
            receivers: Receivers::All,
            given: None,
            sensed,
            load: None,
            memory: Memory::new(),
            neighbourhood: Neighbourhood::default(),
            beacon: Arc::default(),
            digest: Arc::default(),
        }
    }

    /// Its number.
    pub fn id(&self) -> StationId {
        self.id
    }

    /// Those that it was made with.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    /// Where it sends in the cycle that it last opened, or after it has decided, in the next.
    pub fn holding(&self) -> &Holding {
        if self.receivers.is_empty() { Holding::nothing() } else { self.policy.holding() }
    }

    /// The bounds on its resolution, as far as it has learnt them.
    pub fn bounds(&self) -> Bounds {
        self.neighbourhood.bounds
    }

    /// Whether it will keep its holding for as long as it hears nothing new.
    pub fn is_content(&self) -> bool {
        self.receivers.is_empty() || self.policy.is_content()
    }

    /// Whom it sends to, from its next beacon on.
    pub fn set_receivers(&mut self, receivers: Receivers) {
        self.receivers = receivers;
    }

    /// The resolution to use under [`ResolutionRule::Clique`](crate::ResolutionRule::Clique).
    pub fn give_resolution(&mut self, resolution: Option<Resolution>) {
        self.given = resolution;
    }

    pub(crate) fn sense(&mut self, sensed: Option<Arc<Sensed>>) {
        if self.sensed != sensed {
            self.sensed = sensed;
            self.memory.news.beacon(Change::Note);
        }
    }

    /// What came to its queue in the cycle that it last opened. It counts in the next cycle alone.
    pub fn set_load(&mut self, load: &Load) {
        self.load.get_or_insert_default().as_mut().clone_from(load);
    }

    /// Moves to `state`, on the last channel if the network has too few for it.
    pub fn place(&mut self, mut state: State) {
        state.channel.0 = state.channel.0.min((self.settings.channels.get() - 1) as u8);
        self.policy.place(state);
    }

    /// Has it send in `holding` from its next beacon on, if its protocol lets another choose.
    pub fn hold(&mut self, holding: Holding) {
        self.policy.hold(holding);
    }

    /// Forgets all it heard and takes an arbitrary state, as after a fault.
    pub fn scramble(&mut self) {
        self.memory = Memory::new();
        let resolution = Resolution::clamped(self.chance.below(SCRAMBLED_BITS + 1));
        let channels = self.settings.channels.get();
        self.policy.place(State::random_in(Slot::WHOLE, resolution, channels, &mut self.chance));
        self.policy.scramble(&self.settings, &mut self.chance);
    }

    /// Step 1: opens `cycle`, and says what to send.
    pub fn beacon(&mut self, cycle: Cycle) -> &Arc<Beacon> {
        self.cycle = cycle;
        self.load.take_if(|load| load.cycle.next() != cycle);
        if !self.settings.memory.is_auto() {
            self.memory.forget(cycle, self.settings.memory.get());
        }
        let beacon = Beacon {
            state: self.holding().guaranteed(),
            receivers: self.receivers.clone(),
            crowd: self.neighbourhood.crowd,
            note: self.policy.beacon_note(),
        };
        let change = beacon.change_from(&self.beacon, true);
        if change > Change::None {
            self.memory.news.beacon(change);
            self.beacon = Arc::new(beacon);
        }
        &self.beacon
    }

    /// `sent` is the cycle in which the beacon was sent. It never replaces a later one.
    #[inline(always)]
    pub fn hear_beacon(&mut self, from: StationId, sent: Cycle, beacon: &Arc<Beacon>) {
        if from != self.id {
            self.memory.hear_beacon(from, sent, beacon);
        }
    }

    /// Step 2: says what to send.
    pub fn digest(&mut self) -> &Arc<Digest> {
        if std::mem::take(&mut self.memory.news.beacons) || self.policy.renews_digest() {
            let view = self.view();
            let digest = digest::summarise(&view, &self.beacon, self.policy.digest_note(&view));
            if !Arc::ptr_eq(&self.digest.own, &self.beacon) || *self.digest != digest {
                self.digest = Arc::new(digest);
            }
        }
        &self.digest
    }

    /// `sent` is the cycle in which the digest was sent. It never replaces a later one.
    #[inline(always)]
    pub fn hear_digest(&mut self, from: StationId, sent: Cycle, digest: &Arc<Digest>) {
        if from != self.id {
            let depends_on = |note: &_| self.policy.digest_depends_on(note);
            self.memory.hear_digest(self.id, from, sent, digest, depends_on);
        }
    }

    /// Step 3: chooses the holding of the next cycle.
    pub fn decide(&mut self) {
        let nominal = self.settings.memory.get();
        self.decide_with(|_| Some(nominal));
    }

    /// The same, where `memory` says what `auto` comes to for each peer.
    pub(crate) fn decide_with(&mut self, memory: impl Fn(StationId) -> Option<u32>) {
        let any_gone = self.settings.memory.is_auto() && self.memory.age(memory);
        let (before, change) = (self.neighbourhood, std::mem::take(&mut self.memory.news.change));
        if change == Change::Shape {
            self.neighbourhood = self.view().neighbourhood();
        }
        let view = View {
            id: self.id,
            cycle: self.cycle,
            settings: &self.settings,
            receivers: &self.receivers,
            given: self.given,
            sensed: self.sensed.as_deref(),
            load: self.load.as_deref(),
            changed: change > Change::None,
            rivals_moved: change >= Change::State || self.beacon.receivers != self.receivers,
            peers: self.memory.peers(),
            beacon: &self.beacon,
            digest: &self.digest,
            bounds: self.neighbourhood.bounds,
            crowd: self.neighbourhood.crowd,
            regrouped: self.neighbourhood.rivals != before.rivals,
        };
        if !self.receivers.is_empty() {
            self.policy.decide(&view, &mut self.chance);
        }
        if any_gone {
            self.memory.drop_gone();
        }
    }

    /// Whether anything that it has sent or heard since it last decided is new.
    pub(crate) fn has_news(&self) -> bool {
        self.memory.news.change > Change::None
    }

    /// Makes room to remember just so many peers.
    pub(crate) fn reserve(&mut self, peers: usize) {
        self.memory.reserve(peers);
    }

    /// Those that it remembers, by id.
    pub(crate) fn peers(&self) -> &[Peer] {
        self.memory.peers()
    }

    /// All that its protocol may know just now.
    pub fn view(&self) -> View<'_> {
        View {
            id: self.id,
            cycle: self.cycle,
            settings: &self.settings,
            receivers: &self.receivers,
            given: self.given,
            sensed: self.sensed.as_deref(),
            load: self.load.as_deref(),
            peers: self.memory.peers(),
            beacon: &self.beacon,
            digest: &self.digest,
            bounds: self.neighbourhood.bounds,
            crowd: self.neighbourhood.crowd,
            changed: true,
            rivals_moved: true,
            regrouped: false,
        }
    }
}
