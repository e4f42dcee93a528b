//! What there is to say of a scenario, for people.

use super::{Change, Event, Network, Scenario};
use slotmesh_proto::LinkModel;
use std::path::Path;

impl Scenario {
    /// Names its file, and its topology file or generator. Folders are left out, as a report gets
    /// passed on.
    pub fn input_name(&self) -> String {
        let name = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
        let own = self.source.as_ref().and_then(|source| name(source.path.as_ref()?));
        let network = match &self.topology {
            Network { file: Some(file), .. } => name(file).unwrap_or_default(),
            Network { poisson: Some(it), .. } => {
                format!("Poisson network of side {}, density {}", it.side.get(), it.density.get())
            }
            Network { grid: Some(it), .. } => {
                format!("grid of {} by {}", it.rows.get(), it.columns.get())
            }
            Network { line: Some(it), .. } => format!("line of {}", it.stations.get()),
            Network { ring: Some(it), .. } => format!("ring of {}", it.stations.get()),
            Network { star: Some(it), .. } => format!("star of {} leaves", it.leaves.get()),
            _ => "listed links".into(),
        };
        own.map_or(network.clone(), |own| format!("{own} ({network})"))
    }

    /// Whether any setting or event loses, delays, repeats or reorders messages.
    #[doc(hidden)]
    pub fn impairs_links(&self) -> bool {
        self.link != LinkModel::default()
            || self.topology.measured_loss
            || self.events.iter().any(|event| sets_link_model(&event.change))
    }

    /// A note, if it has a link model that its protocol makes no use of.
    #[doc(hidden)]
    pub fn unused_link_model(&self) -> Option<String> {
        let starts_flow = |event: &Event| matches!(event.change, Change::StartFlow(_));
        let unused = self.impairs_links() && !self.events.iter().any(starts_flow);
        self.without_messages()
            .filter(|_| unused && self.flows.is_empty() && self.programs.is_none())
    }

    /// A note, if `change` sets a link model that is of no use in a run without flows.
    #[doc(hidden)]
    pub fn unused_change(&self, change: &Change) -> Option<String> {
        self.without_messages().filter(|_| sets_link_model(change))
    }

    fn without_messages(&self) -> Option<String> {
        let name = self.protocol.name;
        let unused = "so loss, delay and the rest of the link model are not used";
        (!name.speaks()).then(|| format!("{name} sends no control messages, {unused}"))
    }
}

fn sets_link_model(change: &Change) -> bool {
    matches!(change, Change::Loss(_) | Change::LinkLoss { .. } | Change::LinkModel(_))
}
