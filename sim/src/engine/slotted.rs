//! Packets in the slots, in memory.

use super::DataRequest;
use super::air::Air;
use super::stations::Stations;
use super::turns::Turns;
use slotmesh_proto::data::{Ack, DataPlane, DataReport, Frame};
use slotmesh_proto::{Cycle, StationId};
use slotmesh_topology::parallel;

/// Takes what a station puts on the air.
pub(super) type Tap<'a> = &'a mut dyn FnMut(StationId, &[Frame], &[Ack]);

/// One station's data plane, while it is present.
#[derive(Debug)]
struct Member {
    joined: Cycle,
    plane: DataPlane,
    /// Whether its cycle has yet to be finished.
    open: bool,
}

impl Member {
    fn finish(&mut self, report: &mut Option<DataReport>) {
        self.plane.close();
        self.plane.finish();
        self.plane.swap_report(report.get_or_insert_default());
        self.open = false;
    }
}

#[derive(Debug, Default)]
pub(super) struct Slotted {
    members: Vec<Option<Member>>,
    air: Air,
}

impl Slotted {
    pub fn carry(
        &mut self,
        request: DataRequest<'_>,
        stations: &mut Stations,
        reports: &mut [Option<DataReport>],
        tap: Tap<'_>,
    ) {
        self.members.resize_with(reports.len(), || None);
        for (at, _) in request.configs.iter().enumerate().filter(|(_, config)| config.is_none()) {
            (self.members[at], reports[at]) = (None, None);
        }
        let acknowledges = request.cycle.world.data_parameters().retries > 0;
        self.send(request, stations, reports, acknowledges, tap);
        if acknowledges {
            self.acknowledge(reports, tap);
        }
        parallel::stretches(&mut self.members, reports, |first, members, reports| {
            for ((at, member), report) in (first..).zip(members).zip(reports) {
                if let Some(member) = member.as_mut().filter(|member| member.open) {
                    if !acknowledges {
                        self.air.deliver(at, &mut member.plane);
                    }
                    member.finish(report);
                }
            }
        });
        if request.cycle.world.settings().name.speaks() {
            parallel::stretches(&mut self.members, reports, |first, members, _| {
                for (at, member) in (first..).zip(members) {
                    if let (Some(member), Some(station)) = (member, &mut *stations.lock(at)) {
                        station.set_load(member.plane.load());
                    }
                }
            });
        }
    }

    pub fn free(&mut self) {
        parallel::free(std::mem::take(self).members);
    }

    /// Fills all windows. A station that has nothing to wait for is finished while it is in the cache.
    fn send(
        &mut self,
        request: DataRequest<'_>,
        stations: &mut Stations,
        reports: &mut [Option<DataReport>],
        acknowledges: bool,
        tap: Tap<'_>,
    ) {
        let (Turns { single, entangled }, air) = (Turns::new(request), &mut self.air);
        air.clear(reports.len());
        let mut take_turn = |at: usize, plane: &mut DataPlane, windows| {
            let frames = air.take_turn(request, at, plane, windows);
            if !frames.is_empty() {
                tap(StationId(at as u32), frames, &[]);
            }
        };
        for (at, has_all) in single {
            let Some(member) = begin(request, at, stations, &mut self.members) else { continue };
            let windows = member.plane.windows().len();
            take_turn(at, &mut member.plane, windows);
            if has_all && !acknowledges {
                member.finish(&mut reports[at]);
            }
        }
        let mut windows = Vec::new();
        for at in entangled {
            let Some(member) = begin(request, at, stations, &mut self.members) else { continue };
            windows.extend(member.plane.windows().iter().map(|window| (window.start, at)));
        }
        windows.sort_unstable();
        for (_, at) in windows {
            self.members[at].iter_mut().for_each(|member| take_turn(at, &mut member.plane, 1));
        }
    }

    fn acknowledge(&mut self, reports: &mut [Option<DataReport>], tap: Tap<'_>) {
        let acks = parallel::stretches(&mut self.members, reports, |first, members, _| {
            let acks = (first..).zip(members).filter_map(|(at, member)| {
                let plane = &mut member.as_mut()?.plane;
                self.air.deliver(at, plane);
                Some((StationId(at as u32), plane.close().to_vec()))
            });
            acks.filter(|(_, acks)| !acks.is_empty()).collect::<Vec<_>>()
        });
        for (sender, acks) in acks.into_iter().flatten() {
            tap(sender, &[], &acks);
            for ack in acks {
                self.members[ack.to.index()].iter_mut().for_each(|it| it.plane.hear_acks(&[ack]));
            }
        }
    }
}

/// Opens the cycle of the station `at`. One that has joined anew starts with an empty queue.
fn begin<'a>(
    request: DataRequest<'_>,
    at: usize,
    stations: &mut Stations,
    members: &'a mut [Option<Member>],
) -> Option<&'a mut Member> {
    let (station, config) = stations.get(at).zip(request.configs[at].as_ref())?;
    let (place, joined) = (&mut members[at], station.joined());
    place.take_if(|member| member.joined != joined);
    let new = || Member { joined, plane: DataPlane::new(StationId(at as u32), joined), open: true };
    let member = place.get_or_insert_with(new);
    member.plane.begin(request.cycle.cycle, &station.report().holding, config);
    member.open = true;
    Some(member)
}
