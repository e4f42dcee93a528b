//! A scenario's radio with nothing left out.

use crate::error::InputError;
use crate::scenario::{PathLossModel, PathLossTable, Preset, Radio, Scenario};
use serde::{Deserialize, Serialize};
use slotmesh_proto::radio::{decibels, linear};
use slotmesh_topology::path_loss::PathLoss;

/// Of antennas, where the scenario gives none.
const HEIGHT: f64 = 1.5;

/// The link budget. Powers are in dBm, and ratios in dB.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Budget {
    /// Of a sender that has none of its own.
    pub power: f64,
    /// At every receiver.
    pub noise: f64,
    /// The least SINR of a reception.
    pub threshold: f64,
    /// How far above the threshold peers hear each other.
    pub margin: f64,
    /// The standard deviation of a link's gain.
    pub shadowing: f64,
    /// None where gains are measured.
    pub path_loss: Option<PathLoss>,
    /// Where peers end, at that power and without shadowing. None where gains are measured.
    pub range: Option<f64>,
}

/// The figures of a [`Preset`]. The reference is the loss of free space at 1 m.
struct Figures {
    power: f64,
    noise: f64,
    threshold: f64,
    reference: f64,
    wavelength: f64,
}

impl Figures {
    fn of(preset: Preset) -> Self {
        let (power, noise, threshold, reference, wavelength) = match preset {
            Preset::Ieee80211a => (16.0, -94.0, 4.0, 46.68, 0.0582),
            Preset::Lora => (14.0, -129.0, 6.0, 31.22, 0.3454),
            _ => (0.0, -95.0, 4.0, 40.05, 0.125),
        };
        Self { power, noise, threshold, reference, wavelength }
    }

    /// An error names the key at fault.
    fn path_loss(&self, table: PathLossTable) -> Result<PathLoss, (&'static str, String)> {
        let PathLossTable { model, exponent, reference, wavelength, height, .. } = table;
        let (exponent, reference) = (exponent.map(|it| it.get()), reference.map(|it| it.get()));
        let (wavelength, height) = (wavelength.map(|it| it.get()), height.map(|it| it.get()));
        let keys = [
            ("exponent", exponent, model == PathLossModel::LogDistance),
            ("reference", reference, model == PathLossModel::LogDistance),
            ("wavelength", wavelength, model != PathLossModel::LogDistance),
            ("height", height, model == PathLossModel::TwoRay),
        ];
        if let Some((key, ..)) = keys.iter().find(|(_, value, taken)| value.is_some() && !taken) {
            let model = serde_json::json!(model);
            return Err((
                key,
                format!("the model {model} has no `{key}`; drop it, or set `model`"),
            ));
        }
        if let Some((key, ..)) =
            keys[2..].iter().find(|(_, value, _)| value.is_some_and(|it| it < 1e-9))
        {
            return Err((key, format!("`{key}` is out of range; give a length above 0")));
        }
        let wavelength = wavelength.unwrap_or(self.wavelength);
        Ok(match model {
            PathLossModel::FreeSpace => PathLoss::FreeSpace { wavelength },
            PathLossModel::TwoRay => {
                PathLoss::TwoRay { wavelength, height: height.unwrap_or(HEIGHT) }
            }
            _ => PathLoss::LogDistance {
                exponent: exponent.unwrap_or(3.0),
                reference: reference.unwrap_or(self.reference),
            },
        })
    }
}

impl Budget {
    /// That of `radio`, were the gains to follow from positions.
    pub(crate) fn new(scenario: &Scenario, radio: &Radio) -> Result<Self, InputError> {
        let refuse = |path: &[&str], cause: String| scenario.locate(path, InputError::new(cause));
        let figures = Figures::of(radio.preset);
        let path_loss = figures.path_loss(radio.path_loss.unwrap_or_default());
        let path_loss =
            path_loss.map_err(|(key, cause)| refuse(&["radio", "path_loss", key], cause))?;
        let mut budget = Self {
            power: radio.power.map_or(figures.power, |it| it.get()),
            noise: radio.noise.map_or(figures.noise, |it| it.get()),
            threshold: radio.threshold.map_or(figures.threshold, |it| it.get()),
            margin: radio.margin.map_or(6.0, |it| it.get()),
            shadowing: radio.shadowing.map_or(0.0, |it| it.get()),
            path_loss: Some(path_loss),
            range: None,
        };
        let given = scenario.topology.range.map(|range| range.get());
        let generated = scenario.topology.file.is_none() && radio.power.is_none();
        match given.or(generated.then_some(1.0)) {
            Some(_) if radio.power.is_some() => {
                let cause =
                    "`radio.power` and `topology.range` each decide the other; give only one";
                return Err(refuse(&["radio", "power"], cause.into()));
            }
            Some(range) if range < slotmesh_topology::path_loss::NEAREST => {
                let cause =
                    "under a radio `topology.range` is at least 0.01; scale the positions up";
                return Err(refuse(&["topology", "range"], cause.into()));
            }
            Some(range) => {
                budget.power = budget.peer_power() - decibels(path_loss.gain(range));
                budget.range = Some(range);
            }
            None => {
                budget.range = Some(path_loss.reach(linear(budget.peer_power() - budget.power)))
            }
        }
        Ok(budget)
    }

    /// The same where gains are measured. They say nothing of the power, so that is 0 unless given.
    pub(crate) fn measured(self, radio: &Radio) -> Self {
        Self { power: radio.power.map_or(0.0, |it| it.get()), path_loss: None, range: None, ..self }
    }

    /// The least at which two stations hear each other as peers, in dBm.
    pub fn peer_power(&self) -> f64 {
        self.noise + self.threshold + self.margin
    }
}
