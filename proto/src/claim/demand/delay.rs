//! The cells that shorten a packet's wait the most. Where packets come at any time they are spread
//! over the cycle, and where packets come at one time they follow it.

use super::runs::Runs;
use crate::cells::{CELLS, Cells};

/// Each new arrival takes this part of the weight from the earlier ones.
const FADING: f32 = 1.0 / 64.0;
/// Before any packet has come, all cells together weigh as much as this many.
const PRIOR: f32 = 2.0;
/// The most timely runs of one station. Each must cut the mean wait by so many cells.
const MOST: u32 = 4;
const WORTHWHILE: f32 = 3.0;
/// A run that it holds counts as this much better than it is.
const LEANING: f32 = 2.0;

/// In which cells packets have come.
#[derive(Debug, Clone)]
pub(crate) struct Arrivals([f32; CELLS]);

impl Default for Arrivals {
    fn default() -> Self {
        Self([PRIOR / CELLS as f32; CELLS])
    }
}

impl Arrivals {
    pub fn add(&mut self, cells: u128) {
        if cells != 0 {
            let kept = 1.0 / (1.0 + FADING * cells.count_ones() as f32);
            for (cell, weight) in self.0.iter_mut().enumerate() {
                // Kept from the smallest floats, which are slow.
                *weight = (*weight * kept).max(1e-6) + (cells >> cell & 1) as f32;
            }
        }
    }

    /// The best of the runs in `open`, for a station that has `certain` anyway. It leans to those in
    /// `held`, so that chance does not make it move.
    pub fn timely(&self, runs: Runs, certain: Cells, open: Cells, held: Cells) -> Cells {
        let (total, mut chosen) = (self.0.iter().sum::<f32>(), Cells::NONE);
        for _ in 0..MOST {
            let savings = self.savings(certain | chosen);
            let worth = |run: Cells| {
                let saving = run.iter().map(|cell| savings[cell as usize]).fold(0.0, f32::max);
                saving / total * if held.covers(run) { LEANING } else { 1.0 }
            };
            let rated = runs.within(open - certain - chosen).map(|run| (worth(run), run));
            match rated.max_by(|a, b| a.0.total_cmp(&b.0)) {
                Some((worth, run)) if worth >= WORTHWHILE => chosen |= run,
                _ => break,
            }
        }
        chosen
    }

    /// For each cell: the waiting that it would save a station that has `cells`, summed over arrivals.
    fn savings(&self, cells: Cells) -> [f32; CELLS] {
        let (mut savings, starts) = ([0.0; CELLS], cells.iter().map(|cell| cell as usize));
        let ends = cells.iter().skip(1).chain(cells.iter().take(1).map(|it| it + CELLS as u32));
        for (start, end) in starts.zip(ends.map(|cell| cell as usize)) {
            let mut waiting = 0.0;
            for cell in start + 1..end {
                waiting += self.0[cell % CELLS];
                savings[cell % CELLS] = waiting * (end - cell) as f32;
            }
        }
        savings
    }
}
