//! One of several parts of a sweep, and which runs it gets.

use std::cmp::Reverse;
use std::fmt;
use std::str::FromStr;

/// Part `I` of `N`, written `I/N`, with `I` from 0.
///
/// ```
/// use slotmesh_report::sweep::Shard;
///
/// assert_eq!("3/4".parse::<Shard>()?.to_string(), "3/4");
/// assert!("4/4".parse::<Shard>().is_err());
/// # Ok::<(), String>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    pub(super) index: usize,
    pub(super) count: usize,
}

impl Shard {
    /// The numbers of its runs, ascending, where each point has one of `costs` and so many `seeds`.
    ///
    /// The runs are dealt out from the dearest down, to the shards in turn and back again. Nothing
    /// else counts, such as what is done already, so shards agree whenever they start.
    pub(super) fn runs(self, costs: &[u64], seeds: usize) -> Vec<usize> {
        let mut points: Vec<usize> = (0..costs.len()).collect();
        // In the grid's order, a shard could get the same value of an axis in every round.
        let shuffled = |point: usize| *blake3::hash(&(point as u64).to_le_bytes()).as_bytes();
        points.sort_by_cached_key(|&point| (Reverse(costs[point]), shuffled(point)));
        let is_own = |place: usize| {
            let (round, turn) = (place / self.count, place % self.count);
            self.index == if round % 2 == 0 { turn } else { self.count - 1 - turn }
        };
        let ranked = points.into_iter().flat_map(|point| point * seeds..(point + 1) * seeds);
        let mut runs: Vec<usize> =
            ranked.enumerate().filter(|&(place, _)| is_own(place)).map(|(_, run)| run).collect();
        runs.sort_unstable();
        runs
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = |(index, count): (&str, &str)| index.parse().ok().zip(count.parse().ok());
        match text.split_once('/').and_then(numbers) {
            None => {
                Err("write I/N with two whole numbers, such as 0/4 for the first of four".into())
            }
            Some((_, 0)) => Err("N is the number of shards, and must be 1 or more".into()),
            Some((index, count)) if index >= count => {
                Err(format!("I counts from 0, so the last shard is {}/{count}", count - 1))
            }
            Some((index, count)) => Ok(Self { index, count }),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parts(count: usize, costs: &[u64], seeds: usize) -> Vec<Vec<usize>> {
        (0..count).map(|index| Shard { index, count }.runs(costs, seeds)).collect()
    }

    fn spread(values: impl Iterator<Item = u64> + Clone) -> u64 {
        values.clone().max().unwrap() - values.min().unwrap()
    }

    #[test]
    fn each_run_has_one_shard_and_loads_differ_by_the_dearest_run_at_most() {
        let costs = [5, 900, 5, 40, 900, 0, 41];
        for (count, seeds) in (1..40).flat_map(|count| [1, 2, 5].map(|seeds| (count, seeds))) {
            let parts = parts(count, &costs, seeds);
            let mut all = parts.concat();
            all.sort_unstable();
            assert!(all.into_iter().eq(0..costs.len() * seeds), "{count} {seeds}");
            assert!(spread(parts.iter().map(|part| part.len() as u64)) <= 1);
            let load = |part: &Vec<usize>| part.iter().map(|run| costs[run / seeds]).sum();
            assert!(spread(parts.iter().map(load)) <= 900, "{count} {seeds}");
        }
    }

    #[test]
    fn an_axis_as_long_as_the_shards_are_many_gives_none_a_single_value() {
        for part in parts(3, &[1; 300], 1) {
            for value in 0..3 {
                let share = part.iter().filter(|&run| run % 3 == value).count();
                assert!((20..47).contains(&share), "{share}");
            }
        }
    }
}
