//! Finds the stations within range of each other.

use super::{Pair, Point, Space};
use crate::error::InputError;

/// The sorted pairs at most `range` apart. Refuses what would pass [`super::limits`].
pub fn pairs_in_range(
    _points: &[Point],
    _space: Space,
    _range: f64,
) -> Result<Vec<Pair>, InputError> {
    Err(InputError::new("positions are not supported yet"))
}
