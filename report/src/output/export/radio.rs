//! The radio of an EMANE schedule.

use slotmesh_proto::Channel;
use slotmesh_sim::error::InputError;

/// What EMANE needs to know and a result does not say.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Radio {
    /// The length of a slot at the finest resolution, in microseconds.
    pub slot_duration: u32,
    /// The guard time within a slot, in microseconds.
    pub slot_overhead: u32,
    /// The frequency of channel 0, in hertz. Each further channel is one bandwidth higher.
    pub frequency: u64,
    /// The width of each channel, in hertz.
    pub bandwidth: u64,
    /// The bit rate, in bit/s.
    pub datarate: u64,
    /// The transmit power, in dBm.
    pub power: f64,
}

impl Default for Radio {
    fn default() -> Self {
        Self {
            slot_duration: 1_000,
            // EMANE drops a frame that ends after its slot. In this time it travels 12 km.
            slot_overhead: 40,
            frequency: 2_400_000_000,
            bandwidth: 1_000_000,
            datarate: 1_000_000,
            power: 0.0,
        }
    }
}

impl Radio {
    /// The frequency of `channel`.
    pub(super) fn hertz(&self, channel: Channel) -> u128 {
        u128::from(self.frequency) + u128::from(channel.0) * u128::from(self.bandwidth)
    }

    /// Refuses a slot that holds no byte.
    pub fn check(&self) -> Result<(), InputError> {
        let airtime = self.slot_duration.saturating_sub(self.slot_overhead);
        // In EMANE's order of operations, so that it rounds alike.
        if f64::from(airtime) / 1e6 * self.datarate as f64 / 8.0 < 1.0 {
            return Err(InputError::new(format!(
                "a slot holds no byte in {airtime} microseconds at {} bits a second; raise \
                 --slot-duration or --datarate, or lower --slot-overhead",
                self.datarate
            )));
        }
        Ok(())
    }
}
