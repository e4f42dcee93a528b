//! All that slotmesh uses of bincode.

use super::frame::Reject;
use super::packet::Packet;
use bincode::config::Config;
use bincode::enc::write::SizeWriter;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;

/// bincode counts decoded width, where a one-byte length is eight.
const DECODE_LIMIT: usize = 4 << 20;

fn config() -> impl Config {
    bincode::config::standard().with_limit::<DECODE_LIMIT>()
}

/// The first byte is the packet's kind.
pub(super) fn encode(packet: &Packet, bytes: &mut Vec<u8>) {
    bytes.clear();
    append(packet, bytes);
    if let Packet::Digest(digest) = packet
        && !digest.notices.is_empty()
    {
        append(&digest.notices, bytes);
    }
}

fn append(value: &impl Serialize, bytes: &mut Vec<u8>) {
    bincode::serde::encode_into_std_write(value, bytes, config())
        .expect("packets hold nothing that bincode cannot write");
}

pub(super) fn size(value: &impl Serialize) -> usize {
    let mut writer = SizeWriter::default();
    bincode::serde::encode_into_writer(value, &mut writer, config())
        .expect("messages hold nothing that bincode cannot write");
    writer.bytes_written
}

pub(super) fn decode(mut bytes: &[u8]) -> Result<Packet, Reject> {
    let mut packet = take(&mut bytes)?;
    // No notices are written as no bytes, so an empty list is one byte too many.
    if let (Packet::Digest(digest), [1..=u8::MAX, ..]) = (&mut packet, bytes) {
        Arc::make_mut(digest).notices = take(&mut bytes)?;
    }
    if bytes.is_empty() { Ok(packet) } else { Err(Reject::Shape("bytes follow the packet")) }
}

fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Result<T, Reject> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, config())
        .map_err(|_| Reject::Shape("the body is no packet of its kind"))?;
    *bytes = &bytes[used..];
    Ok(value)
}
