//! Which of a sender's latest numbers have been seen, as IPsec keeps them against replays.

#[derive(Debug, Clone, Copy, Default)]
pub struct ReplayWindow {
    newest: u64,
    /// Bit `n` stands for `newest - n`.
    seen: u128,
}

impl ReplayWindow {
    /// A number too old to tell counts as seen.
    pub fn contains(&self, number: u64) -> bool {
        self.newest.checked_sub(number).is_some_and(|age| age >= 128 || self.seen >> age & 1 == 1)
    }

    /// Whether `number` is new.
    pub fn insert(&mut self, number: u64) -> bool {
        if self.contains(number) {
            return false;
        }
        if number > self.newest {
            let shift = u32::try_from(number - self.newest).unwrap_or(u32::MAX);
            (self.newest, self.seen) = (number, self.seen.checked_shl(shift).unwrap_or(0));
        }
        self.seen |= 1 << (self.newest - number);
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_late_number_passes_once_and_an_ancient_one_never() {
        let mut window = ReplayWindow::default();
        let numbers = [0, 0, 5, 3, 3, 5, 4, 500, 373, 372, u64::MAX, 500];
        let new = [true, false, true, true, false, false, true, true, true, false, true, false];
        assert_eq!(numbers.map(|number| window.insert(number)), new);
    }
}
