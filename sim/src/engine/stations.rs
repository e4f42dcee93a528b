//! The stations in memory, and their exchange of messages.
//!
//! A large network does not fit into the cache, so a pass over all stations for each step would fetch
//! each of them three times, and keep two digests of each. Instead they lie in an order of
//! [locality], and a station takes a step when a peer first needs its message. What a station hears
//! in each step is the same in any order.

use super::{CycleRequest, locality};
use crate::world::World;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Message, Report, Settings, StationId, Step};
use slotmesh_topology::parallel;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// With so many peers, a station is likely to share some with one that another thread has.
const DENSE: usize = 32;

/// None while the station is absent.
type Member = Mutex<Option<EmulatedStation>>;

/// For each step that a station has taken in the cycle under way: its message, if it sent one.
type Sent = [OnceLock<Option<Message>>; 2];

fn lock(member: &Member) -> MutexGuard<'_, Option<EmulatedStation>> {
    member.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unlocked(member: &mut Member) -> &mut Option<EmulatedStation> {
    member.get_mut().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug, Default)]
pub(super) struct Stations {
    members: Vec<Member>,
    sent: Vec<Sent>,
    /// The number of each member, and the place of each number.
    numbers: Vec<u32>,
    places: Vec<u32>,
}

impl Stations {
    /// It holds None if the station is absent.
    pub fn lock(&self, station: usize) -> MutexGuard<'_, Option<EmulatedStation>> {
        lock(&self.members[self.places[station] as usize])
    }

    pub fn get(&mut self, station: usize) -> Option<&EmulatedStation> {
        unlocked(&mut self.members[self.places[station] as usize]).as_ref()
    }

    /// Lets the touched stations join, leave or take their new assignment.
    pub fn assign(&mut self, CycleRequest { world, touched, .. }: CycleRequest<'_>) {
        self.make_room(world);
        let mut due = vec![false; self.members.len()];
        touched.iter().for_each(|&at| due[self.places[at as usize] as usize] = true);
        parallel::stretches(&mut self.members, &mut self.numbers, |first, members, numbers| {
            // One copy for each stretch, so that threads do not share its count.
            let settings = Arc::new(world.settings().clone());
            for ((member, &mut number), &due) in members.iter_mut().zip(numbers).zip(&due[first..])
            {
                if due {
                    assign(unlocked(member), number, world, &settings);
                }
            }
        });
    }

    /// The order is that of the first graph, and later stations come last.
    fn make_room(&mut self, world: &World) {
        let (known, count) = (self.members.len(), world.graph().names().len());
        match known {
            0 => self.numbers = locality::order(world.graph()),
            _ => self.numbers.extend(known as u32..count as u32),
        }
        self.places.resize(count, 0);
        self.sent.resize_with(count, Sent::default);
        (known..count).for_each(|place| self.places[self.numbers[place] as usize] = place as u32);
        let new = parallel::map(count - known, |_| Member::default());
        if known == 0 { self.members = new } else { self.members.extend(new) }
    }

    /// Takes all through `cycle`, and calls `decided` for each that is present.
    pub fn exchange(
        &mut self,
        cycle: Cycle,
        reports: &mut [Option<Report>],
        decided: impl Fn() + Sync,
    ) -> Counters {
        let exchange =
            Exchange { cycle, members: &self.members, sent: &self.sent, places: &self.places };
        let mut placed: Vec<_> = self.members.iter().map(|_| None).collect();
        reports.iter_mut().zip(&self.places).for_each(|(it, &at)| placed[at as usize] = Some(it));
        let tallies = parallel::stretches(&mut placed, &mut self.numbers, |first, reports, _| {
            let mut tally = Counters::default();
            for (place, report) in (first..).zip(reports.iter_mut().flatten()) {
                exchange.digest(place);
                let mut station = lock(&self.members[place]);
                if let Some(station) = &mut *station {
                    exchange.hear_digests(station);
                    tally.carry(station.finish());
                    decided();
                }
                let new = station.as_ref().map(EmulatedStation::report);
                if report.as_ref() != new {
                    **report = new.cloned();
                }
            }
            tally
        });
        parallel::stretches(&mut self.sent, &mut self.numbers, |_, sent, _| {
            sent.fill_with(Sent::default)
        });
        tallies.into_iter().fold(Counters::default(), Counters::plus)
    }

    pub fn free(&mut self) {
        parallel::free(std::mem::take(self).members);
    }
}

fn assign(
    place: &mut Option<EmulatedStation>,
    number: u32,
    world: &World,
    settings: &Arc<Settings>,
) {
    match (world.assignment(number), &mut *place) {
        (None, _) => *place = None,
        (Some(new), Some(station)) if station.joined() == new.joined => {
            station.assign(new);
        }
        (Some(new), _) => {
            let (factory, id, seed) = (world.factory(), StationId(number), world.seed());
            *place = Some(EmulatedStation::with_factory(factory, id, settings.clone(), seed, new));
        }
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
