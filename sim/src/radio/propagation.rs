//! The power that one station receives from another, before any event has had its say.

use super::budget::Budget;
use crate::error::InputError;
use crate::scenario::{Dbm, Radio, Scenario};
use slotmesh_proto::chance::{Purpose, draw, normal};
use slotmesh_proto::radio::linear;
use slotmesh_topology::name::Name;
use slotmesh_topology::spatial::Distances;
use slotmesh_topology::{Gain, Links, Topology, limits};
use std::collections::BTreeMap;

/// What the gains follow from.
#[derive(Debug, Clone)]
pub(crate) struct Propagation {
    pub budget: Budget,
    seed: u64,
    powers: BTreeMap<Name, Dbm>,
    /// In dB, by receiver and sender. None where they follow from positions.
    measured: Option<BTreeMap<(u32, u32), f64>>,
}

impl Propagation {
    /// Takes the first measured gains out of `topology`, and leaves those that are to be
    /// [set](Self::set) later. `budget` is as if it had positions.
    pub fn new(
        scenario: &Scenario,
        radio: &Radio,
        mut budget: Budget,
        topology: &mut Topology,
    ) -> Result<Self, InputError> {
        let refuse =
            |path: &[&str], cause: &str| Err(scenario.locate(path, InputError::new(cause)));
        Self::check_size(topology.names.len())
            .map_err(|error| scenario.locate(&["radio"], error))?;
        let mut measured = None;
        if let Links::Listed(_) = topology.links {
            if topology.gains.is_empty() {
                return refuse(
                    &["radio"],
                    "a radio needs positions or measured gains, and this network only lists its \
                     links; give positions, a K7 or EEL trace, or a link table with a column `rssi` or `pathloss`",
                );
            }
            if radio.path_loss.is_some() {
                topology.notes.push("the gains are measured, so `path_loss` is not used".into());
            }
            topology.notes.push(
                "a pair that is not listed carries no power, so weak interferers are missing"
                    .into(),
            );
            budget = budget.measured(radio);
            let first = topology.gains.partition_point(|it| it.seconds == 0.0);
            let first = topology.gains.drain(..first).map(|it| ((it.to, it.from), it.decibels));
            measured = Some(first.collect());
        }
        Ok(Self { budget, seed: scenario.seed, powers: radio.powers.clone(), measured })
    }

    /// Replaces the measured gain of one direction.
    pub fn set(&mut self, Gain { from, to, decibels, .. }: Gain) {
        if let Some(gains) = &mut self.measured {
            gains.insert((to, from), decibels);
        }
    }

    pub fn check_size(stations: usize) -> Result<(), InputError> {
        let way_out = "use a part of the network, or leave the radio out";
        match stations > limits::RADIO_STATIONS {
            true => {
                Err(limits::exceeded(limits::RADIO_STATIONS, "stations under a radio", way_out))
            }
            false => Ok(()),
        }
    }

    /// Each station's power, in multiples of the noise.
    pub fn powers(&self, names: &[Name]) -> Vec<f64> {
        let dbm = |name| self.powers.get(name).map_or(self.budget.power, |power| power.get());
        names.iter().map(|name| linear(dbm(name) - self.budget.noise)).collect()
    }

    /// Calls `set` with each sender that reaches `to`, and its gain.
    pub fn gains_at(
        &self,
        to: usize,
        count: usize,
        distances: &Distances<'_>,
        mut set: impl FnMut(usize, f64),
    ) {
        if let Some(gains) = &self.measured {
            for (&(_, from), &decibels) in gains.range((to as u32, 0)..=(to as u32, u32::MAX)) {
                set(from as usize, linear(decibels) * self.shadow(from as usize, to));
            }
        } else if let Some(attenuation) = self.budget.path_loss.map(|it| it.attenuation()) {
            for from in (0..count).filter(|&from| from != to) {
                set(from, attenuation.gain(distances.between(from, to)) * self.shadow(from, to));
            }
        }
    }

    /// Log-normal, and the same both ways.
    #[inline]
    fn shadow(&self, a: usize, b: usize) -> f64 {
        if self.budget.shadowing == 0.0 {
            return 1.0;
        }
        let pair = (a.min(b) as u64) << 32 | a.max(b) as u64;
        let draws = [0, 1].map(|which| draw(self.seed, Purpose::Shadowing, [pair, which]));
        linear(self.budget.shadowing * normal(draws))
    }
}
