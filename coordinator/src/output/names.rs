//! Names the files of an `--out` folder so that only an earlier result is ever replaced.

use crate::error::InputError;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

pub(super) const RESULT: &str = "result.json";
pub(super) const CYCLES: &str = "cycles.csv";
pub(super) const CHANGES: &str = "changes.csv";
pub(super) const REPORT: &str = "report.html";
const SCENARIO: &str = "scenario.toml";

/// Without a result beside it, a file with one of the fixed names is somebody else's.
pub(super) fn check_room(folder: &Path) -> Result<(), InputError> {
    let mut files = [CYCLES, CHANGES, REPORT].into_iter().map(|name| folder.join(name));
    match files.find(|file| file.exists()).filter(|_| !folder.join(RESULT).exists()) {
        Some(file) => {
            let cause =
                "this is no part of an earlier result, and would be lost; choose another --out";
            Err(InputError::new(cause).in_file(&file))
        }
        None => Ok(()),
    }
}

/// Whether `path` is a file whose first bytes are `mark`, by which slotmesh knows its own.
pub(crate) fn begins_with(path: &Path, mark: &str) -> bool {
    let mut start = vec![0; mark.len()];
    path.is_file()
        && File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
        && start == mark.as_bytes()
}

/// `toml` below a line that tells whether it has been edited since.
pub(super) fn signed(toml: &str) -> String {
    let sum = &blake3::hash(toml.as_bytes()).to_hex()[..8];
    format!("# Written by slotmesh to repeat the run beside it (checksum {sum}).\n{toml}")
}

fn is_unedited(scenario: &Path) -> bool {
    let text = fs::read_to_string(scenario).unwrap_or_default();
    text.split_once('\n').is_some_and(|(_, toml)| signed(toml) == text)
}

pub(super) fn for_scenario(folder: &Path) -> String {
    let name = |attempt| match attempt {
        1 => SCENARIO.into(),
        2 => "scenario.repeat.toml".into(),
        _ => format!("scenario.repeat-{}.toml", attempt - 1),
    };
    first_free(folder, name, is_unedited)
}

/// The prefix keeps the copy apart from the other files, and from the original. An earlier copy
/// gives way only with the scenario that names it.
pub(super) fn for_input(folder: &Path, original: &Path, bytes: &[u8]) -> String {
    let own = original.file_name().unwrap_or_default().to_string_lossy();
    let own =
        own[own.ceil_char_boundary(own.len().saturating_sub(200))..].trim_start_matches("input-");
    let name = |attempt| {
        if attempt == 1 { format!("input-{own}") } else { format!("input-{attempt}-{own}") }
    };
    let outgoing = is_unedited(&folder.join(SCENARIO));
    first_free(folder, name, |copy| outgoing || fs::read(copy).is_ok_and(|old| old == bytes))
}

fn first_free(
    folder: &Path,
    name: impl Fn(u64) -> String,
    may_replace: impl Fn(&Path) -> bool,
) -> String {
    let is_free = |name: &String| !folder.join(name).exists() || may_replace(&folder.join(name));
    (1..).map(name).find(is_free).unwrap_or_default()
}
