//! `claim`: one guaranteed slot for each station, and auctions for the time that is left.
//!
//! On an ideal [`graph`], messages tell a station all that it could collide with. Under a physical
//! radio far senders add up, and it needs [`sensing`] too.

mod declared;
mod demand;
mod graph;
mod motion;
mod sensing;

use crate::chance::Stream;
use crate::holding::Holding;
use crate::note::Note;
use crate::policy::{NoOptions, Policy, Start};
use crate::settings::Settings;
use crate::state::State;
use crate::view::View;
use graph::GraphClaim;
use sensing::SensingClaim;

#[derive(Debug, Clone)]
pub(crate) enum Claim {
    Graph(GraphClaim),
    Sensing(Box<SensingClaim>),
}

macro_rules! either {
    ($claim:expr, $($call:tt)*) => {
        match $claim {
            Claim::Graph(claim) => claim.$($call)*,
            Claim::Sensing(claim) => claim.$($call)*,
        }
    };
}

impl Policy for Claim {
    const NAME: &'static str = "claim";
    const SENSES: bool = true;
    type Options = NoOptions;

    fn new(start: &Start<'_>, options: &NoOptions, chance: &mut Stream) -> Self {
        match start.senses {
            false => Self::Graph(GraphClaim::new(start, options, chance)),
            true => Self::Sensing(SensingClaim::new(start, options, chance).into()),
        }
    }

    fn digest_depends_on(note: &Note) -> bool {
        GraphClaim::digest_depends_on(note)
    }

    fn holding(&self) -> &Holding {
        either!(self, holding())
    }

    fn beacon_note(&self) -> Note {
        either!(self, beacon_note())
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        either!(self, digest_note(view))
    }

    fn renews_digest(&self) -> bool {
        either!(self, renews_digest())
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        either!(self, decide(view, chance))
    }

    fn is_content(&self) -> bool {
        either!(self, is_content())
    }

    fn place(&mut self, state: State) {
        either!(self, place(state))
    }

    fn scramble(&mut self, settings: &Settings, chance: &mut Stream) {
        either!(self, scramble(settings, chance))
    }
}
