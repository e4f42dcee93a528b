//! A layout in which distance is hops, by the method of Zheng, Pawar and Goodman ("Graph Drawing by
//! Stochastic Gradient Descent") on a sample of the pairs. The same graph gets the same layout.

use super::{Extent, ROOM, Spot};
use slotmesh_proto::chance::{Purpose, Stream};

/// Each station is held in place by this many of its nearest, and this many drawn from the rest.
const NEAR: usize = 30;
const FAR: usize = 30;
const ROUNDS: u32 = 40;
/// Between the parts of a network, in hops.
const MARGIN: f64 = 1.0;

/// Two stations that want to be `hops` apart.
struct Spring {
    ends: [usize; 2],
    hops: f64,
    weight: f64,
}

/// `links` lists each station's neighbours, both ways.
pub(super) fn lay_out(links: &[Vec<usize>]) -> Vec<Spot> {
    let mut chance = Stream::new(0, Purpose::Placement, 0);
    let mut spots: Vec<Spot> = links.iter().map(|_| [chance.unit(), chance.unit()]).collect();
    let mut parts: Vec<Vec<usize>> = Vec::new();
    let mut done = vec![false; links.len()];
    for first in 0..links.len() {
        if !done[first] {
            let part: Vec<usize> = reach(links, first).into_iter().map(|(at, _)| at).collect();
            part.iter().for_each(|&at| done[at] = true);
            relax(&mut spots, springs(links, &part, &mut chance), &mut chance);
            lay_flat(&mut spots, &part);
            parts.push(part);
        }
    }
    pack(&mut spots, parts);
    spots
}

/// The stations that `from` reaches and their hops, the nearest first.
fn reach(links: &[Vec<usize>], from: usize) -> Vec<(usize, u32)> {
    let (mut order, mut seen, mut next) = (vec![(from, 0)], vec![false; links.len()], 0);
    seen[from] = true;
    while let Some(&(station, hops)) = order.get(next) {
        let new = links[station].iter().filter(|&&peer| !std::mem::replace(&mut seen[peer], true));
        order.extend(new.map(|&peer| (peer, hops + 1)));
        next += 1;
    }
    order
}

fn springs(links: &[Vec<usize>], part: &[usize], chance: &mut Stream) -> Vec<Spring> {
    let mut springs = Vec::new();
    for &from in part {
        let others = reach(links, from).split_off(1);
        let all = others.len() <= 4 * (NEAR + FAR);
        let (near, far) = others.split_at(if all { others.len() } else { NEAR });
        let spring = |(to, hops): (usize, u32), stands_for: f64| {
            let hops = f64::from(hops);
            Spring { ends: [from, to], hops, weight: stands_for / (hops * hops) }
        };
        springs.extend(near.iter().map(|&other| spring(other, 1.0)));
        let drawn = (0..FAR).filter_map(|_| chance.pick(far));
        springs.extend(drawn.map(|other| spring(other, (far.len() as f64 / FAR as f64).sqrt())));
    }
    springs
}

fn relax(spots: &mut [Spot], mut springs: Vec<Spring>, chance: &mut Stream) {
    let first = springs.iter().map(|spring| 1.0 / spring.weight).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let step = first * libm::pow(0.02 / first, f64::from(round) / f64::from(ROUNDS - 1));
        for at in 1..springs.len() {
            springs.swap(at, chance.below(at as u32 + 1) as usize);
        }
        for &Spring { ends: [a, b], hops, weight } in &springs {
            let [x, y] = [0, 1].map(|axis| spots[a][axis] - spots[b][axis]);
            let distance = (x * x + y * y).sqrt().max(1e-9);
            let pull = (step * weight).min(1.0) * (distance - hops) / (2.0 * distance);
            spots[a] = [spots[a][0] - pull * x, spots[a][1] - pull * y];
            spots[b] = [spots[b][0] + pull * x, spots[b][1] + pull * y];
        }
    }
}

/// Turns `part` so that it is longest from left to right.
fn lay_flat(spots: &mut [Spot], part: &[usize]) {
    let mean = |f: &dyn Fn(Spot) -> f64| {
        part.iter().map(|&at| f(spots[at])).sum::<f64>() / part.len() as f64
    };
    let (x0, y0) = (mean(&|[x, _]| x), mean(&|[_, y]| y));
    let skew = mean(&|[x, y]| 2.0 * (x - x0) * (y - y0));
    let spread = mean(&|[x, y]| (x - x0).powi(2) - (y - y0).powi(2));
    let (sin, cos) = libm::sincos(libm::atan2(skew, spread) / 2.0);
    for &at in part {
        let [x, y] = spots[at];
        spots[at] = [x * cos + y * sin, y * cos - x * sin];
    }
}

/// Sets the parts side by side on shelves, the tallest first.
fn pack(spots: &mut [Spot], parts: Vec<Vec<usize>>) {
    let boxed = |part: Vec<usize>| (Extent::of(part.iter().map(|&at| spots[at])), part);
    let mut parts: Vec<_> = parts.into_iter().map(boxed).collect();
    parts.sort_by(|a, b| b.0.size()[1].total_cmp(&a.0.size()[1]));
    let sizes = || parts.iter().map(|(extent, _)| extent.size().map(|side| side + MARGIN));
    let area: f64 = sizes().map(|[width, height]| width * height).sum();
    let shelf = sizes().map(|[width, _]| width).fold((area * ROOM[0] / ROOM[1]).sqrt(), f64::max);
    let (mut corner, mut bottom) = ([0.0; 2], 0.0_f64);
    for ((Extent(least, _), part), [width, height]) in parts.iter().zip(sizes()) {
        if corner[0] > 0.0 && corner[0] + width / 2.0 > shelf {
            corner = [0.0, bottom];
        }
        for &at in part {
            spots[at] = [0, 1].map(|axis| spots[at][axis] - least[axis] + corner[axis]);
        }
        corner[0] += width;
        bottom = bottom.max(corner[1] + height);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_grid_is_unfolded_and_a_stray_station_is_set_beside_it() {
        let side = 25;
        let cell = |at: usize| (at % side, at / side);
        let steps = |a, b| cell(a).0.abs_diff(cell(b).0) + cell(a).1.abs_diff(cell(b).1);
        let all = 0..side * side;
        let mut links: Vec<Vec<usize>> =
            all.clone().map(|a| all.clone().filter(|&b| steps(a, b) == 1).collect()).collect();
        links.push(Vec::new());
        let spots = lay_out(&links);
        let apart =
            |a: usize, b: usize| libm::hypot(spots[a][0] - spots[b][0], spots[a][1] - spots[b][1]);
        for a in all.clone() {
            assert!(links[a].iter().all(|&b| apart(a, b) < 2.5));
            assert!(all.clone().all(|b| steps(a, b) < 6 || apart(a, b) > 2.5));
            assert!(apart(a, side * side) >= MARGIN);
        }
    }
}
