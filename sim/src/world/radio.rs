//! The world under a physical radio: the powers as events leave them, and what stations are told
//! of them.

use super::World;
use crate::error::InputError;
use crate::radio::{Medium, Propagation};
use slotmesh_proto::radio::{Sensed, Threshold, linear};
use slotmesh_topology::spatial::Distances;
use std::sync::Arc;

impl World {
    fn distances(&self) -> Distances<'_> {
        Distances::new(self.positions.as_deref().map_or(&[], Vec::as_slice), self.space)
    }

    /// An event that cuts a link blocks its power, and one that makes a link gives it a peer's.
    fn forced_power(radio: &Propagation, up: bool, natural: f64) -> f64 {
        if up { natural.max(Medium::peer_power(&radio.budget)) } else { 0.0 }
    }

    /// No power crosses a partition, or reaches or leaves a station that is absent.
    pub(super) fn build_medium(&self, radio: &Propagation) -> Result<Medium, InputError> {
        let count = self.names.len();
        Propagation::check_size(count)?;
        let (distances, powers) = (self.distances(), radio.powers(&self.names));
        let side = |station: usize| self.joined[station].map(|_| self.side(station as u32));
        let sides: Vec<Option<u32>> = (0..count).map(side).collect();
        let mut forced: Vec<_> =
            self.forced.iter().map(|(&(from, to), &up)| (to as usize, from as usize, up)).collect();
        forced.sort_unstable();
        Medium::new(radio.budget, count, |to, row| {
            if sides[to].is_none() {
                return;
            }
            radio.gains_at(to, count, &distances, |from, gain| row[from] = powers[from] * gain);
            let own = &forced[forced.partition_point(|it| it.0 < to)..];
            for &(_, from, up) in own.iter().take_while(|it| it.0 == to) {
                row[from] = Self::forced_power(radio, up, row[from]);
            }
            row.iter_mut()
                .zip(&sides)
                .filter(|(_, side)| **side != sides[to])
                .for_each(|(power, _)| *power = 0.0);
        })
    }

    /// Whether `to` hears `from` as a peer would, when both are present and on one side.
    pub(super) fn hears_well(&self, radio: &Propagation, from: u32, to: u32) -> bool {
        let (sent, mut power) = (radio.powers(&self.names[from as usize..][..1])[0], 0.0);
        radio.gains_at(to as usize, self.names.len(), &self.distances(), |sender, gain| {
            power += if sender == from as usize { sent * gain } else { 0.0 };
        });
        let power =
            self.forced.get(&(from, to)).map_or(power, |&up| Self::forced_power(radio, up, power));
        Medium::peer_test(&radio.budget)(power)
    }

    /// What a radio has measured before its first cycle. None unless stations are told that.
    pub(crate) fn nothing_sensed(&self) -> Option<Sensed> {
        let budget = self.radio.as_ref().filter(|_| self.factory.senses())?.budget;
        Some(Sensed::new(Threshold::new(budget.threshold), linear(budget.margin) as f32))
    }

    /// Adds the stations that have sensed anything new since the last call.
    pub(crate) fn add_resensed(&mut self, touched: &mut Vec<u32>) {
        if !self.resensed.is_empty() {
            touched.append(&mut self.resensed);
            touched.sort_unstable();
            touched.dedup();
        }
    }

    /// Puts what each station's radio has measured into its assignment.
    pub(crate) fn sense(&mut self, sensed: Vec<Sensed>) {
        self.sensed.resize(sensed.len(), None);
        for ((station, old), new) in (0..).zip(&mut self.sensed).zip(sensed) {
            if old.as_deref() != Some(&new) || self.joined[station as usize] == Some(self.cycle) {
                *old = Some(Arc::new(new));
                self.resensed.push(station);
            }
        }
    }

    pub(super) fn sensed_by(&self, station: u32) -> Option<Arc<Sensed>> {
        let measured = self.sensed.get(station as usize).cloned().flatten();
        // A newcomer was not there to measure it.
        measured
            .filter(|_| self.joined(station) < Some(self.cycle))
            .or_else(|| self.nothing_sensed().map(Arc::new))
    }
}
