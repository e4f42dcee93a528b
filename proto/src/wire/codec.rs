//! All that slotmesh uses of bincode.

use super::frame::Reject;
use super::packet::Packet;
use bincode::config::Config;
use bincode::enc::write::SizeWriter;
use serde::Serialize;

/// bincode counts decoded width, where a one-byte length is eight.
const DECODE_LIMIT: usize = 4 << 20;

fn config() -> impl Config {
    bincode::config::standard().with_limit::<DECODE_LIMIT>()
}

/// The first byte is the packet's kind.
pub(super) fn encode(packet: &Packet, bytes: &mut Vec<u8>) {
    bytes.clear();
    bincode::serde::encode_into_std_write(packet, bytes, config())
        .expect("packets hold nothing that bincode cannot write");
}

pub(super) fn size(value: &impl Serialize) -> usize {
    let mut writer = SizeWriter::default();
    bincode::serde::encode_into_writer(value, &mut writer, config())
        .expect("messages hold nothing that bincode cannot write");
    writer.bytes_written
}

pub(super) fn decode(bytes: &[u8]) -> Result<Packet, Reject> {
    match bincode::serde::decode_from_slice(bytes, config()) {
        Ok((packet, used)) if used == bytes.len() => Ok(packet),
        Ok(_) => Err(Reject::Shape("bytes follow the packet")),
        Err(_) => Err(Reject::Shape("the body is no packet of its kind")),
    }
}
