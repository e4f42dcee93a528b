//! Packets in the slots, in memory.

use super::DataRequest;
use super::turns::turns;
use slotmesh_proto::data::{Ack, Addressee, DataPlane, DataReport, Frame};
use slotmesh_proto::{Cycle, EmulatedStation, StationId};
use slotmesh_topology::parallel;

/// Takes what a station puts on the air.
pub(super) type Tap<'a> = &'a mut dyn FnMut(StationId, &[Frame], &[Ack]);

#[derive(Debug, Default)]
pub(super) struct Slotted {
    /// Each with the cycle in which its station joined.
    planes: Vec<Option<(Cycle, DataPlane)>>,
}

impl Slotted {
    pub fn carry(
        &mut self,
        request: DataRequest<'_>,
        stations: &mut [Option<EmulatedStation>],
        reports: &mut [Option<DataReport>],
        tap: Tap<'_>,
    ) {
        self.planes.resize_with(reports.len(), || None);
        self.begin(request, stations);
        self.send(request, tap);
        if request.cycle.world.data_parameters().retries > 0 {
            self.acknowledge(reports, tap);
        }
        parallel::stretches(&mut self.planes, reports, |_, planes, reports| {
            for (place, report) in planes.iter_mut().zip(reports) {
                match place {
                    Some((_, plane)) => {
                        plane.close();
                        plane.finish();
                        plane.swap_report(report.get_or_insert_default());
                    }
                    None => *report = None,
                }
            }
        });
        if request.cycle.world.settings().name.speaks() {
            parallel::stretches(&mut self.planes, stations, |_, planes, stations| {
                for pair in planes.iter().zip(stations) {
                    if let (Some((_, plane)), Some(station)) = pair {
                        station.set_load(plane.load());
                    }
                }
            });
        }
    }

    fn begin(&mut self, request: DataRequest<'_>, stations: &mut [Option<EmulatedStation>]) {
        parallel::stretches(&mut self.planes, stations, |first, planes, stations| {
            for ((at, place), station) in (first..).zip(planes).zip(stations) {
                let (Some(station), Some(config)) = (station, &request.configs[at]) else {
                    *place = None;
                    continue;
                };
                let (id, joined) = (StationId(at as u32), station.assignment().joined);
                place.take_if(|(since, _)| *since != joined);
                let (_, plane) = place.get_or_insert_with(|| (joined, DataPlane::new(id, joined)));
                plane.begin(request.cycle.cycle, &station.report().holding, config);
            }
        });
    }

    fn send(&mut self, request: DataRequest<'_>, tap: Tap<'_>) {
        let windows = |at: usize| self.planes[at].iter().flat_map(|(_, plane)| plane.windows());
        let (graph, mut frames) = (request.cycle.world.graph(), Vec::new());
        for (sender, windows) in turns(request, |at| windows(at).map(|window| window.start)) {
            let Some(plane) = self.plane(sender.0) else { continue };
            frames.clear();
            (0..windows.min(plane.windows().len())).for_each(|_| plane.send(&mut frames));
            if frames.is_empty() {
                continue;
            }
            tap(sender, &frames, &[]);
            let concerns = |hearer: u32| {
                let other =
                    |frame: &Frame| matches!(frame.to, Addressee::One(to) if to.0 != hearer);
                request.contested[hearer as usize] || !frames.iter().all(other)
            };
            for &hearer in graph.heard_by(sender.0).iter().filter(|&&hearer| concerns(hearer)) {
                self.plane(hearer).into_iter().for_each(|plane| plane.hear(sender, &frames));
            }
        }
    }

    fn acknowledge(&mut self, reports: &mut [Option<DataReport>], tap: Tap<'_>) {
        let acks = parallel::stretches(&mut self.planes, reports, |first, planes, _| {
            let planes =
                (first as u32..).zip(planes).filter_map(|(at, it)| Some((at, &mut it.as_mut()?.1)));
            let acks = planes.map(|(at, plane)| (StationId(at), plane.close().to_vec()));
            acks.filter(|(_, acks)| !acks.is_empty()).collect::<Vec<_>>()
        });
        for (sender, acks) in acks.into_iter().flatten() {
            tap(sender, &[], &acks);
            for ack in acks {
                self.plane(ack.to.0).into_iter().for_each(|plane| plane.hear_acks(&[ack]));
            }
        }
    }

    fn plane(&mut self, station: u32) -> Option<&mut DataPlane> {
        self.planes[station as usize].as_mut().map(|(_, plane)| plane)
    }
}
