//! The world and what happens to it: planned events, live changes and faults, logged in the order
//! in which a repeat must apply them.

use crate::error::InputError;
use crate::outcome::{Fault, FaultKind, LISTED};
use crate::plan::Plan;
use crate::scenario::{Change, Cycles, Event, Scenario};
use crate::world::{Update, World};
use slotmesh_proto::Cycle;
use std::collections::VecDeque;

#[derive(Debug)]
pub(super) struct Timeline {
    pub world: World,
    pub scenario: Scenario,
    /// The cycle that changes now apply to.
    pub cycle: Cycle,
    pub faults: Vec<Fault>,
    /// The last cycle with a change.
    pub disturbed: Option<Cycle>,
    planned: VecDeque<Event>,
    applied: Vec<Event>,
    /// Where this cycle's events begin in `applied`.
    fresh: usize,
    /// Whether anything happened that the scenario does not say.
    changed_live: bool,
}

impl Timeline {
    pub fn new(Plan { scenario, world, events, .. }: Plan) -> Self {
        let opening = scenario.events.iter().filter(|event| event.cycle.get() == 1);
        let applied: Vec<Event> = opening.cloned().collect();
        Self {
            world,
            scenario,
            cycle: Cycle(1),
            faults: Vec::new(),
            disturbed: None,
            planned: events,
            fresh: applied.len(),
            applied,
            changed_live: false,
        }
    }

    /// Opens the next cycle, with its motion and its planned events.
    pub fn advance(&mut self) {
        self.cycle = self.cycle.next();
        self.fresh = self.applied.len();
        self.world.advance(self.cycle);
        while let Some(event) = self.planned.pop_front_if(|next| next.cycle.get() <= self.cycle.0) {
            // The plan was rehearsed, so only a fault or a live change can have got in its way.
            match self.world.apply(&event.change) {
                Ok(()) => self.applied.push(event),
                Err(error) => {
                    tracing::warn!("cycle {}: skipped {}: {error}", self.cycle, event.change)
                }
            }
        }
    }

    pub fn apply_live(&mut self, change: Change) -> Result<(), InputError> {
        let was_enough = self.world.memory_wanted().is_none();
        self.world.apply(&change)?;
        if let Some(wanted) = self.world.memory_wanted().filter(|_| was_enough) {
            tracing::warn!("cycle {}: {}", self.cycle, self.world.short_memory(wanted));
        }
        self.applied.push(Event::new(self.cycle.0, change));
        self.changed_live = true;
        Ok(())
    }

    /// A lost station leaves, and one that is back joins.
    pub fn record_fault(&mut self, station: u32, kind: FaultKind) {
        let name = self.world.graph().name(station).clone();
        let (change, what) = match kind {
            FaultKind::Exited => (Change::Leave(name.clone()), "has exited, and counts as left"),
            FaultKind::Unresponsive => {
                (Change::Leave(name.clone()), "does not answer, and counts as left")
            }
            FaultKind::Rejoined => (Change::Join(name.clone().into()), "is back, and rejoins"),
        };
        if self.apply_live(change).is_ok() {
            tracing::warn!("cycle {}: station `{name}` {what}", self.cycle);
            if self.faults.len() < LISTED {
                self.faults.push(Fault { cycle: self.cycle.0, station: name, kind });
            }
        }
    }

    pub fn commit(&mut self) -> Result<Update, InputError> {
        let mut update = self.world.commit()?;
        if !update.touched.is_empty() && self.cycle > Cycle(1) {
            self.disturbed = Some(self.cycle);
        }
        if let Some(caveat) = &update.caveat {
            tracing::info!("note: from cycle {}, {caveat}", self.cycle);
        }
        self.world.add_resensed(&mut update.touched);
        Ok(update)
    }

    /// This cycle's changes, in words. Those of cycle 1 only set the scene.
    pub fn changes(&self, rewired: bool) -> Vec<String> {
        match &self.applied[self.fresh..] {
            _ if self.cycle == Cycle(1) => Vec::new(),
            [] if rewired => vec!["motion".into()],
            events => events.iter().map(|event| event.change.to_string()).collect(),
        }
    }

    pub fn has_more(&self) -> bool {
        !self.planned.is_empty() || self.world.is_under_way()
    }

    /// The scenario that repeats a run of `cycles`. `by_itself` is whether it ended as the scenario
    /// alone would have ended it.
    pub fn into_scenario(mut self, cycles: u32, by_itself: bool) -> Scenario {
        if self.changed_live || !by_itself {
            self.applied.retain(|event| event.cycle.get() <= cycles);
            self.scenario.events = self.applied;
            self.scenario.cycles = Cycles::clamped(cycles);
            self.scenario.full = true;
        }
        self.scenario
    }
}
