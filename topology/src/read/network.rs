//! Collects stations and links under the rules that all formats share.

use super::wording::{quoted, tally};
use super::{Result, degrees};
use crate::error::InputError;
use crate::name::Name;
use crate::{Links, Pair, Point, Space, Topology, limits};
use std::collections::HashMap;

/// Links are tidied whenever their number has doubled, so that a limit is noticed early.
const FIRST_TIDYING: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Network {
    names: Vec<Name>,
    indices: HashMap<Name, u32>,
    /// May be shorter than `names`.
    places: Vec<Option<Point>>,
    pairs: Vec<Pair>,
    tidy: usize,
    listed: usize,
    self_loops: usize,
    repeated_stations: usize,
    undeclared: usize,
    second_places: usize,
    /// Stations with coordinates that cannot be drawn.
    unusable_places: usize,
    pub(super) space: Space,
    pub(super) notes: Vec<String>,
}

impl Network {
    pub(super) fn len(&self) -> usize {
        self.names.len()
    }

    pub(super) fn find(&self, id: &str) -> Option<u32> {
        self.indices.get(id).copied()
    }

    /// The index of a station, which is added if it is new.
    pub(super) fn station(&mut self, id: &str) -> Result<u32> {
        if let Some(index) = self.find(id) {
            return Ok(index);
        }
        if id.trim().is_empty() {
            return Err(InputError::new("a station's id is empty; give one, or remove the entry"));
        }
        if id.len() > limits::ID_BYTES {
            return Err(limits::exceeded(limits::ID_BYTES, "bytes in an id", "shorten it"));
        }
        limits::check_stations(self.len() + 1)?;
        let (name, index) = (Name::from(id), self.len() as u32);
        self.indices.insert(name.clone(), index);
        self.names.push(name);
        Ok(index)
    }

    /// An entry in a list of stations, which should name each once.
    pub(super) fn declare(&mut self, id: &str, place: Option<Point>) -> Result<u32> {
        let known = self.len();
        let station = self.station(id)?;
        self.repeated_stations += usize::from(self.len() == known);
        if let Some(place) = place {
            self.place(station, place)?;
        }
        Ok(station)
    }

    pub(super) fn place(&mut self, station: u32, place: Point) -> Result<()> {
        self.places.resize(self.len(), None);
        if *self.places[station as usize].get_or_insert(place) == place {
            return Ok(());
        }
        Err(InputError::new(format!(
            "station {} already has another position; give each station one id and one position",
            quoted(self.names[station as usize].as_str())
        )))
    }

    /// A place beside listed links, which is never a reason to refuse. The first decides the space.
    pub(super) fn draw_at(&mut self, station: u32, (space, place): (Space, Point)) {
        let is_placeholder = space == Space::Sphere && degrees::is_placeholder(&place);
        if self.places.is_empty() && !is_placeholder {
            self.space = space;
        }
        if space != self.space || is_placeholder {
            self.unusable_places += 1;
        } else if self.place(station, place).is_err() {
            self.second_places += 1;
        }
    }

    /// As [`Self::draw_at`], for a place that may be absent, or present and invalid.
    pub(super) fn draw(&mut self, station: u32, place: Option<Option<(Space, Point)>>) {
        match place {
            Some(Some(place)) => self.draw_at(station, place),
            Some(None) => self.unusable_places += 1,
            None => {}
        }
    }

    /// A link's end, in a format that should have declared it.
    pub(super) fn end(&mut self, id: &str) -> Result<u32> {
        let known = self.len();
        let station = self.station(id)?;
        self.undeclared += self.len() - known;
        Ok(station)
    }

    pub(super) fn link(&mut self, a: u32, b: u32) -> Result<()> {
        if a == b {
            self.self_loops += 1;
        } else {
            self.listed += 1;
            self.pairs.push((a.min(b), a.max(b)));
        }
        limits::check_listed_links(self.listed + self.self_loops)?;
        if self.pairs.len() > FIRST_TIDYING.max(2 * self.tidy) {
            self.tidy_links()?;
        }
        Ok(())
    }

    /// Calls the stations by their `labels`, if each has its own. `key` is what the file calls one.
    pub(super) fn rename(&mut self, labels: Vec<Option<String>>, key: &str) {
        let mut renamed = Self::default();
        let are_ids = labels.iter().flatten().all(|label| renamed.station(label).is_ok());
        if are_ids && renamed.len() == self.len() && labels.len() == self.len() {
            (self.names, self.indices) = (renamed.names, renamed.indices);
        } else if labels.iter().any(Option::is_some) {
            self.notes.push(format!("kept the ids, as not every station has its own `{key}`"));
        }
    }

    fn tidy_links(&mut self) -> Result<()> {
        self.pairs.sort_unstable();
        self.pairs.dedup();
        self.tidy = self.pairs.len();
        if self.tidy > limits::LINKS {
            return Err(limits::exceeded(limits::LINKS, "links", limits::USE_A_PART));
        }
        let mut peers = vec![0_u32; self.len()];
        for station in self.pairs.iter().flat_map(|&(a, b)| [a as usize, b as usize]) {
            peers[station] += 1;
            if peers[station] as usize > limits::PEERS {
                let what = format!("peers for station {}", quoted(self.names[station].as_str()));
                return Err(limits::exceeded(limits::PEERS, &what, "remove some of its links"));
            }
        }
        Ok(())
    }

    /// The topology with the links that were listed.
    pub(super) fn listed(mut self) -> Result<Topology> {
        self.tidy_links()?;
        let pairs = std::mem::take(&mut self.pairs);
        self.notes.extend(tally("dropped", self.listed - pairs.len(), "repeated link", ""));
        self.notes.extend(tally("dropped", self.self_loops, "self-loop", ""));
        self.notes.extend(tally("added", self.undeclared, "station", "that only links name"));
        self.notes.extend(tally("ignored", self.unusable_places, "invalid position", ""));
        self.notes.extend(tally("ignored", self.second_places, "further position", "of a station"));
        self.notes.extend(pairs.is_empty().then(|| "found no links".into()));
        self.finish(Links::Listed(pairs))
    }

    /// The topology of stations that all have a place.
    pub(super) fn in_range(self, range: f64) -> Result<Topology> {
        self.finish(Links::InRange(range))
    }

    fn finish(mut self, links: Links) -> Result<Topology> {
        if self.names.is_empty() {
            return Err(no_stations());
        }
        drop(self.indices);
        self.notes.extend(tally("dropped", self.repeated_stations, "repeated station", ""));
        self.places.resize(self.names.len(), None);
        let positions: Option<Vec<Point>> = self.places.into_iter().collect();
        let space = if positions.is_some() { self.space } else { Space::Plane };
        Ok(Topology { positions, space, notes: self.notes, ..Topology::new(self.names, links) })
    }
}

pub(super) fn no_stations() -> InputError {
    InputError::new("the file holds no stations; list links or positions in it")
}
