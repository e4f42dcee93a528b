//! How many sets have each cell.

use crate::cells::{CELLS, Cells};
use crate::marks::Marks;
use serde::{Deserialize, Serialize, Serializer};

/// The bits of each byte, as a byte each.
static BITS: [[u8; 8]; 256] = {
    let (mut bits, mut at) = ([[0; 8]; 256], 0);
    while at < 256 * 8 {
        bits[at / 8][at % 8] = ((at / 8) >> (at % 8)) as u8 & 1;
        at += 1;
    }
    bits
};

/// On the wire they are [`Marks`]. In memory every cell has a place, so that many are added at once.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
#[serde(from = "Marks")]
pub(crate) struct Counts {
    cells: Cells,
    /// None without cells.
    counts: Option<Box<[u8; CELLS]>>,
}

impl Counts {
    /// A count stops at 255.
    pub fn of(sets: impl Iterator<Item = Cells>) -> Self {
        let mut all = Self::default();
        for set in sets.filter(|set| !set.is_empty()) {
            let bits = set.bitmap().map(|byte| BITS[usize::from(byte)]);
            for (count, &bit) in all.include(set).iter_mut().zip(bits.as_flattened()) {
                *count = count.saturating_add(bit);
            }
        }
        all
    }

    fn include(&mut self, cells: Cells) -> &mut [u8; CELLS] {
        self.cells |= cells;
        self.counts.get_or_insert_with(|| Box::new([0; CELLS]))
    }

    pub fn add_to(&self, sums: &mut [u32; CELLS]) {
        if let Some(counts) = self.counts.as_deref() {
            sums.iter_mut().zip(counts).for_each(|(sum, &count)| *sum += u32::from(count));
        }
    }
}

impl From<Marks> for Counts {
    fn from(marks: Marks) -> Self {
        let mut all = Self::default();
        marks.iter().for_each(|(cell, count)| all.include(Cells::one(cell))[cell as usize] = count);
        all
    }
}

impl Serialize for Counts {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let marks = |counts: &[u8; CELLS]| Marks::new(self.cells, |cell| counts[cell as usize]);
        self.counts.as_deref().map(marks).unwrap_or_default().serialize(serializer)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::codec;

    #[test]
    fn counts_stop_at_255_and_travel_as_marks() {
        let some: Cells = [0, 9, 127].into_iter().collect();
        let counts = Counts::of([some, some].into_iter().chain([Cells::one(9); 300]));
        let marks = Marks::new(some, |cell| if cell == 9 { 255 } else { 2 });
        let (mut bytes, mut expected) = (Vec::new(), Vec::new());
        codec::append(&counts, &mut bytes).unwrap();
        codec::append(&marks, &mut expected).unwrap();
        assert_eq!(bytes, expected);
        assert_eq!(codec::take(&mut &bytes[..]), Some(counts));
    }
}
