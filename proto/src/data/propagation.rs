//! What the link model and the radio do to a frame. It is a hash of seed, link and serial, so any
//! engine can work it out alone.

use super::config::{DataConfig, Heard, Interference};
use super::frame::{DropCause, Frame};
use crate::chance::{self, Purpose, Stream};
use crate::ids::StationId;
use crate::link::Transmission;

/// What crosses a link. Each kind has draws of its own.
#[derive(Debug, Clone, Copy)]
pub(super) enum Crossing {
    Frame = 1,
    Ack = 2,
}

impl Crossing {
    pub fn of(
        self,
        config: &DataConfig,
        from: StationId,
        to: StationId,
        serial: u64,
    ) -> Transmission {
        let seed = chance::hash(config.parameters.seed, &[self as u64]);
        Transmission { seed, link: u64::from(from.0) << 32 | u64::from(to.0), step: serial }
    }

    /// Whether the link model takes it.
    pub fn is_lost(self, config: &DataConfig, from: &Heard, to: StationId, serial: u64) -> bool {
        config.link.total_loss(from.loss) > 0.0
            && config.link.loses(self.of(config, from.id, to, serial), from.loss)
    }
}

impl Interference {
    /// Why `frame` is not received by the station `to`, if it is not.
    pub(super) fn spoils(
        &self,
        config: &DataConfig,
        from: &Heard,
        to: StationId,
        frame: &Frame,
    ) -> Option<DropCause> {
        let time = |units| config.parameters.time_of(units);
        let past =
            |it: &super::config::Power| (it.channel, time(it.end)) <= (frame.channel, frame.start);
        let during = self.powers[self.powers.partition_point(past)..]
            .iter()
            .take_while(|it| it.channel == frame.channel && time(it.start) < frame.end);
        let total = during.map(|it| it.total).fold(from.signal, f64::max);
        let steady = self.threshold.receives(from.signal, total);
        let received = self.fading.map_or(steady, |m| {
            let Transmission { seed, link, step } =
                Crossing::Frame.of(config, from.id, to, frame.serial);
            let mut chance = Stream::new(seed, Purpose::Fading, chance::hash(link, &[step]));
            let faded = from.signal * nakagami(m.get().max(0.5), &mut chance);
            self.threshold.receives(faded, total - from.signal + faded)
        });
        (!received).then_some(if steady { DropCause::Loss } else { DropCause::Collision })
    }
}

/// A gain in power with a mean of 1: a gamma variate of shape `m`, by Marsaglia and Tsang's method.
fn nakagami(m: f64, chance: &mut Stream) -> f64 {
    if m < 1.0 {
        let shrink = libm::pow(1.0 - chance.unit(), m.recip());
        return nakagami(m + 1.0, chance) * (m + 1.0) / m * shrink;
    }
    let scale = m - 1.0 / 3.0;
    loop {
        let normal = chance::normal([chance.unit(), chance.unit()]);
        let root = 1.0 + normal / libm::sqrt(9.0 * scale);
        let cube = root * root * root;
        let bound = 0.5 * normal * normal + scale * (1.0 - cube + libm::log(cube));
        if cube > 0.0 && libm::log(1.0 - chance.unit()) < bound {
            return scale * cube / m;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_nakagami_gain_has_a_mean_of_one_and_a_variance_of_one_over_m() {
        let mut chance = Stream::new(1, Purpose::Fading, 0);
        for m in [0.5, 1.0, 4.0] {
            let gains: Vec<f64> = (0..200_000).map(|_| nakagami(m, &mut chance)).collect();
            let mean = |f: fn(&f64) -> f64| gains.iter().map(f).sum::<f64>() / gains.len() as f64;
            let variance = mean(|gain| (gain - 1.0).powi(2));
            assert!((mean(|&gain| gain) - 1.0).abs() < 0.01 && (variance * m - 1.0).abs() < 0.03);
        }
    }
}
