//! How much of a signal is left at a distance.
//!
//! ```
//! use slotmesh_topology::path_loss::PathLoss;
//!
//! let model = PathLoss::LogDistance { exponent: 3.0, reference: 40.0 };
//! assert!((model.gain(10.0) / 1e-7 - 1.0).abs() < 1e-12);
//! assert!((model.reach(1e-7) - 10.0).abs() < 1e-9);
//! ```

use serde::{Deserialize, Serialize};
use slotmesh_proto::radio::linear;
use std::f64::consts::PI;

/// A distance counts as at least this.
pub const NEAREST: f64 = 0.01;

/// A model of path loss. Lengths are in the unit of the positions.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "model", rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathLoss {
    /// A loss that grows with a power of the distance.
    LogDistance {
        /// The path loss exponent.
        exponent: f64,
        /// The loss at distance 1, in dB.
        reference: f64,
    },
    /// Friis's formula.
    FreeSpace {
        /// The carrier's wavelength.
        wavelength: f64,
    },
    /// Free space up to the crossover distance, and beyond it a ray that the ground reflects too.
    TwoRay {
        /// The carrier's wavelength.
        wavelength: f64,
        /// The height of both antennas above the ground.
        height: f64,
    },
}

/// A [`PathLoss`] that is worked out for many distances: the least of two power laws.
#[derive(Debug, Clone, Copy)]
pub struct Attenuation([PowerLaw; 2]);

#[derive(Debug, Clone, Copy, PartialEq)]
struct PowerLaw {
    at_one: f64,
    exponent: f64,
}

impl PathLoss {
    /// Power received over power sent.
    pub fn gain(self, distance: f64) -> f64 {
        self.attenuation().gain(distance)
    }

    /// The distance at which the gain has fallen to `gain`.
    pub fn reach(self, gain: f64) -> f64 {
        let [near, far] =
            self.attenuation().0.map(|law| libm::pow(law.at_one / gain, law.exponent.recip()));
        near.min(far)
    }

    /// Works out the model's constants once, for use at many distances.
    pub fn attenuation(self) -> Attenuation {
        let friis =
            |wavelength: f64| PowerLaw { at_one: square(wavelength / (4.0 * PI)), exponent: 2.0 };
        Attenuation(match self {
            Self::LogDistance { exponent, reference } => {
                [PowerLaw { at_one: linear(-reference), exponent }; 2]
            }
            Self::FreeSpace { wavelength } => [friis(wavelength); 2],
            Self::TwoRay { wavelength, height } => {
                [friis(wavelength), PowerLaw { at_one: square(square(height)), exponent: 4.0 }]
            }
        })
    }
}

impl Attenuation {
    /// Power received over power sent.
    #[inline]
    pub fn gain(&self, distance: f64) -> f64 {
        let ([near, far], distance) = (self.0, distance.max(NEAREST));
        if near == far { near.gain(distance) } else { near.gain(distance).min(far.gain(distance)) }
    }
}

impl PowerLaw {
    #[inline]
    fn gain(self, distance: f64) -> f64 {
        // The usual exponents are several times quicker without `pow`.
        self.at_one
            / match self.exponent {
                2.0 => square(distance),
                3.0 => square(distance) * distance,
                4.0 => square(square(distance)),
                exponent => libm::pow(distance, exponent),
            }
    }
}

fn square(value: f64) -> f64 {
    value * value
}
