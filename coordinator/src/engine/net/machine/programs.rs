//! Packets with real programs. Stations carry them by their own clocks, so the coordinator only
//! tells them their part ahead of the tick, and collects their counts as they come.

use super::Coordinator;
use super::nodes::Live;
use crate::engine::CycleRequest;
use crate::name::Name;
use slotmesh_proto::data::{DataReport, Inbox, Numbered, host_name};
use slotmesh_proto::wire::{Packet, ProgramConfig};
use slotmesh_proto::{Cycle, StationId};
use std::collections::HashMap;
use std::sync::Arc;

/// The stations' host names.
#[derive(Debug, Default)]
pub(super) struct Hosts {
    /// The stations that `list` was made from. One that is named stays so.
    named: usize,
    list: Arc<[(StationId, String)]>,
}

impl Hosts {
    /// Resolvers ignore case, so a name that two stations would share is given to neither.
    fn of(&mut self, ids: &[Name]) -> Arc<[(StationId, String)]> {
        if std::mem::replace(&mut self.named, ids.len()) != ids.len() {
            let named = |(at, id): (u32, &Name)| Some((StationId(at), host_name(id.as_str())?));
            let mut list: Vec<_> = (0..).zip(ids).filter_map(named).collect();
            let mut uses = HashMap::<String, u32>::new();
            list.iter().for_each(|(_, name)| *uses.entry(name.to_lowercase()).or_default() += 1);
            list.retain(|(_, name)| uses[&name.to_lowercase()] == 1);
            self.list = list.into();
        }
        self.list.clone()
    }
}

impl Coordinator {
    /// The stations whose part has changed, or that lack a host name.
    pub(super) fn outdated_programs(&self, request: CycleRequest<'_>) -> Vec<u32> {
        let configs = (0..).zip(request.programs.unwrap_or_default());
        let outdated = configs.filter_map(|(station, config)| {
            let live = self.nodes.bindings.get(&StationId(station))?.live.as_ref()?;
            let current = Arc::ptr_eq(&live.config, config.as_ref()?);
            (!current || live.named != self.names.len()).then_some(station)
        });
        outdated.collect()
    }

    /// For a new revision of the station's configuration.
    pub(super) fn revise_programs(
        &mut self,
        station: StationId,
        request: CycleRequest<'_>,
    ) -> Option<ProgramConfig> {
        let data = request.programs?.get(station.index())?.clone()?;
        let binding = self.nodes.bindings.get_mut(&station)?;
        let live = binding.live.get_or_insert_with(|| {
            let (inbox, report) = (Inbox::new(Cycle(1)), DataReport::default());
            Box::new(Live { config: data.clone(), named: 0, inbox, report })
        });
        let unconfirmed = binding.unconfirmed.as_ref().and_then(|it| it.programs.as_ref());
        let lacks_hosts =
            live.named != self.names.len() || unconfirmed.is_some_and(|it| it.hosts.is_some());
        (live.config, live.named) = (data.clone(), self.names.len());

        let mut config = ProgramConfig::default();
        (config.name, config.data) = (self.names[station.index()].as_str().into(), data);
        config.hosts = lacks_hosts.then(|| self.hosts.of(&self.names));
        Some(config)
    }

    pub(super) fn handle_live_report(
        &mut self,
        station: StationId,
        report: Arc<Numbered<DataReport>>,
    ) {
        let Some(binding) = self.nodes.bindings.get_mut(&station) else { return };
        let Some(live) = &mut binding.live else { return };
        live.inbox.insert(report);
        while let Some(next) = live.inbox.pop(live.config.parameters.patience()) {
            live.report.merge(&next.body);
        }
        if let Some(missing) = live.inbox.poll_missing() {
            let path = self.nodes.list[binding.node].path;
            self.channel.send(self.cycle, &Packet::ReportsMissing(missing), [path]);
        }
    }

    /// Once in each cycle. A station that has reported nothing is taken to hold what it held.
    pub(super) fn take_live_reports(&mut self, stations: usize) -> Vec<Option<DataReport>> {
        let mut reports = vec![None; stations];
        for (station, binding) in &mut self.nodes.bindings {
            let Some(live) = &mut binding.live else { continue };
            live.inbox.tick();
            let report = std::mem::take(&mut live.report);
            (live.report.held, live.report.queue) = (report.held.clone(), report.queue);
            reports[station.index()] = Some(report);
        }
        reports
    }
}
