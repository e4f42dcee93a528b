//! When a station's flows make packets. That depends on the seed and the cycle alone, so a cycle that
//! is taken again has the same.

use super::config::{Arrivals, DataConfig, MOST_PACKETS, SECOND, Source};
use crate::chance::{self, Purpose, Stream};
use crate::ids::{Cycle, StationId};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

#[derive(Debug, Clone)]
enum Clock {
    Poisson {
        chance: Stream,
        time: f64,
    },
    /// From the flow's start to this cycle's, and the packets that come before the next.
    Periodic {
        elapsed: u128,
        count: u64,
    },
}

impl Clock {
    fn next(&mut self, rate: f64) -> u64 {
        match self {
            Self::Poisson { chance, time } => {
                *time -= libm::log(1.0 - chance.unit()) * SECOND as f64 / rate;
                *time as u64
            }
            Self::Periodic { elapsed, count } => {
                let time = periodic(*count, rate).saturating_sub(*elapsed);
                *count = count.saturating_add(1);
                u64::try_from(time).ok().filter(|_| *count < u64::MAX).unwrap_or(u64::MAX)
            }
        }
    }
}

/// When the packet after `count` others is made, from the flow's start.
fn periodic(count: u64, rate: f64) -> u128 {
    (count as f64 * SECOND as f64 / rate).round() as u128
}

/// The packets that are still to be made in one cycle, in order of time.
#[derive(Debug, Clone, Default)]
pub(super) struct Generator {
    clocks: Vec<(Source, Clock)>,
    next: BinaryHeap<Reverse<(u64, usize)>>,
    end: u64,
}

impl Generator {
    pub fn begin(&mut self, station: StationId, cycle: Cycle, config: &DataConfig) {
        self.clocks.clear();
        self.next.clear();
        self.end = config.parameters.cycle;
        // No coordinator asks for more, and a datagram that does must not keep the station busy.
        let highest = 2.0 * f64::from(MOST_PACKETS) * SECOND as f64 / self.end as f64;
        let active = |it: &&Source| {
            (it.start..=it.stop).contains(&cycle)
                && (f64::MIN_POSITIVE..highest).contains(&it.rate.get())
        };
        for &source in config.sources.iter().filter(active) {
            let rate = source.rate.get();
            let clock = match source.arrivals {
                Arrivals::Poisson => {
                    let key = chance::hash(cycle.0.into(), &[station.0.into(), source.flow.into()]);
                    let chance = Stream::new(config.parameters.seed, Purpose::Arrivals, key);
                    Clock::Poisson { chance, time: 0.0 }
                }
                Arrivals::Periodic => {
                    let elapsed = u128::from(cycle.since(source.start)) * u128::from(self.end);
                    // Rounding can put the estimate one to either side.
                    let about = (elapsed as f64 * rate / SECOND as f64) as u64;
                    let mut near = about.saturating_sub(1)..about.saturating_add(3);
                    let count = near.find(|&count| periodic(count, rate) >= elapsed);
                    Clock::Periodic { elapsed, count: count.unwrap_or(about) }
                }
            };
            self.clocks.push((source, clock));
            self.draw(self.clocks.len() - 1);
        }
    }

    pub fn peek(&self) -> Option<u64> {
        self.next.peek().map(|&Reverse((time, _))| time)
    }

    pub fn pop(&mut self) -> Option<(u64, Source)> {
        let Reverse((time, at)) = self.next.pop()?;
        self.draw(at);
        Some((time, self.clocks[at].0))
    }

    fn draw(&mut self, at: usize) {
        let (source, clock) = &mut self.clocks[at];
        let time = clock.next(source.rate.get());
        if time < self.end {
            self.next.push(Reverse((time, at)));
        }
    }
}
