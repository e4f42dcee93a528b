//! `claim` under a physical radio. All stations go through [rounds](Phase) of three cycles, in which
//! each [`receiver`] surveys the air, and each sender gives up what is spoilt and [bids](trade) for
//! what is open. A sender that is left with nothing good moves its [`guarantee`].

mod appeal;
mod guarantee;
mod packets;
mod prospects;
mod receiver;
mod trade;

use super::declared::Declared;
use super::demand::usage;
use super::motion::Motion;
use crate::cells::{CELL, CELLS, Cells};
use crate::chance::Stream;
use crate::holding::Holding;
use crate::ids::Cycle;
use crate::marks::Marks;
use crate::note::Note;
use crate::note::demand::Demand;
use crate::note::sensing::{Appeal, Feedback, Request};
use crate::policy::{NoOptions, Policy, Start};
use crate::radio::Sensed;
use crate::settings::Settings;
use crate::slot::{Resolution, Slot};
use crate::state::State;
use crate::view::View;
use appeal::Appeals;
use guarantee::{FINEST, Guarantee};
use packets::Packets;
use prospects::{Prospects, Spoilt};
use std::sync::Arc;
use trade::Trader;

/// For how many rounds a station trades after its rivals have changed. More give more throughput.
const TRADING_ROUNDS: u8 = 13;
/// The chance, in each round of an appeal, that a station gives up an extra cell. And once it has
/// none, that it halves its guaranteed slot.
const RELEASE_ON_APPEAL: f64 = 0.5;
const HALVE_ON_APPEAL: f64 = 0.25;

/// A cycle's place in its round. Holdings grow at the start of `Send`, and stand until `Survey` is
/// over, so that what was measured in the one is what the beacons of the other announce.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    /// Beacons have bids, and digests refuse all but the best.
    Bid,
    /// What was won is on the air.
    Send,
    /// Digests say how it was received.
    Survey,
}

impl Phase {
    fn of(cycle: Cycle) -> Self {
        [Self::Bid, Self::Send, Self::Survey][cycle.0 as usize % 3]
    }
}

#[derive(Debug, Clone)]
pub(crate) struct SensingClaim {
    guarantee: Guarantee,
    declared: Declared<Request>,
    packets: Packets,
    motion: Motion,
    /// Rounds left to trade.
    trading: u8,
    appeals: Appeals,
    /// Whether anything has changed since its last survey, and whether the next cycle has one.
    unsurveyed: bool,
    survey_due: bool,
    content: bool,
}

impl SensingClaim {
    /// Whether this is a round in which to act. Where all news is late, a station sits rounds out
    /// until its receivers' answer to its last move can have come.
    fn has_turn(view: &View<'_>) -> bool {
        let lag = view.peers.iter().map(|peer| peer.lag(view.cycle)).min();
        lag.is_some_and(|lag| {
            (view.cycle.0 / 3).is_multiple_of(1 + lag.saturating_mul(2).div_ceil(3))
        })
    }

    /// Answers the surveys.
    fn review(
        &mut self,
        view: &View<'_>,
        sensed: &Sensed,
        request: &mut Request,
        demand: &Demand,
        spoilt: Spoilt,
        chance: &mut Stream,
    ) {
        let state = self.guarantee.state;
        let prospects = Prospects::new(view, state, self.guarantee.resolution());
        let trader = Trader::new(view, &prospects);
        let kept = if self.trading > 0 {
            trader.keep(spoilt.cells, request.held, chance)
        } else {
            Cells::NONE
        };
        let good = request.held - spoilt.cells;
        request.held = good | kept;

        let roomiest = (good - demand.unicast)
            .iter()
            .map(|cell| Slot::new(CELL, cell))
            .max_by(|&a, &b| prospects.headroom(a).total_cmp(&prospects.headroom(b)));
        match (spoilt.guaranteed, roomiest) {
            (false, _) => self.guarantee.relax(),
            (true, Some(slot)) => {
                if self.trading > 0 && state.slot.resolution() == CELL {
                    request.held |= trader.keep(Cells::under(state.slot), request.held, chance);
                }
                request.held -= Cells::under(slot);
                self.guarantee = Guarantee::new(State { slot, ..state });
            }
            (true, None) => {
                request.held = good;
                if let Some(relays) = self.guarantee.relocate(view, sensed, &prospects, chance) {
                    request.vacate = appeal::add(
                        &request.vacate,
                        Cells::under(self.guarantee.state.slot),
                        relays,
                    );
                }
                // While all trade, a spoilt slot says little about how much room there is.
                if self.trading > 0 {
                    self.guarantee.starvation = 0;
                }
                return;
            }
        }
        if self.trading > 0 && request.appeal.is_none() {
            request.held -= trader.release(request.held - demand.needed - demand.unicast, chance);
            if !spoilt.guaranteed {
                self.guarantee.widen(view, &prospects, chance);
            }
            request.bids = trader.bids(sensed, self.guarantee.state, request.held, chance);
            request.bids.remove(self.packets.protected);
        }
    }

    /// Holds less for a station that finds no slot. Its extra time goes first.
    fn make_room(&mut self, appeal: Appeal, request: &mut Request, chance: &mut Stream) {
        let resolution = appeal.resolution.min(FINEST);
        request.held = request.held.iter().filter(|_| chance.unit() >= RELEASE_ON_APPEAL).collect();
        if request.held.is_empty() && chance.unit() < HALVE_ON_APPEAL {
            self.guarantee.refine(resolution.min(self.guarantee.resolution().finer()), chance);
        }
    }

    fn adopt(&mut self, mut request: Request, demand: Demand) {
        request.held -= Cells::under(self.guarantee.state.slot);
        self.declared.adopt(self.guarantee.state, request, demand);
    }
}

impl Policy for SensingClaim {
    const NAME: &'static str = "claim";
    type Options = NoOptions;

    fn new(start: &Start<'_>, _: &NoOptions, chance: &mut Stream) -> Self {
        let state = State::random_in(Slot::WHOLE, CELL, start.settings.channels.get(), chance);
        let held = trade::first_extra(chance) - Cells::under(state.slot);
        Self {
            guarantee: Guarantee::new(state),
            declared: Declared::new(state, Request { held, ..Request::default() }),
            packets: Packets::default(),
            motion: Motion::default(),
            trading: 0,
            appeals: Appeals::default(),
            unsurveyed: true,
            survey_due: false,
            content: false,
        }
    }

    fn holding(&self) -> &Holding {
        &self.declared.holding
    }

    fn beacon_note(&self) -> Note {
        Note::Request(self.declared.note.clone()).with_demand(self.declared.demand.as_ref())
    }

    fn digest_note(&self, view: &View<'_>) -> Note {
        let survey = match (view.sensed, Phase::of(view.cycle)) {
            (Some(sensed), Phase::Survey) => Arc::new(receiver::survey(view, sensed)),
            _ => view.digest.note.feedback().map(|it| it.survey.clone()).unwrap_or_default(),
        };
        let feedback = Feedback { survey, refused: receiver::refusals(view) };
        Note::Feedback(Arc::new(feedback)).with_usage(usage::summarise(view))
    }

    fn renews_digest(&self) -> bool {
        self.survey_due
    }

    fn decide(&mut self, view: &View<'_>, chance: &mut Stream) {
        self.packets.planner.follow(view);
        self.motion.follow(view);
        let is_due = view.changed || !self.content || !self.packets.is_idle();
        let Some(sensed) = view.sensed.filter(|_| is_due) else { return };
        let (phase, before) = (Phase::of(view.cycle), self.guarantee.state);
        self.unsurveyed = phase != Phase::Survey && (self.unsurveyed || view.changed);
        self.survey_due = self.unsurveyed && phase == Phase::Send;

        let digests =
            view.peers.iter().filter_map(|peer| peer.digest.as_deref()).chain([view.digest]);
        let feedback = digests.filter_map(|digest| digest.note.feedback());
        let refused: Cells = feedback.map(|it| it.refused(view.id)).collect();
        let (vacated, vacate) = appeal::to_vacate(view);
        let held = (self.declared.note.held | self.declared.note.bids.cells()) - refused - vacated;
        let mut held = held - trade::surplus(held);
        let mut demand = self.declared.demand();
        if self.packets.give_way(view, &mut held, &mut demand) || view.regrouped {
            self.trading = TRADING_ROUNDS;
        }
        let mut request =
            Request { held, bids: Marks::default(), vacate, appeal: appeal::heard(view) };
        let spoilt = Spoilt::new(view, before, held);

        if phase == Phase::Survey {
            self.guarantee.refine(Guarantee::coarsest(view), chance);
            if Self::has_turn(view) || view.peers.is_empty() {
                if self.trading > 0 || !spoilt.is_none() || self.guarantee.spoilt {
                    self.review(view, sensed, &mut request, &demand, spoilt, chance);
                }
                self.packets.bid(view, self.guarantee.state, &mut request, &mut demand, chance);
                if let Some(appeal) = self.appeals.renewed(view.cycle, request.appeal) {
                    self.make_room(appeal, &mut request, chance);
                }
                self.trading = self.trading.saturating_sub(1);
            }
        }
        request.appeal = request.appeal.max(self.guarantee.appeal());
        self.packets.declare(self.guarantee.state, &mut request, &mut demand, !self.motion.moving);
        self.content = (self.trading, self.guarantee.state) == (0, before)
            && spoilt.is_none()
            && !self.unsurveyed
            && before.slot.resolution() >= Guarantee::coarsest(view)
            && request.appeal.is_none()
            && request.vacate.is_empty()
            && self.packets.is_idle()
            && !self.motion.moving
            && request == *self.declared.note;
        self.adopt(request, demand);
    }

    fn is_content(&self) -> bool {
        self.content
    }

    fn place(&mut self, state: State) {
        (self.guarantee, self.content) = (Guarantee::new(state), false);
        self.trading = TRADING_ROUNDS;
        self.adopt(Request::default(), Demand::default());
    }

    fn scramble(&mut self, _: &Settings, chance: &mut Stream) {
        let mut any = || Cells::from_words(chance.word(), chance.word());
        let (held, bids) = (any(), any());
        let resolution = Resolution::clamped(chance.below(CELL.bits() + 2));
        let appeal = chance.coin().then(|| Appeal { resolution, relays: chance.word() as u8 });
        self.guarantee.starvation = chance.word() as u8;
        let vacate = Marks::new(Cells::one(chance.below(CELLS as u32)), |_| chance.word() as u8);
        let bids = Marks::new(bids, |_| chance.word() as u8);
        let demand = self.packets.planner.scramble(held, bids.cells(), vacate.cells());
        self.adopt(Request { held, bids, vacate, appeal }, demand);
    }
}
