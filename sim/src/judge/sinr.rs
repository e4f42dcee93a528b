//! The reception rule under a physical radio, at one receiver: v receives from u during an instant
//! when v is in D(u), v is not sending, and u's signal stands far enough above the noise and all
//! other senders on its channel.

use super::activity::Activity;
use super::findings::{Cause, Interferer, Reception};
use super::reception::Verdict;
use super::times::Times;
use crate::graph::Graph;
use crate::radio::Medium;
use slotmesh_proto::data::Power;
use slotmesh_proto::radio::{Sensed, decibels};
use slotmesh_proto::{Channel, Holding, Resolution, Slot, State, StationId};
use std::cmp::Reverse;
use std::ops::Range;

/// The interferers that a [`Reception`] names.
const NAMED: usize = 3;

/// The cycle as one receiver has it.
pub(super) struct Listener<'a> {
    graph: &'a Graph,
    medium: &'a Medium,
    holdings: &'a [Holding],
    activity: &'a Activity,
    receiver: u32,
    /// For each group: the power of its senders and those of wider slots. NaN until it is needed.
    totals: Vec<f64>,
    sending: Times,
    /// With one tuner: where two or more send to it, on any channels.
    contested: Times,
    /// Either.
    deaf: Times,
}

/// How one sender fares at the receiver.
#[derive(Debug, Clone, Copy, Default)]
struct Link {
    /// In the units of a slot's span.
    received: u32,
    half_duplex: bool,
    drowned: bool,
    contested: bool,
    /// The most power while it sends, with its slot and the interval's group.
    worst: Option<(f64, State, usize)>,
}

impl<'a> Listener<'a> {
    /// None unless `graph` has a physical radio.
    pub fn new(
        graph: &'a Graph,
        holdings: &'a [Holding],
        activity: &'a Activity,
        receiver: u32,
    ) -> Option<Self> {
        let medium = graph.medium()?;
        let spans_of = |states: &mut dyn Iterator<Item = &State>| {
            let mut spans: Vec<_> = states.map(|it| it.slot.span()).collect();
            spans.sort_unstable_by_key(|span| (span.start, Reverse(span.end)));
            spans
        };
        let (mut sending, mut contested, mut deaf) = <(Times, Times, Times)>::default();
        sending.refill(
            spans_of(&mut holdings[receiver as usize].iter().filter(|_| graph.sends(receiver)))
                .iter(),
        );
        if graph.has_one_tuner() {
            let wanted = |sender: u32| holdings[sender as usize].to(StationId(receiver));
            let spans = spans_of(&mut graph.senders_to(receiver).flat_map(wanted));
            contested.refill_with_overlaps(spans.iter());
        }
        let mut either: Vec<_> = sending.0.iter().chain(&contested.0).collect();
        either.sort_unstable_by_key(|span| span.start);
        deaf.refill(either.into_iter());
        let totals = vec![f64::NAN; activity.groups.len()];
        Some(Self { graph, medium, holdings, activity, receiver, totals, sending, contested, deaf })
    }

    /// Each sum is made afresh and in the order of the stations' numbers, so it depends neither on
    /// threads nor on earlier cycles.
    fn total(&mut self, group: usize) -> f64 {
        if self.totals[group].is_nan() {
            let powers = self.medium.powers_at(self.receiver);
            let power = |&sender: &u32| f64::from(powers[sender as usize]);
            // Four sums at a time keep the processor busy.
            let (fours, rest) = self.activity.senders(group).as_chunks::<4>();
            let mut sums = [rest.iter().map(power).sum(), 0.0, 0.0, 0.0];
            for [a, b, c, d] in fours {
                sums = [
                    sums[0] + power(a),
                    sums[1] + power(b),
                    sums[2] + power(c),
                    sums[3] + power(d),
                ];
            }
            let wider = self.activity.groups[group].parent.map_or(0.0, |parent| self.total(parent));
            self.totals[group] = wider + sums.iter().sum::<f64>();
        }
        self.totals[group]
    }

    fn link(&mut self, sender: u32) -> Link {
        let (signal, mut link) = (self.medium.power(sender, self.receiver), Link::default());
        for &state in self.holdings[sender as usize].to(StationId(self.receiver)) {
            for interval in self.activity.intervals_of(state) {
                let (total, span) = (self.total(interval.group), &interval.span);
                if link.worst.is_none_or(|(most, ..)| total > most) {
                    link.worst = Some((total, state, interval.group));
                }
                match self.medium.threshold().receives(signal, total) {
                    true => link.received += span.end - span.start - self.deaf.cover(span),
                    false => link.drowned = true,
                }
            }
            link.half_duplex |= self.sending.cover(&state.slot.span()) > 0;
            link.contested |= self.contested.cover(&state.slot.span()) > 0;
        }
        link
    }

    /// Only the senders whose reception is spoilt are parties, since all others have a part in it.
    pub fn verdict(&mut self) -> Verdict {
        let (mut received, mut parties) = (0, Vec::new());
        for sender in self.graph.senders_to(self.receiver) {
            let link = self.link(sender);
            received += link.received;
            parties.extend(link.half_duplex.then_some((sender, Cause::HalfDuplex)));
            parties.extend(
                (link.drowned || link.contested).then_some((sender, Cause::HiddenTerminal)),
            );
        }
        Verdict { received, parties: parties.into() }
    }

    /// Each station that sends to it, and the part of the cycle in which it is received.
    pub fn received(mut self) -> Vec<(u32, f64)> {
        let senders = self.graph.senders_to(self.receiver);
        senders.map(|it| (it, f64::from(self.link(it).received) / f64::from(Slot::UNITS))).collect()
    }

    /// Wherever a station sends to it, by channel and time.
    pub fn powers(mut self) -> Vec<Power> {
        let (holdings, mut powers) = (self.holdings, Vec::new());
        for &state in
            self.graph.senders_to(self.receiver).flat_map(|it| holdings[it as usize].iter())
        {
            for interval in self.activity.intervals_of(state) {
                let (Range { start, end }, total) =
                    (interval.span.clone(), self.total(interval.group));
                powers.push(Power { channel: state.channel, start, end, total });
            }
        }
        powers.sort_unstable_by_key(|power| (power.channel, power.start));
        powers.dedup();
        powers
    }

    /// None if `sender` holds no slot.
    pub fn reception(&mut self, sender: u32) -> Option<Reception> {
        let (link, receiver, medium) = (self.link(sender), self.receiver, self.medium);
        let (_, state, group) = link.worst?;
        let power = |station| medium.power(station, receiver);
        let mut others: Vec<u32> =
            self.activity.senders_during(group).filter(|&it| it != sender).collect();
        let interference: f64 = others.iter().map(|&it| power(it)).sum();
        others.retain(|&it| power(it) > 0.0);
        others.sort_by(|&a, &b| power(b).total_cmp(&power(a)));
        let interferer = |&station: &u32| Interferer { station, power: medium.dbm(power(station)) };
        Some(Reception {
            sender,
            receiver,
            state,
            signal: medium.dbm(power(sender)),
            sinr: decibels(power(sender) / (1.0 + interference)),
            interferers: others.iter().take(NAMED).map(interferer).collect(),
            received: f64::from(link.received) / f64::from(Slot::UNITS),
            half_duplex: link.half_duplex,
            drowned: link.drowned,
            contested: link.contested,
        })
    }

    /// Fills in what the receiver's own radio can measure.
    pub fn sense(&mut self, sensed: &mut Sensed) {
        let peers = self.graph.peers(self.receiver);
        let powers = self.medium.powers_at(self.receiver);
        sensed.signals =
            peers.iter().map(|&peer| (StationId(peer), powers[peer as usize])).collect();
        let states = peers
            .iter()
            .chain([&self.receiver])
            .filter_map(|&at| self.holdings[at as usize].guaranteed());
        let mut channels: Vec<Channel> = states.clone().map(|state| state.channel).collect();
        channels.sort_unstable();
        channels.dedup();
        let finest =
            states.map(|state| state.slot.resolution()).fold(Sensed::COARSEST, Resolution::max);
        let affordable = Resolution::clamped((Sensed::PARTS / channels.len().max(1)).ilog2());
        sensed.resolution = finest.min(affordable);

        let shift = Resolution::FINEST.bits() - sensed.resolution.bits();
        let parts =
            |span: &Range<u32>| (span.start >> shift) as usize..=((span.end - 1) >> shift) as usize;
        for channel in channels {
            let mut powers = vec![0.0_f32; sensed.resolution.slot_count() as usize];
            for interval in self.activity.intervals_on(channel) {
                // Rounded up, so that a station never takes a spoilt slot for a good one.
                let total = self.total(interval.group);
                let power = if f64::from(total as f32) < total {
                    (total as f32).next_up()
                } else {
                    total as f32
                };
                powers[parts(&interval.span)].iter_mut().for_each(|most| *most = most.max(power));
            }
            self.sending.0.iter().for_each(|span| powers[parts(span)].fill(f32::INFINITY));
            sensed.powers.push((channel, powers.into()));
        }
    }
}
