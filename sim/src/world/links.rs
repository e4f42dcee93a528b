//! Works out who hears whom, and who sends to whom.

use super::{Direction, World};
use crate::error::InputError;
use crate::graph::{Graph, Rows};
use slotmesh_proto::chance::{Purpose, draw};
use slotmesh_topology::spatial::pairs_in_range;
use slotmesh_topology::{Links, Pair, limits};
use std::borrow::Cow;
use std::sync::Arc;

impl World {
    /// Refuses a network that the changes since the last commit have taken beyond the limits.
    pub(crate) fn check_limits(&self) -> Result<(), InputError> {
        if self.names.len() > limits::STATIONS {
            return Err(limits::exceeded(limits::STATIONS, "stations", "let fewer join"));
        }
        // No smaller network can pass a limit.
        if self.rewired && self.names.len() > limits::PEERS {
            self.build_graph().map(drop)
        } else {
            Ok(())
        }
    }

    pub(super) fn build_graph(&self) -> Result<Graph, InputError> {
        let count = self.names.len();
        let present: Vec<bool> = self.joined.iter().map(Option::is_some).collect();
        let works = |&(a, b): &Direction| {
            present[a as usize] && present[b as usize] && self.side(a) == self.side(b)
        };
        let medium = self.radio.as_ref().map(|radio| self.build_medium(radio)).transpose()?;
        let mut pairs =
            medium.as_ref().map_or_else(|| self.base_pairs(), |it| Ok(it.peers().into()))?;
        let mut symmetric = true;
        // The medium has taken the events in already.
        let hears = if self.forced.is_empty() || medium.is_some() {
            if present.contains(&false) || !self.sides.is_empty() {
                pairs.to_mut().retain(works);
            }
            Rows::both_ways(count, &pairs)
        } else {
            let natural = pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            let natural = natural.filter(|direction| !self.forced.contains_key(direction));
            let added = self.forced.iter().filter(|&(_, &up)| up).map(|(&direction, _)| direction);
            let mut arcs: Vec<Direction> = natural.chain(added).filter(works).collect();
            arcs.sort_unstable();
            symmetric =
                self.forced.iter().all(|(&(a, b), up)| self.forced.get(&(b, a)) == Some(up));
            Rows::new(count, arcs.iter().map(|&(from, to)| (to, from)))
        };

        let mut graph = Graph::from_hearing(self.names.clone(), present, hears, symmetric);
        (graph.positions, graph.space) = (self.positions.clone(), self.space);
        graph.medium = medium.map(Arc::new);
        if let Some(hub) = graph.stations().find(|&at| graph.hears(at).len() > limits::PEERS) {
            let what = format!("peers at station `{}`", graph.name(hub));
            return Err(limits::exceeded(limits::PEERS, &what, "give it fewer links"));
        }
        if self.multicast.is_some() || !self.listed_receivers.is_empty() {
            graph = graph.multicasting(|from, to| self.wants(from, to));
        }
        Ok(if self.settings.one_tuner { graph.with_one_tuner() } else { graph })
    }

    pub(super) fn side(&self, station: u32) -> u32 {
        self.sides.get(&station).copied().unwrap_or(0)
    }

    fn base_pairs(&self) -> Result<Cow<'_, [Pair]>, InputError> {
        match (&*self.links, &self.positions) {
            (Links::Listed(pairs), _) => Ok(pairs.into()),
            (&Links::InRange(range), Some(points)) => {
                pairs_in_range(points, self.space, range).map(Into::into)
            }
            (Links::InRange(_), None) => Ok(Cow::default()),
        }
    }

    /// A hash of the pair decides, so a link that comes back is a receiver again or again not.
    fn wants(&self, from: u32, to: u32) -> bool {
        match (self.listed_receivers.get(&from), self.multicast) {
            (Some(listed), _) => listed.binary_search(&to).is_ok(),
            (None, Some(q)) => {
                draw(self.seed, Purpose::Receivers, [from.into(), to.into()]) < q.get()
            }
            (None, None) => true,
        }
    }

    /// Whether the two are peers whenever both are present and no partition parts them.
    pub(super) fn are_peers(&self, a: u32, b: u32) -> bool {
        if let Some(radio) = &self.radio {
            return a != b && self.hears_well(radio, a, b) && self.hears_well(radio, b, a);
        }
        let natural = match (&*self.links, &self.positions) {
            (Links::Listed(pairs), _) => pairs.binary_search(&(a.min(b), a.max(b))).is_ok(),
            (&Links::InRange(range), Some(points)) => {
                let ends = [points[a as usize], points[b as usize]];
                pairs_in_range(&ends, self.space, range).is_ok_and(|pairs| !pairs.is_empty())
            }
            (Links::InRange(_), None) => false,
        };
        let up = |direction| self.forced.get(&direction).copied().unwrap_or(natural);
        a != b && up((a, b)) && up((b, a))
    }
}
