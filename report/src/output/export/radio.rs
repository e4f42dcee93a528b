//! The radio of an EMANE schedule.

use slotmesh_proto::Channel;
use slotmesh_sim::error::InputError;

/// What EMANE needs to know and a result does not say.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Radio {
    /// Of a slot at the finest resolution, and the guard time in it. In microseconds.
    pub slot_duration: u32,
    /// The guard time.
    pub slot_overhead: u32,
    /// Of channel 0, in hertz. Each further channel is one bandwidth higher.
    pub frequency: u64,
    /// Of each channel, in hertz.
    pub bandwidth: u64,
    /// In bits a second.
    pub datarate: u64,
    /// In dBm.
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
