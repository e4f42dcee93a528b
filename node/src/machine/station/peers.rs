//! What a station keeps for each station that its mask lets it hear.

use super::loss::{Overdue, Silence};
use super::replay::ReplayWindow;
use crate::machine::channel::Channel;
use crate::machine::output::Output;
use slotmesh_proto::data::{Burst, Inbox};
use slotmesh_proto::wire::{DecodeCache, Groups};
use slotmesh_proto::{Audible, Cycle, Message, StationId};

#[derive(Debug)]
pub struct Peer {
    pub id: StationId,
    /// Its place in the mask and the cycle from which it has had one. None while that is to come.
    pub audible: Option<(Audible, Cycle)>,
    /// The steps whose message has come.
    pub received: ReplayWindow,
    /// A digest that came before this station had sent its own.
    pub early: Option<Message>,
    pub cache: DecodeCache,
    pub overdue: Overdue,
    pub silence: Silence,
    /// With real programs, once it has sent any.
    pub bursts: Option<Box<Inbox<Burst>>>,
}

#[derive(Debug)]
pub struct PeerTable {
    /// Sorted by id.
    pub list: Vec<Peer>,
    /// None on the unicast transport.
    groups: Option<Groups>,
    /// Whether their groups are read as datagrams come.
    watched: bool,
}

impl PeerTable {
    pub fn new(groups: Option<Groups>, watched: bool) -> Self {
        Self { list: Vec::new(), groups, watched }
    }

    /// Whether messages stay in the peers' sockets until their step needs them.
    pub fn are_fetched(&self) -> bool {
        self.groups.is_some() && !self.watched
    }

    pub fn get_mut(&mut self, id: StationId) -> Option<&mut Peer> {
        self.list.binary_search_by_key(&id, |peer| peer.id).ok().map(|at| &mut self.list[at])
    }

    /// Joins the groups that `mask` adds, ahead of the cycle in which they count.
    pub fn prepare(&mut self, mask: &[Audible], channel: &mut Channel) {
        self.list.reserve_exact(mask.len().saturating_sub(self.list.len()));
        for &Audible { id, .. } in mask {
            let Err(at) = self.list.binary_search_by_key(&id, |peer| peer.id) else { continue };
            if let Some(group) = self.groups.map(|groups| groups.of(id)) {
                channel.outputs.push(Output::Join { peer: id, group, watched: self.watched });
            }
            let peer = Peer {
                id,
                audible: None,
                received: ReplayWindow::default(),
                early: None,
                cache: DecodeCache::default(),
                overdue: Overdue::default(),
                silence: Silence::default(),
                bursts: None,
            };
            self.list.insert(at, peer);
        }
    }

    /// Makes `mask` the one that counts from `cycle` on, and leaves the other groups.
    pub fn apply(&mut self, mask: &[Audible], cycle: Cycle, channel: &mut Channel) {
        self.list.retain_mut(|peer| {
            let Ok(at) = mask.binary_search_by_key(&peer.id, |audible| audible.id) else {
                peer.overdue.lose_all(&mut channel.counters);
                if self.groups.is_some() {
                    channel.outputs.push(Output::Leave { peer: peer.id });
                }
                return false;
            };
            peer.audible = Some((mask[at], peer.audible.map_or(cycle, |(_, since)| since)));
            true
        });
    }
}
