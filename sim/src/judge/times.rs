//! Sets of instants within the cycle.

use std::ops::Range;

/// Sorted stretches of the cycle that do not overlap.
#[derive(Default)]
pub(super) struct Times(pub Vec<Range<u32>>);

impl Times {
    /// Stretches must come in order of their start.
    pub fn add(&mut self, span: &Range<u32>) {
        match self.0.last_mut() {
            Some(last) if span.start <= last.end => last.end = last.end.max(span.end),
            _ => self.0.push(span.clone()),
        }
    }

    pub fn refill<'a>(&mut self, spans: impl Iterator<Item = &'a Range<u32>>) {
        self.0.clear();
        spans.for_each(|span| self.add(span));
    }

    /// Where two or more of `spans` overlap. Each must lie inside any earlier one that it meets.
    pub fn refill_with_overlaps<'a>(&mut self, spans: impl Iterator<Item = &'a Range<u32>>) {
        let mut covered = 0;
        self.refill(spans.filter(|span| {
            let nested = span.start < covered;
            covered = covered.max(span.end);
            nested
        }));
    }

    /// How much of `span` they cover.
    pub fn cover(&self, span: &Range<u32>) -> u32 {
        let from = self.0.partition_point(|time| time.end <= span.start);
        let inside = self.0[from..].iter().take_while(|time| time.start < span.end);
        inside.map(|time| time.end.min(span.end) - time.start.max(span.start)).sum()
    }
}
