//! Tells radio links from cables and tunnels.

use super::Result;
use super::wording::{counted, quoted};
use crate::error::InputError;
use std::collections::BTreeSet;

/// The fields that hold a link's type. The Topology Zoo's `LinkType` is a line rate, and not one.
pub(super) const FIELDS: [&str; 4] = ["type", "link_type", "link type", "medium"];

const RADIO: [&str; 12] = [
    "wifi",
    "wi-fi",
    "wireless",
    "wlan",
    "radio",
    "802.11",
    "802.15",
    "lora",
    "zigbee",
    "bluetooth",
    "microwave",
    "adhoc",
];
const NOT_RADIO: [&str; 16] = [
    "vpn",
    "tunnel",
    "other",
    "cable",
    "wire",
    "wired",
    "ethernet",
    "eth",
    "fiber",
    "fibre",
    "copper",
    "fastd",
    "wireguard",
    "openvpn",
    "l2tp",
    "gre",
];

/// Shown every type with [`Self::survey`], it then says which links count.
#[derive(Default)]
pub(super) struct LinkTypes {
    all_links: bool,
    has_radio: bool,
    kept: usize,
    untyped: usize,
    dropped: usize,
    dropped_types: BTreeSet<String>,
}

impl LinkTypes {
    pub(super) fn new(all_links: bool) -> Self {
        Self { all_links, ..Self::default() }
    }

    pub(super) fn survey(&mut self, kind: &str) {
        self.has_radio = self.has_radio || is_radio(&kind.to_lowercase());
    }

    /// `kind` is empty for a link without a type. Where no link is called radio, an unknown
    /// word such as `Undirected` is about something else than the medium.
    pub(super) fn counts(&mut self, kind: &str) -> bool {
        let kind = kind.trim().to_lowercase();
        let mut words = kind.split(|c: char| !c.is_alphanumeric());
        let counts = self.all_links
            || kind.is_empty()
            || is_radio(&kind)
            || !(self.has_radio || words.any(|word| NOT_RADIO.contains(&word)));
        if counts {
            self.kept += 1;
            self.untyped += usize::from(kind.is_empty());
        } else {
            self.dropped += 1;
            if self.dropped_types.len() < 5 {
                self.dropped_types.insert(quoted(&kind));
            }
        }
        counts
    }

    /// The notes on what was dropped. Refuses a file of which nothing is left.
    pub(super) fn finish(self) -> Result<Vec<String>> {
        let types = Vec::from_iter(self.dropped_types).join(", ");
        let dropped = format!("{} of type {types}", counted(self.dropped, "link"));
        if self.dropped > 0 && self.kept == 0 {
            return Err(InputError::new(format!(
                "there is no radio link, only {dropped}; give --all-links to count every type"
            )));
        }
        let mut notes = Vec::new();
        if self.dropped > 0 {
            notes.push(format!("dropped {dropped} (--all-links keeps every type)"));
        }
        if self.untyped > 0 && !self.all_links && (self.has_radio || self.dropped > 0) {
            notes.push(format!("took {} without a type for radio", counted(self.untyped, "link")));
        }
        Ok(notes)
    }
}

fn is_radio(kind: &str) -> bool {
    RADIO.iter().any(|word| kind.contains(word)) || matches!(kind, "rf" | "ble")
}

/// Whether `word` names a medium.
pub(super) fn is_known(word: &str) -> bool {
    let word = word.to_lowercase();
    is_radio(&word) || NOT_RADIO.contains(&&*word)
}
