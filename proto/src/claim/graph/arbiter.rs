//! Every collision happens at a receiver, so every station rules on the cells in use around it.

use super::trade;
use crate::cells::{CELL, CELLS, Cells, Marks};
use crate::chance;
use crate::ids::StationId;
use crate::message::{Beacon, Digest};
use crate::note::auction::{Answer, Lane, Ruling, Stake, URGENT};
use crate::state::{Channel, State};
use crate::view::View;

/// What a sender is to the arbiter.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Role {
    Itself,
    Wanted,
    Unwanted,
    /// Heard over a one-way link: unwanted, and beyond the reach of any ruling.
    Deaf,
}

#[derive(Debug, Clone, Copy)]
struct Party<'a> {
    id: StationId,
    role: Role,
    guaranteed: State,
    lane: usize,
    stake: &'a Stake,
    digest: Option<&'a Digest>,
}

impl Party<'_> {
    /// The guaranteed slots at risk, if `listener` hears this party over a one-way link. The party
    /// can learn of them only from a station that hears both.
    fn drowns(&self, listener: StationId, heard: &Digest) -> Cells {
        if !heard.names(self.id) || self.digest.is_none_or(|own| own.names(listener)) {
            return Cells::NONE;
        }
        let others = heard.common.iter().filter(|entry| entry.id != self.id);
        let at_risk = others.filter(|entry| entry.state.channel == self.guaranteed.channel);
        at_risk.fold(Cells::NONE, |cells, entry| cells | Cells::under(entry.state.slot))
    }

    /// Sixteen bits that settle a tie between bids, the same at every arbiter.
    fn lot(&self, cell: u32) -> u64 {
        let run = cell >> (CELL.bits() - trade::grain(self.guaranteed.slot).bits());
        let key = u64::from(self.id.0) << 16 | u64::from(self.stake.round) << 8 | u64::from(run);
        chance::hash(key, &[]) >> 48
    }
}

/// Cells in use at the arbiter, kept so that the reception rule is a few unions.
#[derive(Debug, Clone)]
struct Occupancy {
    sending: Cells,
    receiving: Cells,
    lanes: Vec<Lane>,
    one_tuner: bool,
}

impl Occupancy {
    fn add(&mut self, party: &Party<'_>, cells: Cells) {
        let lane = &mut self.lanes[party.lane];
        match party.role {
            Role::Itself => self.sending |= cells,
            Role::Wanted => {
                self.receiving |= cells;
                lane.wanted |= cells;
            }
            Role::Unwanted | Role::Deaf => lane.unwanted |= cells,
        }
    }

    /// Where `party` would spoil a reception here, or have its own spoilt.
    fn bars(&self, party: &Party<'_>) -> Cells {
        let lane = &self.lanes[party.lane];
        match party.role {
            Role::Itself => self.receiving,
            Role::Wanted if self.one_tuner => self.sending | self.receiving | lane.unwanted,
            Role::Wanted => self.sending | lane.wanted | lane.unwanted,
            Role::Unwanted | Role::Deaf => lane.wanted,
        }
    }
}

/// The ruling for the digest that is about to replace `view.digest`.
pub(super) fn rule(view: &View<'_>) -> Ruling {
    let (parties, empty) = parties(view);
    let (held, revoked) = confirm_holders(view, &parties, &empty);
    let verdicts = auction(&parties, &held, view.digest.note.ruling(), empty);

    let bidders = parties.iter().zip(&verdicts).filter(|(party, _)| !party.stake.bids.is_empty());
    let answers = bidders.clone().map(|(party, verdict)| Answer {
        to: party.id,
        round: party.stake.round,
        granted: verdict.granted,
    });
    let deferred = bidders.map(|(party, verdict)| (party.id, verdict.deferred));
    // A peer that has a channel to itself knows what is held on it. With one tuner the others must too.
    let shared = |&(at, _): &(usize, Lane)| {
        view.settings.one_tuner
            || parties
                .iter()
                .filter(|party| party.lane == at && party.role != Role::Itself)
                .nth(1)
                .is_some()
    };
    Ruling {
        demand: demand(&parties),
        answers: answers.collect(),
        deferred: deferred.filter(|(_, cells)| !cells.is_empty()).collect(),
        revoked,
        lanes: held.lanes.into_iter().enumerate().filter(shared).map(|(_, lane)| lane).collect(),
    }
}

/// All senders in earshot by id, and an empty occupancy with a lane for each of their channels.
fn parties<'a>(view: &View<'a>) -> (Vec<Party<'a>>, Occupancy) {
    let mut lanes: Vec<Lane> = Vec::with_capacity(1);
    let mut lane_of = |channel: Channel| {
        lanes.iter().position(|lane| lane.channel == channel).unwrap_or_else(|| {
            lanes.push(Lane { channel, ..Lane::default() });
            lanes.len() - 1
        })
    };
    let mut party = |id, role, beacon: &'a Beacon, digest| {
        let (guaranteed, stake) = (beacon.state?, beacon.note.stake()?);
        Some(Party { id, role, guaranteed, lane: lane_of(guaranteed.channel), stake, digest })
    };
    let mut parties = Vec::with_capacity(view.peers.len() + 1);
    parties.extend(view.peers.iter().filter_map(|peer| {
        let role = match peer.digest.as_deref() {
            // One that hears nobody has no receiver, and so sends nothing.
            Some(digest) if digest.heard() == 0 => return None,
            Some(digest) if !digest.names(view.id) => Role::Deaf,
            _ if peer.beacon.receivers.contains(view.id) => Role::Wanted,
            _ => Role::Unwanted,
        };
        party(peer.id, role, &peer.beacon, peer.digest.as_deref())
    }));
    if let Some(own) = party(view.id, Role::Itself, view.beacon, None) {
        parties.insert(parties.partition_point(|party| party.id < own.id), own);
    }
    let one_tuner = view.settings.one_tuner;
    (parties, Occupancy { sending: Cells::NONE, receiving: Cells::NONE, lanes, one_tuner })
}

/// What is held, and who must give up what: to noise, to an urgent bid, or to a lower id.
fn confirm_holders(
    view: &View<'_>,
    parties: &[Party<'_>],
    empty: &Occupancy,
) -> (Occupancy, Box<[(StationId, Cells)]>) {
    let (mut held, mut needed) = (empty.clone(), empty.clone());
    // Of two urgent bidders only the lower id gives way, or they could swap their cells for ever.
    let mut needed_above = vec![None; parties.len()];
    for (party, above) in parties.iter().zip(&mut needed_above).rev() {
        let urgent = party.stake.urgent();
        if party.role == Role::Deaf {
            let noise = party.stake.held | Cells::under(party.guaranteed.slot);
            held.add(party, noise);
            held.lanes[party.lane].noise |= noise;
        } else if !urgent.is_empty() {
            *above = Some(needed.bars(party));
            needed.add(party, urgent);
        }
    }
    let digests = view.peers.iter().filter_map(|peer| Some((peer.id, peer.digest.as_deref()?)));
    let noisy: Vec<_> = digests
        .filter(|(_, digest)| digest.note.ruling().is_some_and(Ruling::reports_noise))
        .collect();
    let mut revoked = Vec::new();
    for (party, above) in parties.iter().zip(needed_above) {
        let lost = party.stake.held & (held.bars(party) | above.unwrap_or(needed.bars(party)));
        let lost = noisy.iter().fold(lost, |lost, &(id, digest)| lost | party.drowns(id, digest));
        held.add(party, party.stake.held);
        if party.role != Role::Deaf && !lost.is_empty() {
            revoked.push((party.id, lost));
        }
    }
    (held, revoked.into())
}

fn demand(parties: &[Party<'_>]) -> Marks {
    let (mut counts, mut wished) = ([0_u8; CELLS], Cells::NONE);
    for party in parties {
        wished |= party.stake.wishes;
        for cell in party.stake.wishes.iter() {
            counts[cell as usize] = counts[cell as usize].saturating_add(1);
        }
    }
    Marks::new(wished, |cell| counts[cell as usize])
}

#[derive(Debug, Clone, Copy, Default)]
struct Verdict {
    granted: Cells,
    deferred: Cells,
}

/// One verdict for each party. A grant stands for as long as its bid does, since the bidder may
/// have acted on it already. A better bid that comes late waits. Waiting runs only from better
/// bids to worse, so it never closes a circle.
fn auction(
    parties: &[Party<'_>],
    held: &Occupancy,
    last: Option<&Ruling>,
    empty: Occupancy,
) -> Vec<Verdict> {
    let mut verdicts = vec![Verdict::default(); parties.len()];
    let (mut promised, mut ahead) = (empty.clone(), empty);
    // Under broadcast on one channel each party bars all others, so only a cell's best bid counts.
    let exclusive = held.lanes.len() == 1
        && parties.iter().all(|it| matches!(it.role, Role::Itself | Role::Wanted));
    let (mut queue, mut best, mut bid_for) = (Vec::new(), [0_u64; CELLS], Cells::NONE);
    for (at, (party, verdict)) in (0_u64..).zip(parties.iter().zip(&mut verdicts)) {
        let open = party.stake.bids.cells() - held.bars(party);
        let earlier = last.and_then(|last| last.granted(party.id, party.stake.round));
        verdict.granted = earlier.unwrap_or_default() & open;
        promised.add(party, verdict.granted);
        bid_for |= open;
        for (cell, rank) in party.stake.bids.iter() {
            let best = &mut best[cell as usize];
            if open.meets(Cells::one(cell)) {
                if u64::from(rank) < *best >> 56 {
                    continue;
                }
                // Urgent bids keep one order in all cells, so that one bidder gets its whole slot.
                let lot = if rank == URGENT { 0 } else { party.lot(cell) };
                let bid = u64::from(rank) << 56 | lot << 40 | at << 8 | u64::from(cell);
                if exclusive { *best = bid.max(*best) } else { queue.push(bid) }
            } else if rank == URGENT {
                verdict.deferred |= Cells::one(cell) - held.lanes[party.lane].noise;
            }
        }
    }
    queue.sort_unstable();
    let winners = bid_for.iter().filter(|_| exclusive).map(|cell| best[cell as usize]);
    for bid in queue.into_iter().rev().chain(winners) {
        let (at, cell) = ((bid >> 8) as u32 as usize, Cells::one(u32::from(bid as u8)));
        let (party, verdict) = (&parties[at], &mut verdicts[at]);
        if verdict.granted.meets(cell) {
            ahead.add(party, cell);
        } else if !ahead.bars(party).meets(cell) {
            ahead.add(party, cell);
            match promised.bars(party).meets(cell) {
                true => verdict.deferred |= cell,
                false => verdict.granted |= cell,
            }
        }
    }
    verdicts
}
