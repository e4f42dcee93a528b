//! The journals of a sharded sweep: one for each process, in a folder of their own.
//!
//! A cluster's file system may have neither locks nor atomic appends. So each of these files has
//! one writer ever, and none is replaced or deleted, since its writer may live on another host.

use super::Shard;
use super::errors::unwritable;
use super::journal::Journal;
use super::names::{JOURNAL, SHARDS};
use crate::output::manifest::{self, open_regular};
use slotmesh_sim::error::InputError;
use slotmesh_topology::name::printable;
use std::fs::{self, File};
use std::io;
use std::path::Path;

const EXTENSION: &str = "journal";

/// Whether a shard has come to the sweep's `folder`.
pub(super) fn exist(folder: &Path) -> bool {
    folder.join(SHARDS).symlink_metadata().is_ok_and(|found| found.is_dir())
}

/// A new one, for a `shard` or for the command that does the rest.
pub(super) fn create(folder: &Path, shard: Option<Shard>) -> Result<Journal, InputError> {
    let shards = folder.join(SHARDS);
    fs::create_dir_all(folder).map_err(unwritable(folder))?;
    match fs::create_dir(&shards) {
        Err(error) if error.kind() != io::ErrorKind::AlreadyExists => {
            return Err(unwritable(folder)(error));
        }
        Err(_) if shards.symlink_metadata().is_ok_and(|found| !found.is_dir()) => {
            return Err(manifest::refusal(&shards));
        }
        _ => {}
    }
    let part = shard.map_or("rest".into(), |Shard { index, count }| format!("{index}-of-{count}"));
    let create = || {
        // Process ids repeat from host to host, and a shard may run twice at once.
        let unique = getrandom::u64().map_err(|error| io::Error::other(error.to_string()))?;
        Journal::create(&shards.join(format!("{part}-{unique:016x}.{EXTENSION}")))
    };
    create().map_err(unwritable(folder))
}

/// Opens one at a time, for they may be more than a process can have open.
pub(super) fn open_all(folder: &Path) -> impl Iterator<Item = File> + use<> {
    let skip = |path: &Path| {
        let path = printable(&path.to_string_lossy());
        tracing::warn!("cannot read {path}, so its runs count as missing");
    };
    let shards = folder.join(SHARDS);
    let listing = exist(folder).then(|| fs::read_dir(&shards).inspect_err(|_| skip(&shards)).ok());
    let paths = listing.flatten().into_iter().flatten().flatten().map(|entry| entry.path());
    paths.filter(|path| path.extension().is_some_and(|it| it == EXTENSION)).filter_map(
        move |path| {
            open_regular(&path).or_else(|| {
                skip(&path);
                None
            })
        },
    )
}

/// Those and the sweep's own, for a reader that does not hold the folder.
pub(super) fn open_with_own(folder: &Path) -> impl Iterator<Item = File> + use<> {
    open_regular(&folder.join(JOURNAL)).into_iter().chain(open_all(folder))
}
