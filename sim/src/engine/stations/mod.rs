//! The stations in memory.
//!
//! They go through a cycle in [passes]. If they are many, they are in an order of [locality], and go
//! [on demand](on_demand) while most of their messages are new. Each hears the same either way.

mod locality;
mod on_demand;
mod passes;

use super::CycleRequest;
use crate::world::World;
use on_demand::OnDemand;
use passes::Passes;
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Report, Settings, StationId};
use slotmesh_topology::parallel;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// From so many stations on, the cache that going on demand spares is worth its locks.
const LARGE: usize = 2_000;
/// That holds only while most have had news within so many cycles. It spans a round of `claim`, in
/// which a quiet cycle comes before the busiest.
const RECENT: u32 = 4;

/// None while the station is absent.
type Member = Mutex<Option<EmulatedStation>>;

fn lock(member: &Member) -> MutexGuard<'_, Option<EmulatedStation>> {
    member.lock().unwrap_or_else(PoisonError::into_inner)
}

fn unlocked(member: &mut Member) -> &mut Option<EmulatedStation> {
    member.get_mut().unwrap_or_else(PoisonError::into_inner)
}

#[derive(Debug, Default)]
pub(super) struct Stations {
    members: Vec<Member>,
    /// The number of each member, and the place of each number.
    numbers: Vec<u32>,
    places: Vec<u32>,
    passes: Passes,
    on_demand: OnDemand,
}

impl Stations {
    /// It holds None if the station is absent.
    pub fn lock(&self, station: usize) -> MutexGuard<'_, Option<EmulatedStation>> {
        lock(&self.members[self.places[station] as usize])
    }

    pub fn get(&mut self, station: usize) -> Option<&mut EmulatedStation> {
        unlocked(&mut self.members[*self.places.get(station)? as usize]).as_mut()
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
            0 if is_large(world) => self.numbers = locality::order(world.graph()),
            _ => self.numbers.extend(known as u32..count as u32),
        }
        self.places.resize(count, 0);
        (known..count).for_each(|place| self.places[self.numbers[place] as usize] = place as u32);
        let new = parallel::map(count - known, |_| Member::default());
        if known == 0 { self.members = new } else { self.members.extend(new) }
    }

    /// Takes all through the cycle. It adds one to `decided` for each that is present.
    pub fn cycle(
        &mut self,
        CycleRequest { cycle, world, .. }: CycleRequest<'_>,
        reports: &mut [Option<Report>],
        decided: Option<&AtomicUsize>,
    ) -> Counters {
        let Self { members, numbers, places, passes, on_demand } = self;
        let goes_on_demand = is_large(world) && are_most_changing(cycle, reports);
        // The way that is not taken keeps no memory, and no old message alive.
        match goes_on_demand {
            true => *passes = Passes::default(),
            false => *on_demand = OnDemand::default(),
        }
        let mut by_number: Vec<_> = reports.iter_mut().map(Some).collect();
        let report =
            move |&number: &u32| by_number[number as usize].take().expect("none comes twice");
        let mut reports: Vec<_> = numbers.iter().map(report).collect();
        let finish = Finish { decided };
        let tallies = match goes_on_demand {
            true => on_demand.run(cycle, members, places, &mut reports, finish),
            false => passes.run(cycle, members, places, &mut reports, finish),
        };
        tallies.into_iter().fold(Counters::default(), Counters::plus)
    }

    pub fn free(&mut self) {
        parallel::free(std::mem::take(&mut self.members));
        *self = Self::default();
    }
}

fn is_large(world: &World) -> bool {
    world.graph().names().len() >= LARGE && world.settings().name.speaks()
}

/// By the `reports` of the cycle before.
fn are_most_changing(cycle: Cycle, reports: &[Option<Report>]) -> bool {
    let quiet = reports.iter().flatten().filter(|report| cycle.since(report.news) > RECENT);
    2 * quiet.count() < reports.len()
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

/// The end of a cycle.
#[derive(Clone, Copy)]
struct Finish<'a> {
    decided: Option<&'a AtomicUsize>,
}

impl Finish<'_> {
    /// For one that has heard all digests, or is absent.
    #[inline]
    fn station(
        self,
        station: Option<&mut EmulatedStation>,
        report: &mut Option<Report>,
        tally: &mut Counters,
    ) {
        let Some(station) = station else { return *report = None };
        tally.carry(station.finish());
        if let Some(decided) = self.decided {
            decided.fetch_add(1, Ordering::Relaxed);
        }
        if report.as_ref() != Some(station.report()) {
            *report = Some(station.report().clone());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plan::Plan;
    use crate::scenario::Scenario;

    #[test]
    fn stations_report_the_same_in_passes_on_demand_and_in_turns_of_both() {
        let sparse = "topology.poisson.side = 20\nlink = { loss = 0.1, jitter = 1 }";
        let dense = "topology.poisson = { side = 9, density = 14 }";
        for network in [sparse, dense] {
            let toml = format!(
                "{network}\nprotocol.name = 'claim'\nevents = [{{ cycle = 1, leave = 7 }}]"
            );
            let plan = Plan::new(Scenario::parse(&toml).unwrap()).unwrap();
            let touched: Vec<u32> = (0..plan.graph().names().len() as u32).collect();
            let (world, touched) = (plan.world(), &touched[..]);
            // A bit for each cycle that goes on demand.
            let [in_passes, on_demand, in_turns] = [0, 0x1ff, 0b1_0110_0110].map(|on_demand| {
                let (mut all, mut reports) = (Stations::default(), vec![None; touched.len()]);
                all.assign(CycleRequest {
                    cycle: Cycle(1),
                    world,
                    touched,
                    last: false,
                    programs: None,
                });
                let history = (1..=8).map(Cycle).map(|cycle| {
                    let (members, places) = (&mut all.members, &all.places);
                    let mut each: Vec<_> = reports.iter_mut().collect();
                    let finish = Finish { decided: None };
                    let tallies = match on_demand >> cycle.0 & 1 == 1 {
                        true => all.on_demand.run(cycle, members, places, &mut each, finish),
                        false => all.passes.run(cycle, members, places, &mut each, finish),
                    };
                    (tallies, reports.clone())
                });
                history.collect::<Vec<_>>()
            });
            assert_eq!(in_passes[7].1.iter().flatten().count(), touched.len() - 1);
            assert!(in_passes == on_demand && in_passes == in_turns, "{network}");
        }
    }
}
