//! The clique rule. No station can learn Theorem 4's resolution from its messages, so it is told.

use super::Update;
use crate::analysis::clique::Cliques;
use crate::graph::Graph;
use slotmesh_proto::{Protocol, Resolution, ResolutionRule, Settings};

#[derive(Debug, Clone, Default)]
pub(super) struct Given {
    /// Empty under any other rule.
    resolutions: Vec<Resolution>,
    /// The kinds of caveat already told: whether the square was chordal, and a search cut short.
    told: Vec<(Option<bool>, bool)>,
}

impl Given {
    pub fn of(&self, station: u32) -> Option<Resolution> {
        self.resolutions.get(station as usize).copied()
    }

    /// A link can change the cliques of stations that are not at its ends, so they are touched too.
    pub fn follow(&mut self, graph: &Graph, settings: &Settings, update: &mut Update) {
        let wanted =
            settings.name == Protocol::Vote && settings.resolution == ResolutionRule::Clique;
        if !wanted || !update.rewired {
            return;
        }
        let cliques = Cliques::new(graph);
        let changed = |&at: &u32| self.of(at) != Some(cliques.resolutions[at as usize]);
        update.touched.extend(graph.stations().filter(changed));
        let kind = (cliques.chordal, cliques.cut_short > 0);
        if !self.told.contains(&kind) {
            self.told.push(kind);
            update.caveat = cliques.caveat();
        }
        self.resolutions = cliques.resolutions;
    }
}
