//! The forwarder's part in the packets of real programs, which are Ethernet frames.

use super::addresses::Audience;
use super::config::{PROGRAMS, Routes, Size};
use super::forwarder::Forwarder;
use super::frame::{DataPacket, Payload, Time};
use std::sync::Arc;

impl Forwarder {
    /// Takes a frame that a program has sent.
    pub(super) fn offer(&mut self, bytes: &[u8], time: u64) {
        let mesh = self.config.parameters.programs == Some(Routes::Mesh);
        let to = match Audience::of(bytes) {
            Audience::Station(to) => Some(to),
            // A broadcast through the mesh takes a frame from most stations, and these need none.
            Audience::Owner(to) if mesh && self.config.route(to).is_some() => Some(to),
            Audience::Routers if mesh => return,
            _ => None,
        };
        let (source, size) = (self.id(), Size::clamped(bytes.len() as u32));
        let made = Time { cycle: self.cycle, offset: time };
        let packet = DataPacket { flow: PROGRAMS, source, number: 0, to, size, made, hops: 0 };
        let payload = Payload { origin: source, bytes: bytes.into() };
        self.originate(packet, Some(payload.into()), time);
    }

    /// Keeps a packet that has arrived for the device. In a mesh, a broadcast goes on as a new
    /// packet of this station.
    #[cold]
    pub(super) fn hand_up(&mut self, packet: DataPacket, payload: Arc<Payload>, time: u64) {
        let parameters = &self.config.parameters;
        let floods = packet.to.is_none() && parameters.programs == Some(Routes::Mesh);
        if floods && packet.hops < parameters.hop_limit {
            self.originate(DataPacket { source: self.id(), ..packet }, Some(payload.clone()), time);
        }
        self.report.sizes.push(packet.size.get());
        self.for_device.push(payload);
    }
}
