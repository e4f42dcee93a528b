//! The secret that a run's datagrams are tagged with.

use std::fmt;

pub(super) const TAG: usize = 16;

/// The secret that a run's datagrams are tagged with.
#[derive(Clone, PartialEq, Eq)]
pub struct Key([u8; 32]);

impl Key {
    /// The least that a key file must hold, in bytes.
    pub const SHORTEST_SECRET: usize = 16;
    /// For runs on loopback that were given no key. It keeps nobody out.
    pub const PUBLIC: Self = Self([0; 32]);

    /// From the bytes of a key file.
    pub fn derive(secret: &[u8]) -> Self {
        Self(blake3::derive_key("slotmesh datagram tag, version 1", secret))
    }

    /// For handing the key to another process.
    pub fn to_hex(&self) -> String {
        blake3::Hash::from_bytes(self.0).to_hex().to_string()
    }

    /// The reverse of [`to_hex`](Self::to_hex).
    pub fn from_hex(hex: &str) -> Option<Self> {
        blake3::Hash::from_hex(hex).ok().map(|hash| Self(*hash.as_bytes()))
    }

    /// The first half of the keyed BLAKE3 hash.
    pub(super) fn tag(&self, bytes: &[u8]) -> [u8; TAG] {
        let hash = blake3::keyed_hash(&self.0, bytes);
        std::array::from_fn(|at| hash.as_bytes()[at])
    }

    /// Takes the same time wherever the first wrong byte is.
    pub(super) fn verifies(&self, bytes: &[u8], tag: [u8; TAG]) -> bool {
        std::hint::black_box(u128::from_ne_bytes(self.tag(bytes)) ^ u128::from_ne_bytes(tag)) == 0
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}
