//! Packets in the slots, in memory: all stations fill their windows in the order of time.

use super::DataRequest;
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
        stations: &[Option<EmulatedStation>],
        reports: &mut [Option<DataReport>],
        tap: Tap<'_>,
    ) {
        self.planes.resize_with(reports.len(), || None);
        let starts = parallel::stretches(&mut self.planes, reports, |first, planes, _| {
            let mut starts = Vec::new();
            for (at, place) in (first..).zip(planes) {
                let (Some(station), Some(config)) = (&stations[at], &request.configs[at]) else {
                    *place = None;
                    continue;
                };
                let (id, joined) = (StationId(at as u32), station.assignment().joined);
                place.take_if(|(since, _)| *since != joined);
                let (_, plane) = place.get_or_insert_with(|| (joined, DataPlane::new(id, joined)));
                plane.begin(request.cycle.cycle, &station.report().holding, config);
                // One that relays nothing waits for nobody.
                let start = |start| if config.relays { start } else { 0 };
                starts.extend(plane.windows().iter().map(|window| (start(window.start), id)));
            }
            starts
        });
        let mut starts = starts.concat();
        starts.sort_unstable();

        let (graph, mut frames) = (request.cycle.world.graph(), Vec::new());
        for (_, sender) in starts {
            frames.clear();
            self.plane(sender.0).into_iter().for_each(|plane| plane.send(&mut frames));
            if !frames.is_empty() {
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
        parallel::stretches(&mut self.planes, reports, |_, planes, reports| {
            for (place, report) in planes.iter_mut().zip(reports) {
                match place {
                    Some((_, plane)) => {
                        plane.finish();
                        plane.swap_report(report.get_or_insert_default());
                    }
                    None => *report = None,
                }
            }
        });
    }

    fn plane(&mut self, station: u32) -> Option<&mut DataPlane> {
        self.planes[station as usize].as_mut().map(|(_, plane)| plane)
    }
}
