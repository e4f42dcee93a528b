//! A scenario's `[data]` table.

use super::{Period, Scenario, Span};
use serde::{Deserialize, Serialize};
use slotmesh_proto::data::{Parameters, Routes};
use slotmesh_proto::{Count, Protocol};
use slotmesh_topology::error::InputError;
use std::time::Duration;

/// A cycle's length where the scenario gives none.
const CYCLE: &str = "100ms";
/// Of CSMA, whose backoff grows only with its retries. It is 802.11's.
const CSMA_RETRIES: u32 = 7;

/// How packets travel.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Data {
    /// A cycle's length in emulated time. `cycle_time` takes its place where that is set.
    pub cycle: Option<Period>,
    /// The radio's bit rate, in bit/s.
    pub bitrate: BitRate,
    /// The time that is lost at the start of each run of adjacent slots.
    pub guard: Span,
    /// Bytes added to each packet or piece of one.
    pub header: Count<0, 100_000>,
    /// The packets that a station can hold.
    pub queue: Count<1, 1_000_000>,
    /// The most retransmissions on each hop of a unicast packet.
    pub retries: Option<Count<0, 1_000>>,
    /// The most hops that a packet may take.
    pub hop_limit: Count<1, 5_000_000>,
    /// The timing of the protocol `csma`.
    pub csma: Csma,
}

/// The timing of CSMA/CA. The defaults are those of 802.11b at 1 Mbit/s.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Csma {
    /// One step of the backoff, and the time that it takes to sense a frame.
    pub slot: Span,
    /// The gap from a frame's end to its acknowledgement.
    pub sifs: Span,
    /// How long the medium must be idle before the backoff counts.
    pub difs: Span,
    /// The first backoff is less than this many slots. Each failure doubles that.
    pub window: Count<1, 1_000_000>,
    /// The largest contention window, in slots.
    pub max_window: Count<1, 1_000_000>,
    /// The size of an acknowledgement, in bytes and without the header.
    pub ack: Count<0, 100_000>,
}

/// A bit rate from 1 bit/s to 1 Tbit/s.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "f64", into = "u64")]
pub struct BitRate(u64);

impl TryFrom<f64> for BitRate {
    type Error = String;

    fn try_from(given: f64) -> Result<Self, String> {
        match (1.0..=1e12).contains(&given) {
            true => Ok(Self(given.round() as u64)),
            false => Err(format!("{given} is out of range; give a `bitrate` from 1 to 1e12 bit/s")),
        }
    }
}

impl From<BitRate> for u64 {
    fn from(rate: BitRate) -> Self {
        rate.0
    }
}

impl Default for Data {
    fn default() -> Self {
        Self {
            cycle: None,
            bitrate: BitRate(1_000_000),
            guard: Span::default(),
            header: Count::clamped(0),
            queue: Count::clamped(256),
            retries: None,
            hop_limit: Count::clamped(1_000),
            csma: Csma::default(),
        }
    }
}

impl Default for Csma {
    fn default() -> Self {
        let [slot, sifs, difs] = [20, 10, 50].map(|micros| Span(Duration::from_micros(micros)));
        let [window, max_window] = [32, 1_024].map(Count::clamped);
        Self { slot, sifs, difs, window, max_window, ack: Count::clamped(14) }
    }
}

impl Scenario {
    /// Has the stations carry the packets of real programs, in real time. Call it after any other change.
    pub fn carry_programs(&mut self, routes: Routes) {
        self.cycle_time = Some(self.cycle_length());
        self.programs = Some(routes);
    }

    fn cycle_length(&self) -> Period {
        let given = self.cycle_time.or(self.data.as_ref().and_then(|data| data.cycle));
        given.unwrap_or_else(|| CYCLE.parse().expect("it is a period"))
    }

    /// The data plane's parameters, from `[data]` and its defaults.
    pub fn data_parameters(&self) -> Parameters {
        let (data, mut parameters) = (self.data.clone().unwrap_or_default(), Parameters::default());
        let cycle = self.cycle_length().get();
        let retries = if self.protocol.name == Protocol::Csma { CSMA_RETRIES } else { 0 };
        (parameters.seed, parameters.one_tuner) = (self.seed, self.protocol.one_tuner);
        (parameters.cycle, parameters.guard) =
            (Span(cycle).picoseconds(), data.guard.picoseconds());
        (parameters.bitrate, parameters.header) = (data.bitrate.0, data.header.get());
        (parameters.queue, parameters.hop_limit) = (data.queue.get(), data.hop_limit.get());
        parameters.retries = data.retries.map_or(retries, Count::get);
        parameters.programs = self.programs;
        parameters
    }

    /// Refuses settings under which no packet could travel.
    #[doc(hidden)]
    pub fn check_data(&self, notes: &mut Vec<String>) -> Result<(), InputError> {
        let refuse = |path: &[&str], cause: String| Err(self.locate(path, InputError::new(cause)));
        let (data, parameters) = (self.data.clone().unwrap_or_default(), self.data_parameters());
        let cycle = self.cycle_length();
        if self.radio.as_ref().and_then(|it| it.fading?.shape()).is_some_and(|m| m.get() < 0.5) {
            return refuse(
                &["radio", "fading"],
                "`nakagami` is out of range; give 0.5 to 1000".into(),
            );
        }
        if self.cycle_time.is_some() && data.cycle.is_some_and(|it| Some(it) != self.cycle_time) {
            notes.push(format!(
                "a cycle lasts the cycle time of {cycle}, so `data.cycle` is not used"
            ));
        }
        if self.protocol.name == Protocol::Csma {
            return self.check_csma(data.csma);
        }
        if parameters.bits_in(parameters.cycle.saturating_sub(parameters.guard)) > 0 {
            return Ok(());
        }
        let (key, given) = match parameters.bits_in(parameters.cycle) {
            0 if parameters.header > 0 => ("header", format!("{} bytes", parameters.header)),
            0 => ("bitrate", format!("{} bit/s", parameters.bitrate)),
            _ => ("guard", data.guard.to_string()),
        };
        let cause =
            format!("`data.{key}` of {given} leaves no time for data in a cycle of {cycle}");
        refuse(&["data", key], cause + "; change it, or lengthen `data.cycle`")
    }

    fn check_csma(&self, Csma { slot, window, max_window, .. }: Csma) -> Result<(), InputError> {
        let refuse = |path: &[&str], cause: &str| Err(self.locate(path, InputError::new(cause)));
        if self.radio.is_some() {
            refuse(&["protocol", "name"], "csma runs on the ideal graph only; leave the radio out")
        } else if self.protocol.channels.get() > 1 {
            refuse(&["protocol", "name"], "csma has one channel; leave `channels` out")
        } else if slot.0.is_zero() {
            refuse(&["data", "csma", "slot"], "`data.csma.slot` is no time; give one such as 20us")
        } else if window > max_window {
            let cause = "`data.csma.window` is above `max_window`; raise that";
            refuse(&["data", "csma", "window"], cause)
        } else {
            Ok(())
        }
    }
}
