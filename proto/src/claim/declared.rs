//! What a station says in its beacons, and the holding that follows from it.

use crate::cells::Cells;
use crate::holding::Holding;
use crate::note::auction::Stake;
use crate::note::demand::Demand;
use crate::note::sensing::Request;
use crate::state::State;
use std::sync::Arc;

/// A beacon's note.
pub(super) trait ExtraTime: Default + PartialEq {
    fn held(&self) -> Cells;
}

impl ExtraTime for Stake {
    fn held(&self) -> Cells {
        self.held
    }
}

impl ExtraTime for Request {
    fn held(&self) -> Cells {
        self.held
    }
}

#[derive(Debug, Clone)]
pub(super) struct Declared<N> {
    pub note: Arc<N>,
    /// None where there are no packets.
    pub demand: Option<Arc<Demand>>,
    pub holding: Holding,
}

impl<N: ExtraTime> Declared<N> {
    pub fn new(guaranteed: State, note: N) -> Self {
        Self { holding: note.held().holding_with(guaranteed), note: Arc::new(note), demand: None }
    }

    /// A copy to work on.
    pub fn demand(&self) -> Demand {
        self.demand.as_deref().cloned().unwrap_or_default()
    }

    /// Keeps the parts that are still right, so that the messages stay the same allocations.
    pub fn adopt(&mut self, guaranteed: State, note: N, demand: Demand) {
        let same_demand = match &self.demand {
            Some(old) => **old == demand,
            None => demand == Demand::default(),
        };
        let same_time =
            note.held() == self.note.held() && self.holding.guaranteed() == Some(guaranteed);
        if !(same_demand && same_time) {
            self.holding = note.held().holding_for(guaranteed, demand.unicast, &demand.next_hops);
        }
        if !same_demand {
            self.demand = (demand != Demand::default()).then(|| Arc::new(demand));
        }
        if *self.note != note {
            self.note = Arc::new(note);
        }
    }
}
