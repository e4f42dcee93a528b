//! Reads the messages of a lock-step step in one go, and only then hands them over. A system call
//! leaves the processor's predictors cold, so code between two of them runs slowly.

use super::groups::GroupSockets;
use super::socket::ROOM;
use crate::machine::{Node, Source};
use slotmesh_proto::StationId;
use std::mem::MaybeUninit;
use std::time::Instant;

/// The most peers that are read in one go, and the bytes after which no more are.
const PEERS: usize = 32;
const BYTES: usize = 4_096;

/// Waits for a datagram of each peer that `node` awaits, and says whether all came in time.
///
/// On a `crowded` host the peers have mostly yet to run. Letting them go first spares them the cost of
/// waking this station.
pub fn gather(node: &mut Node, groups: &GroupSockets, crowded: bool, now: Instant) -> bool {
    let (mut sockets, mut datagrams) = ([None; PEERS], [(StationId(0), &[][..]); PEERS]);
    for (place, peer) in sockets.iter_mut().zip(node.all_awaited()) {
        *place = groups.of(peer).map(|socket| (peer, socket));
    }
    let mut bytes = [MaybeUninit::uninit(); BYTES + ROOM];
    let (mut room, mut count, mut all_came) = (&mut bytes[..], 0, sockets[0].is_some());
    if crowded && sockets[1].is_some() {
        std::thread::yield_now();
    }
    while let Some(&Some((peer, socket))) = sockets.get(count).filter(|_| room.len() >= ROOM) {
        let Some((datagram, rest)) = socket.receive_blocking(room) else {
            all_came = false;
            break;
        };
        (datagrams[count], room, count) = ((peer, &*datagram), rest, count + 1);
    }
    for &(peer, datagram) in &datagrams[..count] {
        node.handle_datagram(now, Source::Peer(peer), datagram);
    }
    all_came
}
