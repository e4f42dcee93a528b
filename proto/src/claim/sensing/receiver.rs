//! A station as a receiver: it tells its peers what it measured, and which of them must give way.

use crate::cells::{CELL, CELLS, Cells};
use crate::chance;
use crate::ids::StationId;
use crate::message::Beacon;
use crate::note::demand::Demand;
use crate::note::sensing::{ChannelSurvey, Level, Request, Survey};
use crate::radio::Sensed;
use crate::slot::Slot;
use crate::state::State;
use crate::view::View;

/// A station in earshot that sends, or this one.
#[derive(Debug, Clone, Copy)]
struct Sender<'a> {
    id: StationId,
    guaranteed: State,
    request: &'a Request,
    demand: Option<&'a Demand>,
    is_self: bool,
    /// The cells in which it would send to this station.
    wanted: Cells,
}

/// By id.
fn senders<'a>(view: &View<'a>) -> Vec<Sender<'a>> {
    let sender = |id, beacon: &'a Beacon| {
        let (guaranteed, request, is_self) = (beacon.state?, beacon.note.request()?, id == view.id);
        Some(Sender {
            id,
            guaranteed,
            request,
            demand: beacon.note.demand(),
            is_self,
            wanted: if is_self { Cells::NONE } else { beacon.cells_for(view.id) },
        })
    };
    let peers = view.peers.iter().filter_map(|peer| sender(peer.id, &peer.beacon));
    let mut senders: Vec<_> = peers.chain(sender(view.id, view.beacon)).collect();
    senders.sort_by_key(|sender| sender.id);
    senders
}

/// It is right only if the peers' beacons have the holdings that were on the air for `sensed`.
pub(super) fn survey(view: &View<'_>, sensed: &Sensed) -> Survey {
    let with_signal = |sender: Sender<'_>| {
        Some((
            sender.id,
            sender.guaranteed,
            sender.request.held & sender.wanted,
            sensed.signal(sender.id)?,
        ))
    };
    let wanted: Vec<_> = senders(view)
        .into_iter()
        .filter(|it| !it.wanted.is_empty())
        .filter_map(with_signal)
        .collect();
    let (mut spoilt_cells, mut spoilt_slots, mut tolerances) = (Vec::new(), Vec::new(), Vec::new());
    for &(id, state, held, signal) in &wanted {
        let signal = f64::from(signal);
        let is_spoilt = |slot| {
            let total = sensed.power(state.channel, slot);
            total.is_some_and(|total| !sensed.threshold.receives(signal, total.into()))
        };
        let cells: Cells = held.iter().filter(|&cell| is_spoilt(Slot::new(CELL, cell))).collect();
        spoilt_cells.extend((!cells.is_empty()).then_some((id, cells)));
        spoilt_slots.extend(is_spoilt(state.slot).then_some((id, state)));
        tolerances.push((id, Level::at_most(sensed.threshold.tolerance(signal))));
    }
    let channels = sensed.powers.iter().map(|(channel, powers)| {
        let (mut strongest, mut receiving) = (vec![0.0_f32; powers.len()], Cells::NONE);
        for &(_, state, held, signal) in &wanted {
            let here = state.channel == *channel;
            if here || view.settings.one_tuner {
                receiving |= held;
            }
            let slots = held.iter().map(|cell| Slot::new(CELL, cell)).chain([state.slot]);
            for part in slots.filter(|_| here).flat_map(|slot| slot.indices_at(sensed.resolution)) {
                strongest.get_mut(part as usize).into_iter().for_each(|it| *it = it.max(signal));
            }
        }
        let level = |(total, signal): (&f32, f32)| {
            Level::at_least(1.0 + f64::from(total - signal).max(0.0))
        };
        let interference = powers.iter().zip(strongest).map(level).collect();
        ChannelSurvey { channel: *channel, receiving, interference }
    });
    Survey {
        resolution: sensed.resolution,
        channels: channels.collect(),
        tolerances: tolerances.into(),
        spoilt_cells: spoilt_cells.into(),
        spoilt_slots: spoilt_slots.into(),
    }
}

/// Of the senders that could not share a cell here, one keeps or gets it: the one whose guaranteed
/// slot it is, or else the one that holds it, or else the best bidder. A holder also gives way to
/// one that seeks the cell and is poorer.
pub(super) fn refusals(view: &View<'_>) -> Box<[(StationId, Cells)]> {
    let senders = senders(view);
    let conflict = |a: &Sender<'_>, b: &Sender<'_>| match view.settings.one_tuner {
        _ if a.is_self || b.is_self || a.guaranteed.channel == b.guaranteed.channel => {
            a.wanted | b.wanted
        }
        true => a.wanted & b.wanted,
        false => Cells::NONE,
    };
    let mut ranks = vec![[0_u8; CELLS]; senders.len()];
    for (sender, ranks) in senders.iter().zip(&mut ranks) {
        sender.request.bids.iter().for_each(|(cell, rank)| ranks[cell as usize] = rank);
    }
    // The same at every receiver, so that all refuse the same one.
    let lot = |sender: &Sender<'_>, cell: u32| chance::hash(sender.id.0.into(), &[cell.into()]);
    let mut refusals = Vec::new();
    for (own, own_ranks) in senders.iter().zip(&ranks) {
        let mut refused = Cells::NONE;
        for (rival, ranks) in senders.iter().zip(&ranks).filter(|(it, _)| it.id != own.id) {
            let shared = conflict(own, rival);
            let (held, bids) = (own.request.held & shared, own.request.bids.cells() & shared);
            if let Some((sought, wealth)) =
                rival.demand.and_then(|it| Some((it.sought, it.evicts?)))
            {
                refused |= (held & sought) - own.demand.map_or(Cells::NONE, |it| it.keeps(wealth));
            }
            refused |=
                ((held | bids) & Cells::under(rival.guaranteed.slot)) | (bids & rival.request.held);
            let outbid = |&cell: &u32| {
                (ranks[cell as usize], lot(rival, cell))
                    > (own_ranks[cell as usize], lot(own, cell))
            };
            refused |= (bids & rival.request.bids.cells()).iter().filter(outbid).collect();
            let loses = |&cell: &u32| lot(rival, cell) > lot(own, cell);
            refused |= (held & rival.request.held).iter().filter(loses).collect();
        }
        refusals.extend((!refused.is_empty()).then_some((own.id, refused)));
    }
    refusals.into()
}
