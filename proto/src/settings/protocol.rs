//! A protocol by its name.

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::fmt;
use std::str::FromStr;

const LONGEST: usize = 30;

/// The protocol that stations follow. Files and the wire have its name.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    /// The paper's Protocols 1 to 3.
    #[default]
    Vote,
    /// A guaranteed slot for each station, and auctions for the time that is left.
    Claim,
    /// Slotted ALOHA, which exchanges no messages and never settles.
    Aloha,
    /// One from another crate.
    Other(ProtocolName),
    /// Unslotted CSMA/CA, which has packets and no schedule.
    Csma,
    /// A schedule that the user gives.
    Fixed,
}

/// The name of a [`Protocol::Other`], which [`Protocol::from_str`] makes.
#[derive(Clone, Copy, Eq)]
pub struct ProtocolName {
    /// Filled up with zeros.
    bytes: [u8; LONGEST],
    schedules: bool,
}

/// Text that cannot name a protocol.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0:?} is no protocol's name, such as vote, claim or aloha")]
pub struct BadProtocolName(String);

impl Protocol {
    /// Whether stations can settle on a schedule. A protocol from another
    /// crate is taken to, until [`Protocols::prepare`](crate::Protocols::prepare) has seen it.
    pub fn schedules(self) -> bool {
        match self {
            Self::Other(name) => name.schedules,
            _ => !matches!(self, Self::Aloha | Self::Csma),
        }
    }

    /// Whether they exchange control messages.
    pub fn speaks(self) -> bool {
        self.schedules() && self != Self::Fixed
    }

    pub(crate) fn set_schedules(&mut self, schedules: bool) {
        if let Self::Other(name) = self {
            name.schedules = schedules;
        }
    }

    /// Its name.
    pub fn as_str(&self) -> &str {
        match self {
            Self::Vote => "vote",
            Self::Claim => "claim",
            Self::Aloha => "aloha",
            Self::Csma => "csma",
            Self::Fixed => "fixed",
            Self::Other(name) => name.as_str(),
        }
    }
}

impl ProtocolName {
    fn as_str(&self) -> &str {
        str::from_utf8(&self.bytes).unwrap_or_default().trim_end_matches('\0')
    }
}

impl PartialEq for ProtocolName {
    fn eq(&self, other: &Self) -> bool {
        self.bytes == other.bytes
    }
}

impl fmt::Debug for ProtocolName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

impl FromStr for Protocol {
    type Err = BadProtocolName;

    fn from_str(name: &str) -> Result<Self, BadProtocolName> {
        let built_in = [Self::Vote, Self::Claim, Self::Aloha, Self::Csma, Self::Fixed];
        if let Some(protocol) = built_in.into_iter().find(|it| it.as_str() == name) {
            return Ok(protocol);
        }
        let plain = |byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
        if !(1..=LONGEST).contains(&name.len()) || !name.bytes().all(plain) {
            return Err(BadProtocolName(name.chars().take(2 * LONGEST).collect()));
        }
        let bytes = std::array::from_fn(|at| name.as_bytes().get(at).copied().unwrap_or(0));
        Ok(Self::Other(ProtocolName { bytes, schedules: true }))
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl Serialize for Protocol {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Protocol {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
