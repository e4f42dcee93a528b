//! Averages what was measured in each direction of a link.

use std::collections::BTreeMap;

/// The sum and the count for each sender and receiver.
#[derive(Default)]
pub(super) struct Means(BTreeMap<(u32, u32), (f64, u32)>);

impl Means {
    pub fn add(&mut self, from: u32, to: u32, value: f64) {
        let (sum, count) = self.0.entry((from, to)).or_default();
        (*sum, *count) = (*sum + value, *count + 1);
    }

    pub fn get(&self, from: u32, to: u32) -> Option<f64> {
        self.0.get(&(from, to)).map(|&(sum, count)| sum / f64::from(count))
    }

    /// Makes each direction that has no value as its reverse.
    pub fn mirror(&mut self) {
        for ((from, to), measured) in self.0.clone() {
            self.0.entry((to, from)).or_insert(measured);
        }
    }

    /// Each sender, receiver and mean, in order.
    pub fn iter(&self) -> impl Iterator<Item = (u32, u32, f64)> {
        self.0.iter().map(|(&(from, to), &(sum, count))| (from, to, sum / f64::from(count)))
    }
}
