//! Moves stations that would hide each other just far enough apart.

use super::Spot;

const ROUNDS: usize = 30;
/// In radians. Stations at one spot leave it in directions this far apart, as a sunflower's seeds do.
const GOLDEN_ANGLE: f64 = 2.399_963;

/// The median distance from a station to the one nearest to it.
pub(super) fn typical_gap(spots: &[Spot]) -> f64 {
    let nearest = |(at, [x0, y0]): (usize, &Spot)| {
        let others = spots[..at].iter().chain(&spots[at + 1..]);
        others.map(|[x, y]| (x - x0).powi(2) + (y - y0).powi(2)).fold(f64::INFINITY, f64::min)
    };
    let mut squares: Vec<f64> = spots.iter().enumerate().map(nearest).collect();
    squares.sort_by(f64::total_cmp);
    squares.get(squares.len() / 2).map_or(f64::INFINITY, |square| square.sqrt())
}

pub(super) fn apart(spots: &mut [Spot], gap: f64) {
    let mut order: Vec<usize> = (0..spots.len()).collect();
    for _ in 0..ROUNDS {
        order.sort_by(|&a, &b| spots[a][0].total_cmp(&spots[b][0]));
        let lefts: Vec<f64> = order.iter().map(|&at| spots[at][0]).collect();
        let mut moved = false;
        for (rank, &a) in order.iter().enumerate() {
            let near = lefts[rank..].partition_point(|left| left - lefts[rank] < gap);
            for &b in order[rank..rank + near].iter().skip(1) {
                let [x, y] = [0, 1].map(|axis| spots[b][axis] - spots[a][axis]);
                if x * x + y * y >= 0.9 * gap * gap {
                    continue;
                }
                // In one row they could only jostle, so one steps out of it.
                let y = if y == 0.0 { 0.5 * x * if b % 2 == 0 { 1.0 } else { -1.0 } } else { y };
                let distance = (x * x + y * y).sqrt();
                let (sin, cos) = match distance > 1e-9 {
                    true => (y / distance, x / distance),
                    false => libm::sincos(GOLDEN_ANGLE * b as f64),
                };
                let push = (gap - distance) / 2.0;
                spots[a] = [spots[a][0] - cos * push, spots[a][1] - sin * push];
                spots[b] = [spots[b][0] + cos * push, spots[b][1] + sin * push];
                moved = true;
            }
        }
        if !moved {
            return;
        }
    }
}
