//! What a protocol adds to the paper's messages.

pub(crate) mod auction;
pub(crate) mod demand;
pub(crate) mod sensing;

use crate::codec;
use auction::{Ruling, Stake};
use demand::{Demand, Usage};
use sensing::{Feedback, Request};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// A protocol's own part of a beacon or a digest. The station carries it and never looks inside.
///
/// ```
/// use slotmesh_proto::Note;
///
/// let note = Note::encode(&(7_u8, true));
/// assert_eq!(note.decode(), Some((7_u8, true)));
/// assert_eq!(note.decode::<u8>(), None);
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Note {
    /// Nothing.
    #[default]
    None,
    /// In an auction for cells, a bidder's part.
    Stake(Arc<Stake>),
    /// In an auction for cells, an arbiter's part.
    Ruling(Arc<Ruling>),
    /// Bytes of the protocol's own.
    Bytes(Arc<[u8]>),
    /// In an auction under a physical radio, a sender's part.
    Request(Arc<Request>),
    /// In an auction under a physical radio, a receiver's part.
    Feedback(Arc<Feedback>),
    /// A stake where there are packets.
    StakeWith(Arc<Stake>, Arc<Demand>),
    /// A ruling where there are packets.
    RulingWith(Arc<Ruling>, Arc<Usage>),
    /// A request where there are packets.
    RequestWith(Arc<Request>, Arc<Demand>),
    /// Feedback where there are packets.
    FeedbackWith(Arc<Feedback>, Arc<Usage>),
}

impl Note {
    /// `value` as bincode.
    ///
    /// # Panics
    ///
    /// If bincode cannot write the type, as when it has a flattened field.
    pub fn encode(value: &impl Serialize) -> Self {
        let mut bytes = Vec::new();
        codec::append(value, &mut bytes).expect("a note must be of a type that bincode can write");
        Self::Bytes(bytes.into())
    }

    /// What [`encode`](Self::encode) was given. None if the note is no `T`.
    pub fn decode<T: DeserializeOwned>(&self) -> Option<T> {
        let Self::Bytes(bytes) = self else { return None };
        let mut bytes = &bytes[..];
        codec::take(&mut bytes).filter(|_| bytes.is_empty())
    }
}
