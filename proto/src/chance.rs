//! Chance as a function of the seed, the same on every platform and in every release.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, SeedableRng};

/// What a draw is for. Draws for different purposes are independent.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Purpose {
    /// A station's own choices.
    Station = 1,
    /// Whether a message is lost.
    Loss = 2,
    /// Where a burst of losses ends.
    Burst = 3,
    /// How late a message is.
    Delay = 4,
    /// Whether it comes twice.
    Duplicate = 5,
    /// Whether it is overtaken.
    Reorder = 6,
    /// Where generated stations stand.
    Placement = 7,
    /// Who sends to whom under multicast.
    Receivers = 8,
    /// Random waypoints.
    Motion = 9,
    /// How far a link's gain lies from its path loss.
    Shadowing = 10,
    /// When a flow makes its packets.
    Arrivals = 11,
    /// How far a frame's signal fades.
    Fading = 12,
    /// How long a CSMA station waits.
    Backoff = 13,
}

/// Hashes `words` with SplitMix64's finaliser.
pub fn hash(seed: u64, words: &[u64]) -> u64 {
    let mix = |state: u64| {
        let z = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    };
    words.iter().fold(mix(seed), |state, &word| mix(state ^ word))
}

/// The one draw from `[0, 1)` that belongs to `purpose` and `key`.
pub fn draw(seed: u64, purpose: Purpose, key: [u64; 2]) -> f64 {
    unit(hash(seed, &[purpose as u64, key[0], key[1]]))
}

/// A standard normal variate from two draws, by Box and Muller's method.
pub fn normal([radius, angle]: [f64; 2]) -> f64 {
    (-2.0 * libm::log(1.0 - radius)).sqrt() * libm::cos(std::f64::consts::TAU * angle)
}

fn unit(bits: u64) -> f64 {
    (bits >> 11) as f64 / (1_u64 << 53) as f64
}

/// A sequence of draws. It takes only raw words from `rand`, whose distributions may change.
#[derive(Debug, Clone)]
pub struct Stream(Xoshiro256PlusPlus);

impl Stream {
    /// The stream that belongs to `purpose` and `key`.
    pub fn new(seed: u64, purpose: Purpose, key: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(hash(seed, &[purpose as u64, key])))
    }

    /// 64 random bits.
    pub fn word(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// Uniform on `[0, 1)`.
    pub fn unit(&mut self) -> f64 {
        unit(self.word())
    }

    /// Uniform on `0..count`, or 0 when that is empty.
    pub fn below(&mut self, count: u32) -> u32 {
        ((u128::from(self.word()) * u128::from(count)) >> 64) as u32
    }

    /// True half of the time.
    pub fn coin(&mut self) -> bool {
        self.word() >> 63 == 1
    }

    /// Any of `items`, if there is one.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> Option<T> {
        items.get(self.below(items.len() as u32) as usize).copied()
    }
}
