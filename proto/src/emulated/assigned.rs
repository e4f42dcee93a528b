//! A station's assignment, in little memory.

use crate::assignment::Assignment;
use crate::bounded::Probability;
use crate::ids::{Cycle, StationId};
use crate::link::Audible;
use std::sync::{LazyLock, OnceLock};

/// Most assignments are *plain*: they say only when the station joined and whom it hears.
#[derive(Debug, Clone)]
pub(super) struct Assigned {
    pub joined: Cycle,
    pub mask: Box<[StationId]>,
    /// Whether the link model can lose a message, and whether it never holds one back.
    pub lossy: bool,
    pub prompt: bool,
    /// A plain one is written out only when it is asked for.
    whole: OnceLock<Box<Assignment>>,
}

impl Assigned {
    pub fn new(mut assignment: Assignment) -> Self {
        let (joined, mask) = (assignment.joined, std::mem::take(&mut assignment.mask));
        let own_losses = mask.iter().any(|from| from.loss.get() > 0.0);
        let is_plain = !own_losses && assignment == Assignment { joined, ..Assignment::default() };
        Self {
            joined,
            mask: mask.iter().map(|from| from.id).collect(),
            lossy: own_losses || assignment.link.loss.get() > 0.0,
            prompt: assignment.link.is_prompt(),
            whole: match is_plain {
                true => OnceLock::new(),
                false => Box::new(Assignment { mask, ..assignment }).into(),
            },
        }
    }

    #[inline]
    pub fn whole(&self) -> &Assignment {
        self.whole.get_or_init(|| {
            let audible = |&id| Audible { id, loss: Probability::default() };
            let mask = self.mask.iter().map(audible).collect();
            Box::new(Assignment { joined: self.joined, mask, ..Assignment::default() })
        })
    }

    /// The whole, but for `joined` and perhaps the links that have no loss of their own.
    pub fn details(&self) -> &Assignment {
        static NONE: LazyLock<Assignment> = LazyLock::new(Assignment::default);
        self.whole.get().map(Box::as_ref).unwrap_or_else(|| &NONE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::assignment::Order;

    #[test]
    fn an_assignment_comes_back_as_it_was_given() {
        let from = |id, loss| Audible { id: StationId(id), loss: Probability::clamped(loss) };
        let mask = vec![from(3, 0.0), from(8, 0.0)];
        let plain = Assignment { joined: Cycle(4), mask, ..Assignment::default() };
        let lossy = Assignment { mask: vec![from(3, 0.0), from(8, 0.5)], ..plain.clone() };
        let ordered = Assignment { order: Some((Cycle(5), Order::Scramble)), ..plain.clone() };
        for (given, is_plain) in [(plain, true), (lossy, false), (ordered, false)] {
            let assigned = Assigned::new(given.clone());
            assert_eq!(assigned.whole.get().is_none(), is_plain);
            assert_eq!(assigned.details().order, given.order);
            assert_eq!(*assigned.whole(), given);
        }
    }
}
