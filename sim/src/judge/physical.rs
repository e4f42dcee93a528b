//! What the judge can say besides, under a physical radio. On an ideal graph all of it is empty.

use super::Judge;
use super::findings::{Cause, Collision, Reception};
use super::sinr::Listener;
use slotmesh_proto::data::Power;
use slotmesh_proto::radio::Sensed;
use slotmesh_topology::parallel;

impl Judge {
    pub(super) fn listener(&self, receiver: u32) -> Option<Listener<'_>> {
        Listener::new(&self.graph, &self.holdings, &self.activity, receiver)
    }

    /// How `sender` is received at one of its receivers. None if it holds no slot.
    pub fn reception(&self, sender: u32, receiver: u32) -> Option<Reception> {
        self.listener(receiver).filter(|_| self.graph.sends_to(sender, receiver))?.reception(sender)
    }

    /// How each station that sends to `receiver` is received there.
    pub fn receptions_at(&self, receiver: u32) -> Vec<Reception> {
        let Some(mut listener) = self.listener(receiver) else { return Vec::new() };
        self.graph.senders_to(receiver).filter_map(|sender| listener.reception(sender)).collect()
    }

    /// The receptions that are spoilt, receiver by receiver.
    pub fn spoilt(&self) -> impl Iterator<Item = Reception> {
        (0..self.verdicts.len() as u32).flat_map(|receiver| self.spoilt_at(receiver))
    }

    pub(super) fn spoilt_at(&self, receiver: u32) -> impl Iterator<Item = Reception> {
        let parties = &self.verdicts[receiver as usize].parties;
        let mut listener = (!parties.is_empty()).then(|| self.listener(receiver)).flatten();
        let senders = parties.chunk_by(|a, b| a.0 == b.0).map(|causes| causes[0].0);
        senders.map_while(move |sender| listener.as_mut()?.reception(sender))
    }

    /// One for each cause.
    pub(super) fn collisions_in(
        &self,
        spoilt: &Reception,
    ) -> impl Iterator<Item = Collision> + use<> {
        let &Reception { sender, receiver, .. } = spoilt;
        let shares_time = |&other: &u32| {
            let [own, others] = [sender, other].map(|at| &self.holdings[at as usize]);
            other != sender && own.iter().any(|a| others.iter().any(|b| a.slot.overlaps(b.slot)))
        };
        let strongest = spoilt.interferers.first().filter(|_| spoilt.drowned).map(|it| it.station);
        let tuner =
            || self.graph.senders_to(receiver).filter(|_| spoilt.contested).find(shares_time);
        let causes = [
            spoilt.half_duplex.then_some((receiver, Cause::HalfDuplex)),
            strongest.or_else(tuner).map(|spoiler| (spoiler, Cause::HiddenTerminal)),
        ];
        causes.into_iter().flatten().map(move |(spoiler, cause)| Collision {
            sender,
            spoiler,
            receiver,
            cause,
        })
    }

    /// For each direction of each link in use: its sender, and the part of the cycle that is received.
    pub(super) fn received_by_link(&self) -> impl Iterator<Item = (u32, f64)> {
        let at = |receiver| self.listener(receiver as u32).map(Listener::received);
        parallel::map(self.verdicts.len(), at).into_iter().flatten().flatten()
    }

    /// The part of the links, each direction in use counted once, over which nothing is received.
    pub fn dead_link_ratio(&self) -> Option<f64> {
        self.graph.medium()?;
        let count = |(dead, all), (_, share)| (dead + u32::from(share == 0.0), all + 1);
        let (dead, all): (u32, u32) = self.received_by_link().fold((0, 0), count);
        Some(f64::from(dead) / f64::from(all.max(1)))
    }

    /// The power of all senders at `receiver`, wherever one sends to it.
    pub(crate) fn powers_at(&self, receiver: u32) -> Vec<Power> {
        self.listener(receiver).map(Listener::powers).unwrap_or_default()
    }

    /// What each station's radio has measured, given what it knows beforehand.
    pub(crate) fn sensed(&self, blank: &Sensed) -> Vec<Sensed> {
        parallel::map(self.verdicts.len(), |station| {
            let mut sensed = blank.clone();
            self.listener(station as u32).into_iter().for_each(|mut it| it.sense(&mut sensed));
            sensed
        })
    }
}
