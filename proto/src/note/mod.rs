//! What a protocol adds to the paper's messages.

pub(crate) mod auction;

use crate::codec;
use auction::{Ruling, Stake};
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
    /// Anything else.
    Bytes(Arc<[u8]>),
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
