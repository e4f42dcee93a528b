//! Every collision happens at a receiver, so every station rules on the cells in use around it.

use super::auction::{Verdict, auction};
use super::party::{Occupancy, Party, Role, parties};
use crate::cells::Cells;
use crate::counts::Counts;
use crate::note::auction::{Answer, Ruling};
use crate::view::View;

/// The ruling for the digest that is about to replace `view.digest`.
pub(super) fn rule(view: &View<'_>) -> Ruling {
    let (mut parties, mut held) = parties(view);
    confirm_holders(view, &mut parties, &mut held);
    let demand = Counts::of(parties.iter().map(|party| party.stake.wishes));
    let mut ruling = Ruling { demand, ..Ruling::default() };
    if parties.iter().any(|party| !party.stake.bids.is_empty()) {
        give_way_to_urgent_bids(&mut parties, &held);
        let verdicts = auction(&parties, &held, view.digest.note.ruling());
        evict(&mut parties, &verdicts, &held);
        answer(&parties, &verdicts, &mut ruling);
    }
    let losers = parties.iter().filter(|it| it.role != Role::Deaf && !it.lost.is_empty());
    ruling.revoked = losers.map(|party| (party.id, party.lost)).collect();

    // A peer that has a channel to itself knows what is held on it. With one tuner the others must too.
    held.lanes.retain(|lane| {
        let is_on_it =
            |it: &&Party<'_>| it.guaranteed.channel == lane.channel && it.role != Role::Itself;
        view.settings.one_tuner || parties.iter().filter(is_on_it).nth(1).is_some()
    });
    ruling.lanes = held.lanes.into();
    ruling
}

/// Fills in what is `held`, and what each party must give up to noise or to a lower id.
fn confirm_holders(view: &View<'_>, parties: &mut [Party<'_>], held: &mut Occupancy) {
    for party in parties.iter().filter(|party| party.role == Role::Deaf) {
        let noise = party.stake.held | Cells::under(party.guaranteed.slot);
        held.add(party, noise);
        held.lanes[party.lane].noise |= noise;
    }
    for party in parties.iter_mut() {
        party.lost = party.stake.held & held.bars(party);
        held.add(party, party.stake.held);
    }
    // The notes that a ruling depends on are those that report noise.
    let listeners = view.peers.iter().filter(|peer| peer.depended_on);
    for (id, digest) in listeners.filter_map(|peer| Some((peer.id, peer.digest.as_deref()?))) {
        parties.iter_mut().for_each(|party| party.lost |= party.drowns(id, digest));
    }
}

/// Of two urgent bidders only the lower id gives way, or they could swap their cells for ever.
fn give_way_to_urgent_bids(parties: &mut [Party<'_>], held: &Occupancy) {
    let urgent =
        |it: &Party<'_>| if it.role == Role::Deaf { Cells::NONE } else { it.stake.urgent() };
    if parties.iter().all(|party| urgent(party).is_empty()) {
        return;
    }
    let (bidders, others): (Vec<_>, Vec<_>) =
        parties.iter_mut().partition(|party| !urgent(party).is_empty());
    let mut needed = held.emptied();
    for party in bidders.into_iter().rev().chain(others) {
        party.lost |= party.stake.held & needed.bars(party);
        needed.add(party, urgent(party));
    }
}

/// Holders give way to the bids that evict them.
fn evict(parties: &mut [Party<'_>], verdicts: &[Verdict], held: &Occupancy) {
    if verdicts.iter().any(|verdict| !verdict.evicting.is_empty()) {
        let mut evicting = held.emptied();
        parties.iter().zip(verdicts).for_each(|(party, it)| evicting.add(party, it.evicting));
        parties.iter_mut().for_each(|party| party.lost |= party.stake.held & evicting.bars(party));
    }
}

fn answer(parties: &[Party<'_>], verdicts: &[Verdict], ruling: &mut Ruling) {
    let bidders = parties.iter().zip(verdicts).filter(|(party, _)| !party.stake.bids.is_empty());
    let mut answers = Vec::with_capacity(bidders.clone().count());
    answers.extend(bidders.clone().map(|(party, verdict)| Answer {
        to: party.id,
        round: party.stake.round,
        granted: verdict.granted,
    }));
    ruling.answers = answers.into();
    let waiting = bidders.filter(|(_, verdict)| !verdict.deferred.is_empty());
    ruling.deferred = waiting.map(|(party, verdict)| (party.id, verdict.deferred)).collect();
}
