//! An axis of a plot: its extent and its ticks.

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use std::ops::Range;

const MOST_TICKS: usize = 12;
/// The part of the axis that stays free at each end.
const MARGIN: f64 = 0.04;

#[derive(Debug, Clone)]
pub(super) struct Scale {
    extent: Range<f64>,
    log: bool,
    ticks: Vec<(f64, String)>,
}

impl Scale {
    /// For the values of a varied key. They are the ticks themselves, if they leave each other room.
    pub fn at(values: &[f64], log: bool) -> Self {
        let mut values = values.to_vec();
        values.sort_by(f64::total_cmp);
        let (least, most) = (values[0], values[values.len() - 1]);
        let mut scale = Self::padded(least, most, log);
        let apart = |pair: &[f64]| scale.part(pair[1]) - scale.part(pair[0]) > 0.055;
        let ticks = if values.windows(2).all(apart) { values } else { scale.round_values() };
        scale.ticks = ticks.into_iter().map(labelled).collect();
        scale
    }

    /// For values that are not numbers, at 0, 1, 2 and so on.
    pub fn named(names: Vec<String>) -> Self {
        let (extent, step) = (-0.5..names.len() as f64 - 0.5, names.len().div_ceil(MOST_TICKS));
        let room = 80 / names.len().min(MOST_TICKS);
        let ticks = (0..).map(f64::from).zip(names).step_by(step);
        let ticks = ticks.map(|(at, name)| (at, super::label::fitted(&name, room)));
        Self { extent, log: false, ticks: ticks.collect() }
    }

    /// For marks, each as the foot of its bar, its value and its top.
    pub fn around(marks: impl Iterator<Item = [f64; 3]>, log: bool) -> Self {
        let (mut least, mut most) = (f64::INFINITY, f64::NEG_INFINITY);
        for [foot, value, top] in marks {
            // A logarithmic axis has no place for a foot at 0.
            least = least.min(if foot > 0.0 { foot } else { f64::from(log) * value });
            most = most.max(top);
        }
        if least > most {
            (least, most) = (1.0, 1.0);
        }
        let mut scale =
            Self::padded(if log || least > most / 2.0 { least } else { 0.0 }, most, log);
        scale.ticks = scale.round_values().into_iter().map(labelled).collect();
        scale
    }

    fn padded(least: f64, most: f64, log: bool) -> Self {
        let [least, most] = [least, most].map(|end| if log { libm::log10(end) } else { end });
        let flat = most - least <= 1e-9 * most.abs().max(1e-9);
        let pad = if flat { 0.1 * most.abs().max(1.0) } else { MARGIN * (most - least) };
        let ends = [least - pad, most + pad].map(|end| if log { libm::exp10(end) } else { end });
        Self { extent: ends[0]..ends[1], log, ticks: Vec::new() }
    }

    /// 1, 2 and 5 times the powers of ten on a wide logarithmic axis, and else such a step apart.
    fn round_values(&self) -> Vec<f64> {
        let Range { start, end } = self.extent;
        let mut values: Vec<f64> = if self.log && end / start > 8.0 {
            let powers = libm::log10(start).floor() as i32..=libm::log10(end) as i32;
            let digits: &[f64] = if end / start > 3e3 { &[1.0] } else { &[1.0, 2.0, 5.0] };
            let powers = powers.map(|power| libm::exp10(power.into()));
            powers.flat_map(|power| digits.iter().map(move |digit| digit * power)).collect()
        } else {
            let least = (end - start) / 8.0;
            let unit = libm::exp10(libm::log10(least).floor());
            let step = [1.0, 2.0, 5.0].into_iter().find(|digit| digit * unit >= least);
            let step = step.unwrap_or(10.0) * unit;
            (0..=8).map(|at| ((start / step).ceil() + f64::from(at)) * step).collect()
        };
        values.retain(|value| self.extent.contains(value));
        let step = values.len().div_ceil(MOST_TICKS).max(1);
        values.into_iter().step_by(step).collect()
    }

    /// How far along the axis `value` lies. One beyond it lies at its end.
    fn part(&self, value: f64) -> f64 {
        let Range { start, end } = self.extent;
        let [start, value, end] = [start, value.max(start).min(end), end]
            .map(|at| if self.log { libm::log10(at) } else { at });
        (value - start) / (end - start)
    }
}

/// Rounded to twelve digits, so that three steps of 0.1 read 0.3.
fn labelled(value: f64) -> (f64, String) {
    let rounded: f64 = format!("{value:.11e}").parse().unwrap_or(value) + 0.0;
    let plain = rounded.to_string();
    (value, if plain.len() > 8 { format!("{rounded:e}") } else { plain })
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (from, to): (i32, i32)) -> i32 {
        from + (self.part(*value) * f64::from(to - from)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let bold = !hint.weight().allow_light_points();
        self.ticks.iter().filter(|_| bold).map(|&(at, _)| at).collect()
    }

    fn range(&self) -> Range<f64> {
        self.extent.clone()
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let tick = self.ticks.iter().find(|(at, _)| at == value);
        tick.map(|(_, label)| label.clone()).unwrap_or_default()
    }
}
