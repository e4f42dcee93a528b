//! Writes and reads `result.json`, and the files that have its layout.

use serde::{Deserialize, Serialize};
use slotmesh_topology::error::InputError;
use slotmesh_topology::{limits, text};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// The newest result format that this release reads, and the one it writes.
pub const FORMAT: u32 = 1;
/// The most collisions, changes or faults that a result lists.
pub const LISTED: usize = 10_000;

/// Writes `result` as JSON: indented, unless the network is too large to be read by eye.
#[doc(hidden)]
pub fn write(result: &impl Serialize, stations: usize, out: &mut dyn Write) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    if stations <= LISTED {
        serde_json::to_writer_pretty(&mut out, result)?;
    } else {
        serde_json::to_writer(&mut out, result)?;
    }
    writeln!(out)?;
    out.flush()
}

/// The part of a result that `T` takes, once its format is known to be right.
#[doc(hidden)]
pub fn read<T: serde::de::DeserializeOwned>(path: &Path) -> Result<T, InputError> {
    read_as(path, None)
}

/// As [`read`], with the format that is `assumed` where the file names none.
#[doc(hidden)]
pub fn read_as<T: serde::de::DeserializeOwned>(
    path: &Path,
    assumed: Option<u32>,
) -> Result<T, InputError> {
    let (file, json) = open(path)?;
    parse(&json, assumed).map_err(|error| error.in_file(&file))
}

/// The file that `path` names, which in a folder is `result.json`, and its text.
pub(crate) fn open(path: &Path) -> Result<(PathBuf, String), InputError> {
    let path = if path.is_dir() { path.join("result.json") } else { path.to_owned() };
    // The result of a large run is beyond the limit for files from elsewhere.
    let large = path.metadata().is_ok_and(|file| file.len() > limits::FILE_BYTES as u64);
    let text = match large {
        true => std::fs::read_to_string(&path)
            .map_err(|error| InputError::new(format!("cannot read it: {error}")).in_file(&path))?,
        false => text::read(&path)?,
    };
    Ok((path, text))
}

pub(crate) fn parse<T: serde::de::DeserializeOwned>(
    json: &str,
    assumed: Option<u32>,
) -> Result<T, InputError> {
    #[derive(Deserialize)]
    struct Versioned {
        format: Option<u32>,
        stations: Option<serde::de::IgnoredAny>,
    }

    let broken = |error: serde_json::Error| {
        let message = slotmesh_topology::name::printable(&error.to_string());
        let cause = message.rsplit_once(" at line ").map_or(&*message, |(cause, _)| cause);
        InputError::at_line(error.line(), format!("not a slotmesh result: {cause}"))
    };
    let Versioned { format, stations } = serde_json::from_str(json).map_err(broken)?;
    Err(InputError::new(match (format.or(assumed), stations) {
        (Some(FORMAT), Some(_)) => return serde_json::from_str(json).map_err(broken),
        (Some(FORMAT), None) => "not a slotmesh result: it has no stations".into(),
        (None, _) => "not a slotmesh result: missing field `format`".into(),
        (Some(format), _) => {
            format!("result format {format} is unknown to this slotmesh; upgrade it")
        }
    }))
}
