//! A packet as the kind and the body of a datagram.

use super::frame::Reject;
use super::packet::Packet;
use crate::codec;
use std::sync::Arc;

/// The first byte is the packet's kind.
pub(super) fn encode(packet: &Packet, bytes: &mut Vec<u8>) {
    bytes.clear();
    let written = codec::append(packet, bytes).and_then(|()| match packet {
        Packet::Digest(digest) if !digest.notices.is_empty() => {
            codec::append(&digest.notices, bytes)
        }
        _ => Ok(()),
    });
    written.expect("packets hold nothing that bincode cannot write");
}

pub(super) fn decode(mut bytes: &[u8]) -> Result<Packet, Reject> {
    let malformed = Reject::Shape("the body is no packet of its kind");
    let mut packet = codec::take(&mut bytes).ok_or(malformed)?;
    // No notices are written as no bytes, so an empty list is one byte too many.
    if let (Packet::Digest(digest), [1..=u8::MAX, ..]) = (&mut packet, bytes) {
        Arc::make_mut(digest).notices = codec::take(&mut bytes).ok_or(malformed)?;
    }
    if bytes.is_empty() { Ok(packet) } else { Err(Reject::Shape("bytes follow the packet")) }
}
