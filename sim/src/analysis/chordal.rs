//! Whether the square is chordal, by Tarjan and Yannakakis's maximum cardinality search.
//!
//! The search always visits the station with the most visited rivals. The square is chordal exactly
//! when those rivals are a clique each time, and the visits are then a perfect elimination order,
//! reversed. Under multicast the square is the graph of who could collide with whom.

use super::rivals::{Rivals, Square};
use crate::graph::Graph;

/// The test gives up after this much work.
const STEPS: u64 = 1_000_000_000;

/// None if the square is too large to tell.
pub fn is_chordal(graph: &Graph) -> Option<bool> {
    test(&Square::new(graph), |_, _| {})
}

/// Until the answer is known, `clique` is shown each station with its visited rivals.
pub(super) fn test(square: &Square<'_>, mut clique: impl FnMut(u32, &[u32])) -> Option<bool> {
    let (mut search, mut of_latest) = (Search::new(square), Rivals::default());
    while let Some(station) = search.visit() {
        // The latest one's own visited rivals are a clique, so it is enough to be among them.
        let earlier = &search.earlier;
        if let Some(&latest) = earlier.iter().max_by_key(|&&at| search.places[at as usize]) {
            square.find(latest, &mut of_latest);
            if !earlier.iter().all(|&rival| rival == latest || of_latest.contains(rival)) {
                return Some(false);
            }
        }
        clique(station, earlier);
        if search.rivals.steps + of_latest.steps > STEPS {
            return None;
        }
    }
    Some(true)
}

/// All stations, in the order in which Theorem 4 lets them choose.
pub(super) fn order(square: &Square<'_>) -> Vec<u32> {
    let mut search = Search::new(square);
    std::iter::from_fn(|| search.visit()).collect()
}

struct Search<'a> {
    square: &'a Square<'a>,
    /// The visited stations, and then the others by falling weight.
    line: Vec<u32>,
    places: Vec<u32>,
    visited: u32,
    /// The visited rivals of each station, counted.
    weights: Vec<u32>,
    /// For each weight: where the stations that weigh no more begin, unless `visited` is later.
    starts: Vec<u32>,
    /// Of the last station visited: all its rivals, and those visited before it.
    rivals: Rivals,
    earlier: Vec<u32>,
}

impl<'a> Search<'a> {
    fn new(square: &'a Square<'a>) -> Self {
        let count = square.graph().names().len();
        Self {
            square,
            line: (0..count as u32).collect(),
            places: (0..count as u32).collect(),
            visited: 0,
            weights: vec![0; count],
            starts: vec![0; count],
            rivals: Rivals::default(),
            earlier: Vec::new(),
        }
    }

    fn visit(&mut self) -> Option<u32> {
        let station = *self.line.get(self.visited as usize)?;
        self.visited += 1;
        self.square.find(station, &mut self.rivals);
        self.earlier.clear();
        for rival in self.rivals.iter() {
            let place = self.places[rival as usize];
            if place < self.visited {
                self.earlier.push(rival);
                continue;
            }
            // It changes places with the first of its weight, and so ends the next heavier group.
            let start = &mut self.starts[self.weights[rival as usize] as usize];
            let first = self.visited.max(*start);
            *start = first + 1;
            self.places.swap(rival as usize, self.line[first as usize] as usize);
            self.line.swap(place as usize, first as usize);
            self.weights[rival as usize] += 1;
        }
        self.rivals.steps += u64::from(self.rivals.count());
        Some(station)
    }
}
