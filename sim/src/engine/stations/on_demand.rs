//! A cycle in which a station takes a step when a peer first needs its message.
//!
//! A large network does not fit into the cache, so a pass for each step would fetch each station
//! three times, and keep two digests of each.

use super::{Finish, Member, lock};
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Message, Report, StationId, Step};
use slotmesh_topology::parallel;
use std::sync::OnceLock;

/// With so many peers, a station is likely to share some with one that another thread has.
const DENSE: usize = 32;

/// For each step that a station has taken in the cycle under way: its message, if it sent one.
type Sent = [OnceLock<Option<Message>>; 2];

#[derive(Debug, Default)]
pub(super) struct OnDemand {
    sent: Vec<Sent>,
}

impl OnDemand {
    /// Gives the counts of each stretch. `reports` go with `members`.
    pub fn run(
        &mut self,
        cycle: Cycle,
        members: &[Member],
        places: &[u32],
        reports: &mut [&mut Option<Report>],
        finish: Finish<'_>,
    ) -> Vec<Counters> {
        self.sent.resize_with(members.len(), Sent::default);
        let exchange = Exchange { cycle, members, sent: &self.sent, places };
        let tallies =
            parallel::stretches(reports, &mut vec![(); members.len()], |first, reports, _| {
                let mut tally = Counters::default();
                for (place, report) in (first..).zip(reports) {
                    exchange.digest(place);
                    let mut station = lock(&members[place]);
                    station.iter_mut().for_each(|station| exchange.hear_digests(station));
                    finish.station(station.as_mut(), report, &mut tally);
                }
                tally
            });
        parallel::stretches(&mut self.sent, reports, |_, sent, _| sent.fill_with(Sent::default));
        tallies
    }
}

/// One cycle. A step waits only for the step before it, so threads never wait in a circle.
struct Exchange<'a> {
    cycle: Cycle,
    members: &'a [Member],
    sent: &'a [Sent],
    places: &'a [u32],
}

impl<'a> Exchange<'a> {
    fn place(&self, station: StationId) -> usize {
        self.places[station.index()] as usize
    }

    #[inline(always)]
    fn beacon(&self, place: usize) -> Option<&'a Message> {
        let begin = move || lock(&self.members[place]).as_mut()?.begin(self.cycle).cloned();
        self.sent[place][Step::Beacon as usize].get_or_init(begin).as_ref()
    }

    #[inline(always)]
    fn digest(&self, place: usize) -> Option<&'a Message> {
        self.sent[place][Step::Digest as usize]
            .get_or_init(move || self.hear_beacons(place))
            .as_ref()
    }

    /// Gives the station's digest.
    fn hear_beacons(&self, place: usize) -> Option<Message> {
        self.beacon(place)?;
        let mut station = lock(&self.members[place]);
        let station = station.as_mut()?;
        station.hear_all(|from| self.beacon(self.place(from)));
        station.digest().cloned()
    }

    fn hear_digests(&self, station: &mut EmulatedStation) {
        if station.sent(Step::Digest).is_none() {
            return;
        }
        // In a dense network all threads need the same digests. Each first makes those that no
        // other is making, or all would wait for one.
        let mask = station.mask();
        if mask.len() >= DENSE {
            let is_free = |&place: &usize| {
                self.sent[place][Step::Digest as usize].get().is_none()
                    && self.members[place].try_lock().is_ok()
            };
            let places = mask.iter().map(|&from| self.place(from));
            places.filter(is_free).for_each(|place| _ = self.digest(place));
        }
        station.hear_all(|from| self.digest(self.place(from)));
    }
}
