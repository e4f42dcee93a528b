//! The names of the files in an `--out` folder. The scenario and the copy of the topology file
//! take another name where theirs is in use.

use super::manifest::{self, Manifest, is_taken, read_text};
use std::fs;
use std::path::Path;

pub(super) const RESULT: &str = "result.json";
pub(super) const CYCLES: &str = "cycles.csv";
pub(super) const CHANGES: &str = "changes.csv";
pub(super) const REPORT: &str = "report.html";
pub(super) const STATES: &str = "states.csv";
pub(super) const COLLISIONS: &str = "collisions.csv";
pub(super) const PACKETS: &str = "packets.csv";

/// `toml` below a line that tells whether it has been edited since.
pub(super) fn signed(toml: &str) -> String {
    let sum = &blake3::hash(toml.as_bytes()).to_hex()[..8];
    format!("# Written by slotmesh to repeat the run beside it (checksum {sum}).\n{toml}")
}

/// The names that a scenario may get, the best first.
pub(super) fn scenarios() -> impl Iterator<Item = String> {
    let numbered = (2_u64..).map(|number| format!("scenario.repeat-{number}.toml"));
    ["scenario.toml", "scenario.repeat.toml"].map(String::from).into_iter().chain(numbered)
}

pub(super) fn for_scenario(manifest: &Manifest) -> String {
    scenarios().find(|name| manifest.may_write(name)).unwrap_or_default()
}

/// The prefix keeps the copy apart from the other files, and from the original. An earlier copy
/// gives way only if no scenario names it, other than `outgoing`.
pub(super) fn for_input(
    manifest: &Manifest,
    original: &Path,
    bytes: &[u8],
    outgoing: &str,
) -> String {
    let own = original.file_name().unwrap_or_default().to_string_lossy();
    let own =
        own[own.ceil_char_boundary(own.len().saturating_sub(200))..].trim_start_matches("input-");
    let name = |attempt: u64| {
        if attempt == 1 { format!("input-{own}") } else { format!("input-{attempt}-{own}") }
    };
    let (folder, hash) = (&manifest.folder, blake3::hash(bytes).to_string());
    let serves = |name: &String| {
        !is_taken(&folder.join(name))
            || manifest::hash(&folder.join(name)).as_ref() == Some(&hash)
            || manifest.owns(name) && !is_named(folder, name, outgoing)
    };
    (1..).map(name).find(serves).unwrap_or_default()
}

fn is_named(folder: &Path, input: &str, outgoing: &str) -> bool {
    let quoted = toml::Value::from(input).to_string();
    let mut files = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    files.any(|file| {
        file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
            && !file.ends_with(outgoing)
            && read_text(&file).is_some_and(|text| text.contains(input) || text.contains(&quoted))
    })
}
