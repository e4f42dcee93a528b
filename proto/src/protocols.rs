//! The protocols that a program knows, by name. Nothing else in this crate names one.

use crate::aloha::Aloha;
use crate::assignment::Assignment;
use crate::claim::Claim;
use crate::emulated::EmulatedStation;
use crate::fixed::{Csma, Fixed, Silent};
use crate::ids::StationId;
use crate::policy::{Factory, NoOptions, Policy};
use crate::settings::{Options, Settings};
use crate::station::Station;
use crate::vote::Vote;
use std::sync::Arc;

/// By default `vote`, `claim`, `aloha`, `csma` and `fixed`.
#[derive(Debug, Clone)]
pub struct Protocols(Vec<(&'static str, Prepare)>);

type Prepare = fn(&Options) -> Result<(Factory, Options), serde_json::Error>;

/// Why a protocol cannot be run.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ProtocolError {
    /// The program has none of this name.
    #[error("this program has no protocol called `{0}`")]
    Unknown(String),
    /// The options are not the protocol's.
    #[error("the protocol does not take these options")]
    Options(#[source] serde_json::Error),
}

impl Default for Protocols {
    fn default() -> Self {
        Self(Vec::new())
            .with::<Vote>()
            .with::<Claim>()
            .with::<Aloha>()
            .with::<Csma>()
            .with::<Fixed>()
    }
}

impl Protocols {
    /// These and `P`.
    ///
    /// # Panics
    ///
    /// If its name is taken, or is none that [`Policy::NAME`] allows.
    #[must_use]
    pub fn with<P: Policy>(mut self) -> Self {
        let is_new = self.names().all(|name| name != P::NAME);
        assert!(
            is_new && P::NAME.parse::<crate::Protocol>().is_ok(),
            "{:?} cannot name a protocol",
            P::NAME
        );
        self.0.push((P::NAME, |given| {
            let options: P::Options = given.read()?;
            let complete = Options::of(&options)?;
            Ok((Factory::new::<P>(options), complete))
        }));
        self
    }

    /// In the order in which they were added.
    pub fn names(&self) -> impl Iterator<Item = &'static str> + Clone {
        self.0.iter().map(|&(name, _)| name)
    }

    /// The factory for the protocol that `settings` name. It fills in the options that they leave
    /// out, and drops those that the protocol does not have.
    pub fn prepare(&self, settings: &mut Settings) -> Result<Factory, ProtocolError> {
        let name = settings.name.as_str();
        let found = self.0.iter().find(|(known, _)| *known == name);
        let (_, prepare) = found.ok_or_else(|| ProtocolError::Unknown(name.into()))?;
        let (factory, options) = prepare(&settings.options).map_err(ProtocolError::Options)?;
        settings.options = options;
        settings.name.set_schedules(factory.schedules());
        Ok(factory)
    }
}

fn built_in(settings: &Settings) -> Factory {
    let factory = Protocols::default().prepare(&mut settings.clone());
    factory.unwrap_or_else(|_| Factory::new::<Silent<true>>(NoOptions {}))
}

impl Station {
    /// [`with_factory`](Self::with_factory), for the built-in protocol that `settings` name. Under
    /// any other it never takes a slot.
    pub fn new(id: StationId, settings: Arc<Settings>, seed: u64) -> Self {
        Self::with_factory(&built_in(&settings), id, settings, seed)
    }
}

impl EmulatedStation {
    /// [`with_factory`](Self::with_factory), for the built-in protocol that `settings` name. Under
    /// any other it never takes a slot.
    pub fn new(id: StationId, settings: Arc<Settings>, seed: u64, assignment: Assignment) -> Self {
        Self::with_factory(&built_in(&settings), id, settings, seed, assignment)
    }
}
