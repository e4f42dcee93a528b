//! A scenario's `[radio]` table.

use serde::{Deserialize, Serialize};
use slotmesh_proto::{Decibels, Real};
use slotmesh_topology::name::Name;
use std::collections::BTreeMap;

/// A power in dBm.
pub type Dbm = Decibels<-200, 200>;

/// A physical radio. What is left out is the preset's.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Radio {
    /// The kind of radio.
    pub preset: Preset,
    /// The transmit power. Left out, it follows from the topology's range, if that has one.
    pub power: Option<Dbm>,
    /// The noise floor at every receiver.
    pub noise: Option<Dbm>,
    /// The least SINR of a reception.
    pub threshold: Option<Decibels<-40, 60>>,
    /// How far above the threshold two stations must hear each other to be peers.
    pub margin: Option<Decibels<0, 100>>,
    /// The standard deviation of a link's gain around its path loss.
    pub shadowing: Option<Decibels<0, 30>>,
    /// How power falls with distance.
    pub path_loss: Option<PathLossTable>,
    /// The fading, which is drawn for each frame and receiver. The schedule is judged without it.
    pub fading: Option<Fading>,
    /// These stations send with a power of their own.
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub powers: BTreeMap<Name, Dbm>,
}

/// A kind of radio. `docs/reference/radio.md` has the figures of each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Preset {
    /// A sensor node at 2.4 GHz.
    #[default]
    #[serde(rename = "802.15.4")]
    Ieee802154,
    /// Wi-Fi at 5 GHz and 6 Mbit/s.
    #[serde(rename = "802.11a")]
    Ieee80211a,
    /// LoRa at 868 MHz and spreading factor 7.
    #[serde(rename = "lora")]
    Lora,
}

/// The `path_loss` of a [`Radio`]. Each model takes only its own keys.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct PathLossTable {
    /// The formula.
    pub model: PathLossModel,
    /// The path loss exponent of `log_distance`.
    pub exponent: Option<Real<1, 10>>,
    /// The loss at distance 1, for `log_distance`.
    pub reference: Option<Decibels<-100, 300>>,
    /// The carrier's wavelength, for `free_space` and `two_ray`.
    pub wavelength: Option<Real<0, 100_000>>,
    /// The height of the antennas, for `two_ray`.
    pub height: Option<Real<0, 100_000>>,
}

/// The name of a [`PathLoss`](slotmesh_topology::path_loss::PathLoss).
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum PathLossModel {
    /// A loss that grows with a power of the distance.
    #[default]
    LogDistance,
    /// Friis's formula.
    FreeSpace,
    /// A direct ray, and one that the ground reflects.
    TwoRay,
}

/// How a frame's signal varies about its mean.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Fading {
    /// No fading.
    None,
    /// Rayleigh fading, as without a line of sight.
    Rayleigh,
    /// Nakagami fading with this m, which is at least 0.5. It is Rayleigh's at 1, and milder above.
    Nakagami(Real<0, 1_000>),
}

impl Fading {
    /// Nakagami's m.
    #[doc(hidden)]
    pub fn shape(self) -> Option<Real<0, 1_000>> {
        match self {
            Self::None => None,
            Self::Rayleigh => Some(Real::clamped(1.0)),
            Self::Nakagami(m) => Some(m),
        }
    }
}
