//! A number for each cell of a set, such as the rank of a bid.

use crate::cells::Cells;
use serde::{Deserialize, Serialize, Serializer};

/// A byte for each cell of a set.
#[derive(Debug, Clone, Default, Eq, Serialize, Deserialize)]
#[serde(try_from = "(Cells, Box<[u8]>)")]
pub(crate) struct Marks(Cells, #[serde(serialize_with = "in_one_piece")] Box<[u8]>);

fn in_one_piece<S: Serializer>(marks: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(marks)
}

impl Marks {
    pub fn new(cells: Cells, mut mark: impl FnMut(u32) -> u8) -> Self {
        let mut numbers = cells.iter();
        Self(cells, (0..cells.count()).map(|_| numbers.next().map_or(0, &mut mark)).collect())
    }

    pub fn cells(&self) -> Cells {
        self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (u32, u8)> {
        self.0.iter().zip(self.1.iter().copied())
    }

    /// The cells that have `mark`.
    pub fn with(&self, mark: u8) -> Cells {
        if !self.1.contains(&mark) {
            return Cells::NONE;
        }
        self.iter().filter(|&(_, its)| its == mark).map(|(cell, _)| cell).collect()
    }

    pub fn remove(&mut self, cells: Cells) {
        if cells.covers(self.0) {
            *self = Self::default();
        } else if self.0.meets(cells) {
            let kept = self.iter().filter(|&(cell, _)| !cells.contains(cell));
            *self = Self(self.0 - cells, kept.map(|(_, mark)| mark).collect());
        }
    }
}

impl PartialEq for Marks {
    /// Most are empty, and a call of `memcmp` costs more than all the rest of comparing a note.
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0 && (self.is_empty() || self.1 == other.1)
    }
}

impl TryFrom<(Cells, Box<[u8]>)> for Marks {
    type Error = &'static str;

    fn try_from((cells, marks): (Cells, Box<[u8]>)) -> Result<Self, Self::Error> {
        let fits = cells.count() as usize == marks.len();
        fits.then_some(Self(cells, marks)).ok_or("each cell has one mark")
    }
}
