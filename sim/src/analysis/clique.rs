//! Theorem 4's resolution: enough slots for the largest clique of the square that holds a station.
//!
//! A chordal square gives its cliques away. In any other, finding them is NP-hard, so each station
//! gets an allowance of steps. Steps, not seconds, keep the result the same on every machine.

use super::rivals::{Rivals, Square, ones};
use super::{bounds, chordal};
use crate::graph::Graph;
use slotmesh_proto::Resolution;
use slotmesh_topology::count::agreeing;
use slotmesh_topology::parallel;

/// Each station's allowance is this, and an even share of [`SHARED_STEPS`].
const OWN_STEPS: u64 = 10_000;
const SHARED_STEPS: u64 = 1_000_000_000;
/// No search begins among more rivals, which also bounds its depth.
const MOST_RIVALS: u32 = 1_024;

/// The resolutions of Theorem 4, and how far they can be trusted.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Cliques {
    /// One for each of the graph's names.
    pub resolutions: Vec<Resolution>,
    /// None if the square is too large to tell.
    pub chordal: Option<bool>,
    /// The stations whose search was cut short. Their resolution may be finer than the theorem's,
    /// and is never coarser.
    pub cut_short: usize,
}

impl Cliques {
    /// With the usual allowance of steps.
    pub fn new(graph: &Graph) -> Self {
        Self::within(graph, OWN_STEPS + SHARED_STEPS / graph.station_count().max(1) as u64)
    }

    /// With an allowance of `steps` for each station.
    pub fn within(graph: &Graph, steps: u64) -> Self {
        let (square, count) = (Square::new(graph), graph.names().len());
        let mut sizes = vec![1; count];
        let chordal = chordal::test(&square, |station, earlier| {
            for &member in earlier.iter().chain([&station]) {
                sizes[member as usize] = (earlier.len() as u32 + 1).max(sizes[member as usize]);
            }
        });
        if chordal == Some(true) {
            let resolutions = sizes.into_iter().map(Resolution::holding).collect();
            return Self { resolutions, chordal, cut_short: 0 };
        }
        // The group behind a lower bound on one channel is a clique.
        let bounds = bounds::resolutions(graph, 1);
        let found = parallel::map_with(count, Search::default, |search, station| {
            let known = bounds[station].lower.max(Resolution::holding(sizes[station]));
            search.resolution(&square, station as u32, known, steps)
        });
        let cut_short = found.iter().filter(|found| found.is_err()).count();
        let resolutions = found.into_iter().map(|(Ok(found) | Err(found))| found).collect();
        Self { resolutions, chordal, cut_short }
    }

    /// Why Theorem 4 does not vouch for these resolutions, if it does not.
    pub fn caveat(&self) -> Option<String> {
        let mut caveat = String::from(match self.chordal {
            Some(true) => return None,
            Some(false) => "the square is not chordal",
            None => "the square is too large to test for chordality",
        });
        caveat += ", so Theorem 4 does not promise a schedule at the clique resolution";
        if self.cut_short > 0 {
            let take = agreeing(self.cut_short, "station, which takes", "stations, which take");
            caveat += &format!("; the clique search hit its limit at {take} an upper estimate");
        }
        Some(caveat)
    }
}

/// Branch and bound among one station's rivals, with a greedy colouring as the bound.
#[derive(Default)]
struct Search {
    rivals: Rivals,
    members: Vec<u32>,
    /// For each member, `width` words that say which others are its rivals.
    matrix: Vec<u64>,
    width: usize,
    steps_left: u64,
}

impl Search {
    /// From `known` upwards. If the steps run out, the error is a resolution that surely suffices.
    fn resolution(
        &mut self,
        square: &Square<'_>,
        station: u32,
        mut known: Resolution,
        steps: u64,
    ) -> Result<Resolution, Resolution> {
        square.find(station, &mut self.rivals);
        let count = self.rivals.count();
        let mut most = Resolution::holding(count + 1);
        if known >= most {
            return Ok(most);
        }
        self.steps_left = steps;
        self.fill_matrix(square, count).ok_or(most)?;
        let mut all = vec![0; self.width];
        (0..count as usize).for_each(|at| all[at / 64] |= 1 << (at % 64));
        let colours = self.colour(&all).ok_or(most)?.last().map_or(0, |&(_, colour)| colour);
        most = Resolution::holding(colours + 1);
        // Only a power of two matters: the station and that many rivals need one more bit.
        while known < most && self.has_clique(all.clone(), known.slot_count()).ok_or(most)? {
            known = known.finer();
        }
        Ok(known)
    }

    fn spend(&mut self, steps: u64) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(steps)?;
        Some(())
    }

    fn fill_matrix(&mut self, square: &Square<'_>, count: u32) -> Option<()> {
        (count <= MOST_RIVALS).then_some(())?;
        self.spend(u64::from(count * count))?;
        self.members.clear();
        self.members.extend(self.rivals.iter());
        self.width = self.members.len().div_ceil(64);
        self.matrix.clear();
        for at in 0..self.members.len() {
            self.rivals.steps = 0;
            square.find(self.members[at], &mut self.rivals);
            self.spend(self.rivals.steps)?;
            let bit = |word: u64, &other: &u32| word << 1 | u64::from(self.rivals.contains(other));
            self.matrix.extend(self.members.chunks(64).map(|part| part.iter().rev().fold(0, bit)));
        }
        Some(())
    }

    fn row(&self, member: usize) -> &[u64] {
        &self.matrix[member * self.width..][..self.width]
    }

    /// Each of `set` with its colour, from 1 up. A clique has no two members of one colour.
    fn colour(&mut self, set: &[u64]) -> Option<Vec<(usize, u32)>> {
        let (mut left, mut coloured, mut colour) = (set.to_vec(), Vec::new(), 0);
        let mut free = Vec::new();
        while left.iter().any(|&word| word != 0) {
            colour += 1;
            free.clone_from(&left);
            for word in 0..self.width {
                while let Some(bit) = ones(free[word]).next() {
                    let member = word * 64 + bit as usize;
                    left[word] &= !(1 << bit);
                    free[word] &= !(1 << bit);
                    free.iter_mut().zip(self.row(member)).for_each(|(free, row)| *free &= !row);
                    coloured.push((member, colour));
                }
            }
        }
        self.spend((coloured.len() as u64 + 4) * (self.width as u64 + 4))?;
        Some(coloured)
    }

    /// Whether `size` of `set` are all rivals of each other. None if the steps run out.
    fn has_clique(&mut self, mut set: Vec<u64>, size: u32) -> Option<bool> {
        if size == 0 {
            return Some(true);
        }
        let coloured = self.colour(&set)?;
        for &(member, _) in coloured.iter().rev().take_while(|&&(_, colour)| colour >= size) {
            let shared = set.iter().zip(self.row(member)).map(|(set, row)| set & row).collect();
            if self.has_clique(shared, size - 1)? {
                return Some(true);
            }
            set[member / 64] &= !(1 << (member % 64));
        }
        Some(false)
    }
}
