//! Every collision happens at a receiver, so every station rules on the cells in use around it.

use super::auction::auction;
use super::party::{Occupancy, Party, Role, parties};
use crate::cells::{CELLS, Cells, Marks};
use crate::note::auction::{Answer, Lane, Ruling};
use crate::view::View;

/// The ruling for the digest that is about to replace `view.digest`.
pub(super) fn rule(view: &View<'_>) -> Ruling {
    let (parties, empty) = parties(view);
    let (held, mut lost) = confirm_holders(view, &parties, &empty);
    let verdicts = auction(&parties, &held, view.digest.note.ruling(), &empty);
    if verdicts.iter().any(|verdict| !verdict.evicting.is_empty()) {
        let mut evicting = empty;
        parties.iter().zip(&verdicts).for_each(|(party, it)| evicting.add(party, it.evicting));
        parties
            .iter()
            .zip(&mut lost)
            .for_each(|(it, lost)| *lost |= it.stake.held & evicting.bars(it));
    }
    let revoked =
        parties.iter().zip(lost).filter(|(it, lost)| it.role != Role::Deaf && !lost.is_empty());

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
        revoked: revoked.map(|(party, lost)| (party.id, lost)).collect(),
        lanes: held.lanes.into_iter().enumerate().filter(shared).map(|(_, lane)| lane).collect(),
    }
}

/// What is held, and what each party must give up: to noise, to an urgent bid, or to a lower id.
fn confirm_holders(
    view: &View<'_>,
    parties: &[Party<'_>],
    empty: &Occupancy,
) -> (Occupancy, Vec<Cells>) {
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
    let mut revoked = Vec::with_capacity(parties.len());
    for (party, above) in parties.iter().zip(needed_above) {
        let lost = party.stake.held & (held.bars(party) | above.unwrap_or(needed.bars(party)));
        let lost = noisy.iter().fold(lost, |lost, &(id, digest)| lost | party.drowns(id, digest));
        held.add(party, party.stake.held);
        revoked.push(lost);
    }
    (held, revoked)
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
