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

#[derive(Debug, Default)]
struct Member {
    /// None while it is absent.
    station: Mutex<Option<EmulatedStation>>,
    /// For each step that it has taken in the cycle under way: its message, if it sent one.
    sent: [OnceLock<Option<Message>>; 2],
}

impl Member {
    fn lock(&self) -> MutexGuard<'_, Option<EmulatedStation>> {
        self.station.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn station_mut(&mut self) -> &mut Option<EmulatedStation> {
        self.station.get_mut().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug, Default)]
pub(super) struct Stations {
    members: Vec<Member>,
    /// The number of each member, and the place of each number.
    numbers: Vec<u32>,
    places: Vec<u32>,
}

impl Stations {
    /// None within it if the station is absent.
    pub fn lock(&self, station: usize) -> MutexGuard<'_, Option<EmulatedStation>> {
        self.members[self.places[station] as usize].lock()
    }

    pub fn get(&mut self, station: usize) -> Option<&EmulatedStation> {
        self.members[self.places[station] as usize].station_mut().as_ref()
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
                    assign(member.station_mut(), number, world, &settings);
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
        let exchange = Exchange { cycle, members: &self.members, places: &self.places };
        let mut placed: Vec<_> = self.members.iter().map(|_| None).collect();
        reports.iter_mut().zip(&self.places).for_each(|(it, &at)| placed[at as usize] = Some(it));
        let tallies = parallel::stretches(&mut placed, &mut self.numbers, |first, reports, _| {
            let mut tally = Counters::default();
            for (member, report) in self.members[first..].iter().zip(reports.iter_mut().flatten()) {
                exchange.digest(member);
                let mut station = member.lock();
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
        parallel::stretches(&mut self.members, &mut self.numbers, |_, members, _| {
            members.iter_mut().for_each(|member| member.sent = Default::default());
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
        (Some(new), Some(station)) if station.assignment().joined == new.joined => {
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
    places: &'a [u32],
}

impl<'a> Exchange<'a> {
    fn member(&self, station: StationId) -> &'a Member {
        &self.members[self.places[station.index()] as usize]
    }

    fn beacon(&self, member: &'a Member) -> Option<&'a Message> {
        let begin = || member.lock().as_mut()?.begin(self.cycle).cloned();
        member.sent[Step::Beacon as usize].get_or_init(begin).as_ref()
    }

    fn digest(&self, member: &'a Member) -> Option<&'a Message> {
        let summarise = || {
            self.beacon(member)?;
            let mut station = member.lock();
            let station = station.as_mut()?;
            station.hear_all(|from| self.beacon(self.member(from)));
            station.digest().cloned()
        };
        member.sent[Step::Digest as usize].get_or_init(summarise).as_ref()
    }

    fn hear_digests(&self, station: &mut EmulatedStation) {
        if station.sent(Step::Digest).is_none() {
            return;
        }
        // In a dense network all threads need the same digests. Each first makes those that no
        // other is making, or all would wait for one.
        let mask = &station.assignment().mask;
        if mask.len() >= DENSE {
            let is_free = |member: &&Member| {
                member.sent[Step::Digest as usize].get().is_none()
                    && member.station.try_lock().is_ok()
            };
            let members = mask.iter().map(|from| self.member(from.id));
            members.filter(is_free).for_each(|member| _ = self.digest(member));
        }
        station.hear_all(|from| self.digest(self.member(from)));
    }
}
