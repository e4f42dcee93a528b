//! Numbered messages, so that a receiver sees what the real network has lost and asks for it again.

use crate::ids::Cycle;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, VecDeque};
use std::ops::Range;
use std::sync::Arc;

/// The most messages that either end keeps.
const KEPT: usize = 1_024;
/// The most that are sent again at one request. A socket has room for these.
const RESENT: u64 = 32;

/// One message of a stream.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Numbered<T> {
    /// One more than that of the message before.
    pub sequence: u64,
    /// In which it was first sent.
    pub cycle: Cycle,
    /// That of the message before, and 0 for the first.
    pub previous: Cycle,
    /// What it says.
    pub body: T,
}

/// The sender's end.
#[derive(Debug)]
pub struct Outbox<T> {
    kept: VecDeque<Arc<Numbered<T>>>,
    sequence: u64,
    previous: Cycle,
}

impl<T> Outbox<T> {
    /// For a station that came in the cycle `joined`. Its numbers are above those of its last stay.
    pub fn new(joined: Cycle) -> Self {
        Self { kept: VecDeque::new(), sequence: u64::from(joined.0) << 32, previous: Cycle(0) }
    }

    /// Numbers a message, and keeps it for `patience` cycles.
    pub fn push(&mut self, cycle: Cycle, body: T, patience: u32) -> Arc<Numbered<T>> {
        let old = self.kept.partition_point(|it| cycle.since(it.cycle) > patience);
        self.kept.drain(..old.max(usize::from(self.kept.len() == KEPT)));
        let previous = std::mem::replace(&mut self.previous, cycle);
        let message = Arc::new(Numbered { sequence: self.sequence, cycle, previous, body });
        self.sequence = self.sequence.wrapping_add(1);
        self.kept.push_back(message.clone());
        message
    }

    /// Those of `wanted` that it still has.
    pub fn find(&self, wanted: Range<u64>) -> impl Iterator<Item = Arc<Numbered<T>>> {
        let found = self.kept.iter().filter(move |it| wanted.contains(&it.sequence));
        found.take(RESENT as usize).cloned()
    }
}

/// The receiver's end. Messages may come in any order and twice, and leave it in order and once.
#[derive(Debug)]
pub struct Inbox<T> {
    since: Cycle,
    due: u64,
    ahead: BTreeMap<u64, Arc<Numbered<T>>>,
    requested: Range<u64>,
    /// The cycles for which a message has been missing.
    waited: u32,
}

impl<T> Inbox<T> {
    /// For the messages of the cycle `since`, which is 1 or more, and later.
    pub fn new(since: Cycle) -> Self {
        Self { since, due: 0, ahead: BTreeMap::new(), requested: 0..0, waited: 0 }
    }

    /// Whether `message` is new. Call [`pop`](Self::pop) after each.
    pub fn insert(&mut self, message: Arc<Numbered<T>>) -> bool {
        (message.cycle >= self.since && message.sequence >= self.due)
            && self.ahead.insert(message.sequence, message).is_none()
    }

    /// The next in order. It passes over one that has been missing for more than `patience` cycles.
    pub fn pop(&mut self, patience: u32) -> Option<Arc<Numbered<T>>> {
        let given_up = self.waited > patience || self.ahead.len() > KEPT;
        let first = self.ahead.first_entry()?;
        if *first.key() != self.due && first.get().previous >= self.since && !given_up {
            return None;
        }
        self.due = first.key().saturating_add(1);
        let message = first.remove();
        // Later gaps are as old as this one, unless it was filled.
        if !given_up || self.ahead.is_empty() {
            self.waited = 0;
        }
        Some(message)
    }

    /// What to ask for, unless that has been done in this cycle.
    pub fn poll_missing(&mut self) -> Option<Range<u64>> {
        let first = *self.ahead.first_key_value()?.0;
        if self.requested.contains(&first.saturating_sub(1)) {
            return None;
        }
        self.requested = self.due.max(first.saturating_sub(RESENT))..first;
        Some(self.requested.clone())
    }

    /// A cycle has passed.
    pub fn tick(&mut self) {
        self.requested = 0..0;
        self.waited = self.waited.saturating_add(u32::from(!self.ahead.is_empty()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn take(inbox: &mut Inbox<u32>, messages: &[Arc<Numbered<u32>>]) -> Vec<u32> {
        messages.iter().for_each(|message| _ = inbox.insert(message.clone()));
        std::iter::from_fn(|| inbox.pop(2)).map(|message| message.body).collect()
    }

    #[test]
    fn a_listener_that_comes_late_gets_all_of_its_own_time_and_nothing_older() {
        let (mut outbox, mut inbox) = (Outbox::new(Cycle(1)), Inbox::new(Cycle(3)));
        let sent: Vec<_> = (0..200).map(|at| outbox.push(Cycle(1 + at / 50), at, 9)).collect();
        let mut taken = take(&mut inbox, &sent[199..]);
        while let Some(wanted) = inbox.poll_missing() {
            assert_eq!(inbox.poll_missing(), None);
            taken.extend(take(&mut inbox, &outbox.find(wanted).collect::<Vec<_>>()));
        }
        assert_eq!(taken, (100..200).collect::<Vec<_>>());
        assert!(sent.iter().all(|message| !inbox.insert(message.clone())));
    }

    #[test]
    fn a_message_that_never_comes_holds_the_rest_up_for_a_while_only() {
        let (mut outbox, mut inbox) = (Outbox::new(Cycle(1)), Inbox::new(Cycle(1)));
        let [a, _, b, _, c] = [0, 1, 2, 3, 4].map(|at| outbox.push(Cycle(1), at, 2));
        assert_eq!(take(&mut inbox, &[c, a, b]), [0]);
        for expected in [&[][..], &[], &[2, 4]] {
            assert_eq!(inbox.poll_missing().map(|it| it.count()), Some(1));
            inbox.tick();
            assert_eq!(take(&mut inbox, &[]), expected);
        }
        outbox.push(Cycle(4), 5, 2);
        assert_eq!(outbox.find(0..u64::MAX).count(), 1);
    }
}
