//! A cycle as one pass over all stations for each step. It takes no locks.

use super::{Finish, Member, unlocked};
use slotmesh_proto::wire::Counters;
use slotmesh_proto::{Cycle, EmulatedStation, Message, Report, StationId, Step};
use slotmesh_topology::parallel;

/// The last messages of each member.
#[derive(Debug, Default)]
pub(super) struct Passes {
    beacons: Vec<Option<Message>>,
    digests: Vec<Option<Message>>,
}

impl Passes {
    /// Gives the counts of each stretch. `reports` go with `members`.
    pub fn run(
        &mut self,
        cycle: Cycle,
        members: &mut [Member],
        places: &[u32],
        reports: &mut [&mut Option<Report>],
        finish: Finish<'_>,
    ) -> Vec<Counters> {
        let hear = |station: &mut EmulatedStation, sent: &[Option<Message>]| {
            if station.sent(Step::Beacon).is_some() {
                station.hear_all(|from: StationId| sent[places[from.index()] as usize].as_ref());
            }
        };
        speak(members, &mut self.beacons, |station| station.begin(cycle));
        speak(members, &mut self.digests, |station| {
            hear(station, &self.beacons);
            station.digest()
        });
        parallel::stretches(members, reports, |_, members, reports| {
            let mut tally = Counters::default();
            for (station, report) in members.iter_mut().map(unlocked).zip(reports) {
                station.iter_mut().for_each(|station| hear(station, &self.digests));
                finish.station(station.as_mut(), report, &mut tally);
            }
            tally
        })
    }
}

/// Has each station speak, and touches `sent` only where a message is new.
fn speak(
    members: &mut [Member],
    sent: &mut Vec<Option<Message>>,
    say: impl Fn(&mut EmulatedStation) -> Option<&Message> + Sync + Send,
) {
    sent.resize(members.len(), None);
    parallel::stretches(members, sent, |_, members, sent| {
        for (station, sent) in members.iter_mut().map(unlocked).zip(sent) {
            match (station.as_mut().and_then(&say), &*sent) {
                (Some(new), Some(old)) if new.is(old) => {}
                (message, _) => *sent = message.cloned(),
            }
        }
    });
}
