//! The emulated link. A message's fate is a hash of seed, cycle, step, sender and receiver, so any
//! engine can work it out alone and in any order.

use crate::bounded::{Probability, Real};
use crate::chance::{Purpose, draw};
use crate::ids::StationId;
use serde::{Deserialize, Serialize};

/// A reordered message is held back for two cycles, so that the next of its kind overtakes it.
const REORDER_STEPS: u64 = 4;
/// A duplicate comes a cycle after its original.
const DUPLICATE_STEPS: u64 = 2;
/// The chance, for each link and step, that a peer which is still there is forgotten. A million
/// stations then run for thousands of cycles without that.
const FALSE_TIMEOUT: f64 = 1e-12;

/// What happens to control messages and frames on every link: a scenario's `[link]` table.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct LinkModel {
    /// The chance that a message is lost, for each hearer.
    pub loss: Probability,
    /// The mean number of messages lost in a row. Losses are independent at 1.
    pub burst: Real<1, 1_000>,
    /// In cycles. A step lasts half a cycle, so a message misses its step from 0.5 on.
    pub delay: Real<0, 1_000>,
    /// The delay varies evenly by up to this many cycles either way.
    pub jitter: Real<0, 1_000>,
    /// The chance of a second copy, a cycle later.
    pub duplicate: Probability,
    /// The chance of being held back for two more cycles.
    pub reorder: Probability,
}

/// A station that can be heard.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Audible {
    /// The sender.
    pub id: StationId,
    /// Of this link and direction, on top of the link model's.
    pub loss: Probability,
}

/// One message on one link.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Transmission {
    pub seed: u64,
    /// Sender and receiver.
    pub link: u64,
    pub step: u64,
}

impl Transmission {
    fn draw(self, purpose: Purpose) -> f64 {
        draw(self.seed, purpose, [self.link, self.step])
    }

    fn happens(self, purpose: Purpose, probability: f64) -> bool {
        probability > 0.0 && self.draw(purpose) < probability
    }
}

impl LinkModel {
    /// Whether every message that arrives does so once and within its step.
    pub(crate) fn is_prompt(&self) -> bool {
        self.longest_delay() == 0
    }

    /// The cycles by which any message has arrived, if it ever does.
    pub fn longest_delay(&self) -> u32 {
        let extra = |chance: Probability, steps| if chance.get() > 0.0 { steps } else { 0 };
        let steps = (2.0 * (self.delay.get() + self.jitter.get())) as u64
            + extra(self.reorder, REORDER_STEPS)
            + extra(self.duplicate, DUPLICATE_STEPS);
        steps.div_ceil(2) as u32
    }

    /// The share of messages lost on a link that adds `own_loss` to the model's.
    pub fn total_loss(&self, own_loss: Probability) -> f64 {
        1.0 - (1.0 - self.loss.get()) * (1.0 - own_loss.get())
    }

    /// The cycles without a message after which a peer is surely gone, on a link that adds
    /// `own_loss` to the model's. None if the link loses everything, so that silence says nothing.
    pub fn memory(&self, own_loss: Probability) -> Option<u32> {
        let lost = self.longest_burst(own_loss)?;
        let shortest_delay = (2.0 * (self.delay.get() - self.jitter.get())) as u32 / 2;
        Some(lost.saturating_add(1 + self.longest_delay() - shortest_delay))
    }

    /// The same where a peer is aged from when it sent, as it is when `memory` is a number.
    pub fn memory_from_sending(&self, own_loss: Probability) -> Option<u32> {
        Some(self.longest_burst(own_loss)?.saturating_add(1 + self.longest_delay()))
    }

    /// In cycles, but for a chance of [`FALSE_TIMEOUT`].
    fn longest_burst(&self, own_loss: Probability) -> Option<u32> {
        let loss = self.total_loss(own_loss);
        let lost_again = loss.max(1.0 - 1.0 / self.burst.get());
        let steps = || libm::log(FALSE_TIMEOUT) / libm::log(lost_again);
        (loss < 1.0).then(|| if loss > 0.0 { (steps() / 2.0).ceil() as u32 } else { 0 })
    }

    pub(crate) fn loses(&self, mut transmission: Transmission, own_loss: Probability) -> bool {
        let loss = self.total_loss(own_loss);
        if self.burst.get() > 1.0 && loss > 0.0 && loss < 1.0 {
            // Gilbert's two states without memory: at each step the link draws its state afresh
            // with a fixed chance, so look back to when it last did.
            let afresh = 1.0 / (self.burst.get() * (1.0 - loss));
            while afresh < 1.0
                && transmission.step > 0
                && !transmission.happens(Purpose::Burst, afresh)
            {
                transmission.step -= 1;
            }
        }
        transmission.happens(Purpose::Loss, loss)
    }

    /// The cycles by which a frame that is not lost comes late.
    pub(crate) fn frame_delay(&self, transmission: impl FnOnce() -> Transmission) -> f64 {
        if self.delay.get() + self.jitter.get() + self.reorder.get() == 0.0 {
            return 0.0;
        }
        let transmission = transmission();
        let overtaken = transmission.happens(Purpose::Reorder, self.reorder.get());
        self.latency(transmission).max(0.0)
            + if overtaken { REORDER_STEPS as f64 / 2.0 } else { 0.0 }
    }

    /// In cycles. Jitter can take it below 0.
    fn latency(&self, transmission: Transmission) -> f64 {
        self.delay.get() + self.jitter.get() * (2.0 * transmission.draw(Purpose::Delay) - 1.0)
    }

    /// The steps by which a message that is not lost comes late, and those of its duplicate.
    pub(crate) fn delays(&self, transmission: Transmission) -> (u64, Option<u64>) {
        let mut steps = (2.0 * self.latency(transmission)) as u64;
        if transmission.happens(Purpose::Reorder, self.reorder.get()) {
            steps += REORDER_STEPS;
        }
        let duplicated = transmission.happens(Purpose::Duplicate, self.duplicate.get());
        (steps, duplicated.then_some(steps + DUPLICATE_STEPS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEPS: u64 = 100_000;

    fn transmissions() -> impl Iterator<Item = Transmission> {
        (0..STEPS).map(|step| Transmission { seed: 7, link: 1, step })
    }

    /// The share of messages lost, and the mean number lost in a row.
    fn measure(loss: f64, burst: f64, own_loss: f64) -> (f64, f64) {
        let model = LinkModel {
            loss: Real::clamped(loss),
            burst: Real::clamped(burst),
            ..Default::default()
        };
        let lost: Vec<bool> =
            transmissions().map(|p| model.loses(p, Real::clamped(own_loss))).collect();
        let total = lost.iter().filter(|&&lost| lost).count() as f64;
        let bursts = lost.windows(2).filter(|pair| !pair[0] && pair[1]).count() as f64;
        (total / STEPS as f64, total / bursts)
    }

    #[test]
    fn losses_have_the_given_rate_and_length() {
        let (rate, length) = measure(0.3, 1.0, 0.0);
        assert!((rate - 0.3).abs() < 0.01 && (length - 1.0 / 0.7).abs() < 0.05, "{rate} {length}");
        let (rate, length) = measure(0.2, 8.0, 0.0);
        assert!((rate - 0.2).abs() < 0.02 && (length - 8.0).abs() < 0.5, "{rate} {length}");
        assert!((measure(0.2, 1.0, 0.5).0 - 0.6).abs() < 0.01);
        assert_eq!((measure(0.0, 5.0, 0.0).0, measure(0.0, 5.0, 1.0).0), (0.0, 1.0));
    }

    #[test]
    fn memory_outlasts_every_burst_and_is_short_on_a_clean_link() {
        let none = Probability::default();
        let mut model = LinkModel { delay: Real::clamped(20.0), ..Default::default() };
        assert_eq!((model.memory(none), model.memory_from_sending(none)), (Some(1), Some(21)));
        assert_eq!(model.memory(Real::clamped(1.0)), None);

        (model.loss, model.burst) = (Real::clamped(0.2), Real::clamped(8.0));
        let lost: Vec<bool> =
            transmissions().map(|transmission| model.loses(transmission, none)).collect();
        let longest = lost.split(|&lost| !lost).map(<[bool]>::len).max().unwrap() as u32 / 2;
        assert!(longest > 16 && (longest..4 * longest).contains(&model.memory(none).unwrap()));
    }

    #[test]
    fn delays_spread_evenly_and_end_by_the_longest() {
        let mut model = LinkModel {
            delay: Real::clamped(1.0),
            jitter: Real::clamped(1.0),
            ..Default::default()
        };
        let mut counts = [0_u64; 4];
        transmissions().for_each(|p| counts[model.delays(p).0 as usize] += 1);
        assert!(counts.iter().all(|count| count.abs_diff(STEPS / 4) < 700), "{counts:?}");

        (model.duplicate, model.reorder) = (Real::clamped(0.1), Real::clamped(0.1));
        let duplicates: Vec<u64> = transmissions().filter_map(|p| model.delays(p).1).collect();
        assert!((duplicates.len() as u64).abs_diff(STEPS / 10) < 400);
        assert_eq!(duplicates.iter().max(), Some(&9));
        assert_eq!(model.longest_delay(), 5);
    }
}
