//! How `claim` follows demand, on a graph and under a radio alike.
//!
//! A station works out its [`needs`] from its own queue, and says which of its cells meet them. Its
//! [`bids`] for more evict whoever holds a cell without need, or has far more that it needs, as the
//! [`usage`] around it shows. Shares thereby approach max-min fairness. A few more cells cut [`delay`].

mod bids;
mod delay;
mod needs;
mod runs;
pub(super) mod usage;

pub(super) use bids::{Bid, Position};

use crate::cells::Cells;
use crate::marks::Marks;
use crate::note::demand::{Demand, Wealth};
use crate::slot::Resolution;
use crate::state::State;
use crate::view::View;
use needs::{Needs, Traffic};
use runs::Runs;

/// The cycles for which guaranteed slots stay short after a rival last needed more than its own.
const PRESSED: u8 = 128;

/// One station's demand, and what it does about it.
#[derive(Debug, Clone, Default)]
pub(super) struct Planner {
    traffic: Option<Box<Traffic>>,
    runs: Runs,
    /// As of the last allotment: the runs that it lacks.
    lacking: Needs,
    /// Cycles left of [`PRESSED`].
    pressed: u8,
}

impl Planner {
    /// Call it in every cycle.
    pub fn follow(&mut self, view: &View<'_>) {
        let Some(load) = view.load.filter(|_| view.settings.adaptive) else {
            return (self.traffic, self.pressed) = (None, 0);
        };
        self.traffic = Traffic::follow(self.traffic.take(), load, view.sensed.is_some());
        self.runs = Runs::new(load.overhead);
        self.pressed =
            if usage::is_pressed(view) { PRESSED } else { self.pressed.saturating_sub(1) };
    }

    /// Whether demand has no bearing on the station.
    pub fn is_idle(&self) -> bool {
        self.traffic.is_none() && self.pressed == 0
    }

    pub fn has_traffic(&self) -> bool {
        self.traffic.is_some()
    }

    /// Where time is needed, no guaranteed slot is to be coarser than this.
    pub fn coarsest(&self) -> Resolution {
        if self.pressed > 0 { self.runs.resolution } else { Resolution::COARSEST }
    }

    /// Forgets its traffic. If it had any, gives an arbitrary demand that is made of these sets.
    pub fn scramble(&mut self, held: Cells, some: Cells, others: Cells) -> Demand {
        let Some(traffic) = self.traffic.take() else { return Demand::default() };
        Demand {
            next_hops: traffic.next_hops().collect(),
            unicast: held & some,
            needed: held - others,
            timely: others,
            short: some.count() as u8,
            evicts: Some(Wealth::of(others.count())),
            ..Demand::default()
        }
    }

    /// Says in `demand` what each cell that it `held` is for, and gives up the unicast ones that are for
    /// nothing. Cells become unicast only if it may `narrow` them, which spoils nothing.
    pub fn allot(
        &mut self,
        guaranteed: State,
        held: &mut Cells,
        bids: &mut Marks,
        demand: &mut Demand,
        narrow: bool,
    ) {
        let Some(traffic) = self.traffic.as_deref() else {
            withdraw_unicast(held, bids, demand);
            (demand.needed, demand.timely, demand.short) = Default::default();
            demand.next_hops = Default::default();
            return self.lacking = Needs::default();
        };
        *held -= demand.unicast & Cells::under(guaranteed.slot);
        demand.unicast = demand.unicast & (*held | bids.cells());
        let next_hops = || traffic.next_hops().filter(|_| narrow);
        if !next_hops().eq(demand.next_hops.iter().copied()) {
            // Nobody has granted them for a new next hop.
            if next_hops().next().is_none() || next_hops().any(|it| !demand.next_hops.contains(&it))
            {
                withdraw_unicast(held, bids, demand);
            }
            demand.next_hops = next_hops().collect();
        }

        let (runs, usable) = (self.runs, *held - Cells::under(guaranteed.slot));
        let Needs { broadcast, unicast } =
            traffic.needs(runs, guaranteed.slot, !demand.next_hops.is_empty());
        let for_all = runs.first(broadcast, usable - demand.unicast);
        // Where the air does not suffice, unicast cells make way until both kinds fare alike.
        let has = runs.count(for_all | (usable & demand.unicast));
        let due = broadcast.min(has * broadcast / (broadcast + unicast).max(1));
        let (most, slack) = match runs.count(for_all) < due {
            true => (unicast.min(has - due), 0),
            // Needs vary, and a cell that it keeps is there at once.
            false => (unicast, unicast.div_ceil(2)),
        };
        let for_hops = runs.first(most, usable - for_all);
        demand.needed = for_all | for_hops;
        demand.timely = (demand.timely & (*held | bids.cells())) - demand.needed;
        let beyond = (usable & demand.unicast) - for_hops - demand.timely;
        let unused = beyond - runs.first(slack, beyond);
        *held -= unused;
        demand.unicast = (demand.unicast - unused) | for_hops;

        self.lacking = Needs {
            broadcast: broadcast - runs.count(for_all),
            unicast: unicast - runs.count(for_hops),
        };
        let short = (self.lacking.broadcast + self.lacking.unicast) * runs.length();
        demand.short = u8::try_from(short).unwrap_or(u8::MAX);
    }
}

fn withdraw_unicast(held: &mut Cells, bids: &mut Marks, demand: &mut Demand) {
    bids.remove(demand.unicast);
    *held -= std::mem::take(&mut demand.unicast);
}
