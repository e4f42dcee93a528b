//! The limit on ids, wherever a scenario gives one.

use super::{Arrival, Change, Flow, FlowName, Scenario, Targets};
use slotmesh_proto::Protocol;
use slotmesh_topology::error::InputError;
use slotmesh_topology::limits::ID_BYTES;
use slotmesh_topology::name::{Name, printable};

/// So much of an id that is too long is quoted.
const QUOTED_CHARS: usize = 20;

impl Scenario {
    /// Refuses an id that is empty or too long, at its line.
    #[doc(hidden)]
    pub fn check_ids(&self) -> Result<(), InputError> {
        let locate = |path: &[&str], at: usize, error| {
            self.locate(&[path, &[&at.to_string()]].concat(), error)
        };
        for (at, link) in self.topology.links.iter().flatten().enumerate() {
            check(link).map_err(|error| locate(&["topology", "links"], at, error))?;
        }
        for (at, id) in self.topology.stations.iter().flatten().enumerate() {
            check([id]).map_err(|error| locate(&["topology", "stations"], at, error))?;
        }
        for (id, receivers) in &self.traffic.receivers {
            let path = ["traffic", "receivers", id.as_str()];
            check(receivers.iter().chain([id])).map_err(|error| self.locate(&path, error))?;
        }
        for id in self.radio.iter().flat_map(|radio| radio.powers.keys()) {
            check([id]).map_err(|error| self.locate(&["radio", "powers", id.as_str()], error))?;
        }
        // Other protocols ignore a schedule.
        if self.protocol.name == Protocol::Fixed {
            for (id, _) in self.schedule.iter().flatten() {
                check([id]).map_err(|error| self.locate(&["schedule", id.as_str()], error))?;
            }
            for (id, unicast) in &self.unicast {
                let path = ["unicast", id.as_str()];
                check(unicast.to.iter().chain([id])).map_err(|error| self.locate(&path, error))?;
            }
        }
        for (at, flow) in self.flows.iter().enumerate() {
            check(flow_ids(flow)).map_err(|error| locate(&["flows"], at, error))?;
        }
        for (at, event) in self.events.iter().enumerate() {
            check(ids(&event.change)).map_err(|error| locate(&["events"], at, error))?;
        }
        Ok(())
    }
}

fn check<'a>(ids: impl IntoIterator<Item = &'a Name>) -> Result<(), InputError> {
    let mut ids = ids.into_iter().map(Name::as_str);
    let Some(id) = ids.find(|id| !(1..=ID_BYTES).contains(&id.len())) else { return Ok(()) };
    let start = printable(&id.chars().take(QUOTED_CHARS).collect::<String>());
    let fault = match id.len() {
        0 => "an id is empty".into(),
        bytes => format!("the id that begins `{start}` has {bytes} bytes"),
    };
    Err(InputError::new(format!("{fault}; a station needs an id of 1 to {ID_BYTES} bytes")))
}

fn flow_ids(flow: &Flow) -> Vec<&Name> {
    [&flow.name, &flow.from, &flow.to].into_iter().flatten().collect()
}

fn ids(change: &Change) -> Vec<&Name> {
    match change {
        Change::LinkUp(ends)
        | Change::LinkDown(ends)
        | Change::OneWayUp(ends)
        | Change::OneWayDown(ends) => ends.iter().collect(),
        Change::LinkLoss { from, to, .. } => vec![from, to],
        Change::Join(Arrival { station, peers: others, .. })
        | Change::Receivers { station, to: others } => others.iter().chain([station]).collect(),
        Change::Leave(station)
        | Change::Move { station, .. }
        | Change::Place { station, .. }
        | Change::Scramble(Targets::One(station)) => vec![station],
        Change::Partition(all) | Change::Scramble(Targets::Several(all)) => all.iter().collect(),
        Change::StartFlow(flow) => flow_ids(flow),
        Change::StopFlow(FlowName(name)) => vec![name],
        Change::Heal(_) | Change::Loss(_) | Change::LinkModel(_) | Change::Scramble(_) => {
            Vec::new()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_holds_in_a_schedule_and_among_the_powers() {
        let long = "x".repeat(ID_BYTES + 1);
        for entry in [
            format!("radio.powers.{long} = 0"),
            format!("schedule.{long} = []"),
            format!("unicast.{long} = {{ to = [], slots = [] }}"),
            format!("unicast.a = {{ to = ['{long}'], slots = [] }}"),
        ] {
            let scenario = Scenario::parse(&format!("protocol.name = 'fixed'\n{entry}")).unwrap();
            let error = scenario.check_ids().unwrap_err();
            assert!(error.cause.contains("has 1025 bytes") && error.line == Some(2), "{error}");
        }
    }
}
