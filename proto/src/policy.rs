//! What sets one protocol apart from another. The station does the rest: it sends the messages,
//! remembers its peers and works out its rivals.
//!
//! This protocol jumps to a random idle slot when it collides, on a coin flip:
//!
//! ```
//! use slotmesh_proto::chance::Stream;
//! use slotmesh_proto::policy::{NoOptions, Policy, Start};
//! use slotmesh_proto::{Holding, Protocols, State, View};
//!
//! #[derive(Debug, Clone)]
//! struct Hop(Holding, bool);
//!
//! impl Policy for Hop {
//!     const NAME: &'static str = "hop";
//!     type Options = NoOptions;
//!
//!     fn new(_: &Start<'_>, _: &NoOptions, _: &mut Stream) -> Self {
//!         Self(State::ALONE.into(), false)
//!     }
//!
//!     fn holding(&self) -> &Holding {
//!         &self.0
//!     }
//!
//!     fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
//!         let (own, upper) = (self.0[0], view.bounds.upper);
//!         self.1 = own.slot.resolution() == upper && !view.rivals().any(|it| it.clashes_with(own));
//!         if !self.1 && chance.coin() {
//!             let anywhere = State::random_in(own.slot, upper, 1, chance);
//!             self.0 = chance.pick(&view.idle(upper)).unwrap_or(anywhere).into();
//!         }
//!     }
//!
//!     fn is_content(&self) -> bool {
//!         self.1
//!     }
//! }
//!
//! let protocols = Protocols::default().with::<Hop>();
//! assert_eq!(protocols.names().collect::<Vec<_>>(), ["vote", "claim", "aloha", "csma", "fixed", "hop"]);
//! ```

use crate::chance::Stream;
use crate::holding::Holding;
use crate::ids::StationId;
use crate::note::Note;
use crate::settings::Settings;
use crate::state::State;
use crate::view::View;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::fmt::{self, Debug};
use std::sync::Arc;

/// One station's part in a protocol.
///
/// A run repeats bit for bit only if all chance comes from the [`Stream`], and nothing depends on a
/// clock, a thread or the order of a hash map.
pub trait Policy: Clone + Debug + Send + Sync + 'static {
    /// What `--protocol` calls it: up to 30 small letters, digits, `-` and `_`.
    const NAME: &'static str;
    /// Whether stations exchange messages in order to end all collisions. If not, none are sent,
    /// and a run that ends with collisions has not failed.
    const SCHEDULES: bool = true;
    /// Whether its stations are told what their [radios measure](View::sensed), if the scenario has
    /// a physical radio.
    const SENSES: bool = false;
    /// Its own settings: a scenario's `[protocol.options]`.
    type Options: Default + Serialize + DeserializeOwned + Send + Sync;

    /// A station that has heard nobody.
    fn new(start: &Start<'_>, options: &Self::Options, chance: &mut Stream) -> Self;

    /// Where the station sends. It changes only in the methods that take `&mut self`. Beacons carry
    /// its first state.
    fn holding(&self) -> &Holding;

    /// Step 1: its own part of the beacon. It is asked in every cycle.
    fn beacon_note(&self) -> Note {
        Note::None
    }

    /// Step 2: its own part of the digest. It is asked again only when a beacon has changed, the
    /// station's own included, or a peer's links, or what it sensed, or a note that it
    /// [depends on](Self::digest_depends_on).
    fn digest_note(&self, _view: &View<'_>) -> Note {
        Note::None
    }

    /// Whether [`digest_note`](Self::digest_note) reads a note like this in a peer's digest.
    fn digest_depends_on(_note: &Note) -> bool {
        false
    }

    /// Whether to ask for [`digest_note`](Self::digest_note) in the next cycle, news or not.
    fn renews_digest(&self) -> bool {
        false
    }

    /// Step 3: chooses the holding of the next cycle. Any note that decodes must be safe to read.
    fn decide(&mut self, view: &View<'_>, chance: &mut Stream);

    /// Whether the holding will stay as it is for as long as the view does. A run can end only then.
    fn is_content(&self) -> bool;

    /// Takes `state` as its first one, for a `place` or a `scramble` event.
    fn place(&mut self, _state: State) {}

    /// Takes `holding` as its own, from a program that [chooses it](crate::Station::hold) between cycles.
    fn hold(&mut self, _holding: Holding) {}

    /// Puts everything but the first state into an arbitrary condition, for a `scramble` event.
    fn scramble(&mut self, _settings: &Settings, _chance: &mut Stream) {}
}

/// What a station knows when it starts.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Start<'a> {
    /// Its number.
    pub id: StationId,
    /// Those that all protocols share.
    pub settings: &'a Settings,
    /// Whether its [`View::sensed`] will have measurements.
    pub senses: bool,
    /// Its slots, if the scenario has a `[schedule]` that lists it.
    pub schedule: Option<&'a Holding>,
}

/// The [`Policy::Options`] of a protocol that has none.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub struct NoOptions {}

type Build = dyn Fn(&Start<'_>, &mut Stream) -> Box<dyn AnyPolicy> + Send + Sync;

/// Makes the stations of one protocol, with its options.
#[derive(Clone)]
pub struct Factory {
    schedules: bool,
    senses: bool,
    build: Arc<Build>,
}

impl Factory {
    /// For the protocol `P`.
    pub fn new<P: Policy>(options: P::Options) -> Self {
        let build: Arc<Build> =
            Arc::new(move |start, chance| Box::new(P::new(start, &options, chance)));
        Self { schedules: P::SCHEDULES, senses: P::SENSES, build }
    }

    /// Its [`Policy::SCHEDULES`].
    pub fn schedules(&self) -> bool {
        self.schedules
    }

    /// Its [`Policy::SENSES`].
    pub fn senses(&self) -> bool {
        self.senses
    }

    pub(crate) fn build(&self, start: &Start<'_>, chance: &mut Stream) -> Box<dyn AnyPolicy> {
        (self.build)(start, chance)
    }
}

impl Debug for Factory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Factory(..)")
    }
}

/// A [`Policy`] without its type.
pub(crate) trait AnyPolicy: Debug + Send + Sync {
    fn boxed(&self) -> Box<dyn AnyPolicy>;
    fn holding(&self) -> &Holding;
    fn beacon_note(&self) -> Note;
    fn digest_note(&self, view: &View<'_>) -> Note;
    fn digest_depends_on(&self, note: &Note) -> bool;
    fn renews_digest(&self) -> bool;
    fn decide(&mut self, view: &View<'_>, chance: &mut Stream);
    fn is_content(&self) -> bool;
    fn place(&mut self, state: State);
    fn hold(&mut self, holding: Holding);
    fn scramble(&mut self, settings: &Settings, chance: &mut Stream);
}

impl<P: Policy> AnyPolicy for P {
    fn boxed(&self) -> Box<dyn AnyPolicy> {
        Box::new(self.clone())
    }

    fn holding(&self) -> &Holding {
        Policy::holding(self)
    }

    fn beacon_note(&self) -> Note {
        Policy::beacon_note(self)
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        Policy::digest_note(self, view)
    }

    fn digest_depends_on(&self, note: &Note) -> bool {
        <P as Policy>::digest_depends_on(note)
    }

    fn renews_digest(&self) -> bool {
        Policy::renews_digest(self)
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        Policy::decide(self, view, chance);
    }

    fn is_content(&self) -> bool {
        Policy::is_content(self)
    }

    fn place(&mut self, state: State) {
        Policy::place(self, state);
    }

    fn hold(&mut self, holding: Holding) {
        Policy::hold(self, holding);
    }

    fn scramble(&mut self, settings: &Settings, chance: &mut Stream) {
        Policy::scramble(self, settings, chance);
    }
}

impl Clone for Box<dyn AnyPolicy> {
    fn clone(&self) -> Self {
        self.as_ref().boxed()
    }
}
