//! What sets one protocol apart from another. The station does the rest.

use crate::aloha::Aloha;
use crate::chance::Stream;
use crate::claim::Claim;
use crate::message::Note;
use crate::settings::{Protocol, Settings};
use crate::state::{Holding, State};
use crate::station::View;
use crate::vote::Vote;
use std::fmt::Debug;

pub(crate) fn named(settings: &Settings, chance: &mut Stream) -> Box<dyn Policy> {
    match settings.name {
        Protocol::Vote => Box::new(Vote::new(settings)),
        Protocol::Claim => Box::new(Claim::new()),
        Protocol::Aloha => Box::new(Aloha::new(settings, chance)),
    }
}

pub(crate) trait Policy: Debug + Send + Sync + Duplicate {
    /// Where the station sends. It changes only in the methods that take `&mut self`.
    fn holding(&self) -> &Holding;

    fn beacon_note(&self) -> Note {
        Note::None
    }

    /// Asked again only when a beacon has changed, the station's own included, or a peer's links.
    fn digest_note(&self, _view: &View<'_>) -> Note {
        Note::None
    }

    /// Step 3: chooses the holding of the next cycle.
    fn decide(&mut self, view: &View<'_>, chance: &mut Stream);

    /// Whether the holding will stay as it is for as long as the view does.
    fn is_content(&self) -> bool;

    /// Takes `state` as the guaranteed one.
    fn place(&mut self, state: State);

    /// Puts everything but the guaranteed state into an arbitrary condition.
    fn scramble(&mut self, _settings: &Settings, _chance: &mut Stream) {}
}

/// `Clone` for a boxed policy.
pub(crate) trait Duplicate {
    fn duplicate(&self) -> Box<dyn Policy>;
}

impl<P: Policy + Clone + 'static> Duplicate for P {
    fn duplicate(&self) -> Box<dyn Policy> {
        Box::new(self.clone())
    }
}

impl Clone for Box<dyn Policy> {
    fn clone(&self) -> Self {
        self.as_ref().duplicate()
    }
}
