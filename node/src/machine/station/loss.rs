//! Real loss in real time: which messages are lost rather than late, and who has fallen silent.

use slotmesh_proto::wire::Counters;
use std::time::{Duration, Instant};

/// So many steps in a row are not lost by chance.
const SILENT_STEPS: u32 = 20;
/// How long such a silence must then last. A node that was suspended catches up sooner.
const SILENT_TIME: Duration = Duration::from_secs(1);
/// How long a missed message is awaited if no later one comes, and the fewest and most steps for it.
/// The most stay within the replay window.
const AWAITED_TIME: Duration = Duration::from_secs(1);
const AWAITED_STEPS: (u128, u128) = (4, 120);

/// The steps whose message one peer still owes. Each counts as missed only once it is known to be
/// late or lost, so that `missed` less `late` never falls.
#[derive(Debug, Default)]
pub struct Overdue(Vec<u64>);

impl Overdue {
    /// The message of `step` was not there when its step ended.
    pub fn miss(&mut self, step: u64, period: Duration, counters: &mut Counters) {
        let steps = 2 * AWAITED_TIME.as_nanos() / period.as_nanos().max(1);
        let steps = steps.clamp(AWAITED_STEPS.0, AWAITED_STEPS.1) as u64;
        self.lose_before(step.saturating_sub(steps), counters);
        self.0.push(step);
    }

    /// The message of `step` has come. Those that it overtook by a cycle or more are lost.
    pub fn arrive(&mut self, step: u64, counters: &mut Counters) {
        if let Some(at) = self.0.iter().position(|&owed| owed == step) {
            self.0.remove(at);
            (counters.missed, counters.late) = (counters.missed + 1, counters.late + 1);
        }
        self.lose_before(step.saturating_sub(1), counters);
    }

    pub fn lose_all(&mut self, counters: &mut Counters) {
        self.lose_before(u64::MAX, counters);
    }

    fn lose_before(&mut self, step: u64, counters: &mut Counters) {
        let lost = self.0.partition_point(|&owed| owed < step);
        counters.missed += self.0.drain(..lost).len() as u64;
    }
}

/// How long nothing has come from a peer, or from the group for ticks.
#[derive(Debug, Default)]
pub struct Silence {
    steps: u32,
    /// When it became too long for chance, or was last reported.
    since: Option<Instant>,
}

impl Silence {
    pub fn extend(&mut self, steps: u32) {
        self.steps = self.steps.saturating_add(steps);
    }

    /// Whether it is time to tell the coordinator, or to tell it again.
    pub fn is_due(&mut self, now: Instant) -> bool {
        let due = self.steps >= SILENT_STEPS && now - *self.since.get_or_insert(now) >= SILENT_TIME;
        if due {
            self.since = Some(now);
        }
        due
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_that_comes_late_is_never_counted_as_lost_meanwhile() {
        let (mut overdue, mut counters) = (Overdue::default(), Counters::default());
        let period = Duration::from_millis(100);
        (10..14).for_each(|step| overdue.miss(step, period, &mut counters));
        assert_eq!((counters.missed, counters.late), (0, 0));
        overdue.arrive(11, &mut counters);
        overdue.arrive(10, &mut counters);
        assert_eq!((counters.missed, counters.late), (2, 2));
        overdue.arrive(14, &mut counters);
        overdue.arrive(12, &mut counters);
        assert_eq!((counters.missed, counters.late), (3, 2), "12 was overtaken, and stays lost");
        overdue.miss(40, period, &mut counters);
        assert_eq!((counters.missed, counters.late), (4, 2), "13 is over a second old");
    }
}
