//! The bytes that a run's fingerprint is the hash of. Stored results depend on them.

use slotmesh_proto::Holding;

/// Appends the new `holding` of `station`. One without unicast slots says nothing of them.
pub(super) fn encode(station: u32, holding: &Holding, bytes: &mut Vec<u8>) {
    let mut put = |word: u32| bytes.extend(word.to_le_bytes());
    put(station);
    put(holding.len() as u32);
    holding.iter().for_each(|state| put(u32::from(state.channel.0) << 24 | state.slot.code()));
    if let next_hops @ [_, ..] = holding.next_hops() {
        put(holding.split().0.len() as u32);
        put(next_hops.len() as u32);
        next_hops.iter().for_each(|hop| put(hop.0));
    }
}
