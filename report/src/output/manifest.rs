//! The record of what slotmesh wrote into a folder: each file's name and hash.
//!
//! It holds the one rule for every output file: only a regular file that is listed here, and that
//! still has its hash, may be replaced or deleted.

use slotmesh_sim::error::InputError;
use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

const HEADER: &str = "# What slotmesh wrote here, and so may replace: BLAKE3 hash and name.\n";

/// The names of files, with the hash of each. While a file is being replaced it has two.
pub(crate) type Hashes = BTreeMap<String, BTreeSet<String>>;

/// A run and a sweep keep separate manifests, so that they can share a folder.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Kind {
    /// The manifest's own name.
    pub file: &'static str,
    /// In a folder without a manifest, the files whose content shows that slotmesh wrote them.
    pub recognise: fn(&Path) -> Vec<String>,
}

/// The files of one folder that are slotmesh's own.
#[derive(Debug)]
pub(crate) struct Manifest {
    pub(super) folder: PathBuf,
    pub(super) kind: Kind,
    pub(super) hashes: Hashes,
}

impl Manifest {
    /// Fails if something else has the manifest's name.
    pub fn read(folder: &Path, kind: Kind) -> Result<Self, InputError> {
        let path = folder.join(kind.file);
        let hashes = if is_taken(&path) {
            read_text(&path).as_deref().and_then(parse).ok_or_else(|| refusal(&path))?
        } else {
            let hashed = |name: String| Some((name.clone(), [hash(&folder.join(name))?].into()));
            (kind.recognise)(folder).into_iter().filter_map(hashed).collect()
        };
        Ok(Self { folder: folder.to_owned(), kind, hashes })
    }

    /// For the end of a run, whose files must be staged whatever has become of the manifest. The
    /// commit then reports it.
    pub fn read_or_empty(folder: &Path, kind: Kind) -> Self {
        let empty = |_| Self { folder: folder.to_owned(), kind, hashes: Hashes::new() };
        Self::read(folder, kind).unwrap_or_else(empty)
    }

    /// The listed names, whatever has become of their files.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.hashes.keys().map(String::as_str)
    }

    /// Whether `name` is a file that slotmesh wrote, and unchanged.
    pub fn owns(&self, name: &str) -> bool {
        self.matches(name, &self.folder.join(name))
    }

    /// Whether `name` can be written without any loss.
    pub fn may_write(&self, name: &str) -> bool {
        !is_taken(&self.folder.join(name)) || self.owns(name)
    }

    /// Refuses the first of `names` that may not be written.
    pub fn check<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<(), InputError> {
        let foreign = names.into_iter().find(|name| !self.may_write(name));
        foreign.map_or(Ok(()), |name| Err(refusal(&self.folder.join(name))))
    }

    /// Whether the file at `path` is what slotmesh wrote as `name`.
    pub(super) fn matches(&self, name: &str, path: &Path) -> bool {
        self.hashes.get(name).is_some_and(|known| hash(path).is_some_and(|it| known.contains(&it)))
    }
}

/// A name may hold any character, so it is written as a JSON string.
pub(super) fn text(hashes: &Hashes) -> String {
    let lines = hashes.iter().flat_map(|(name, hashes)| {
        hashes.iter().map(move |hash| format!("{hash} {}\n", serde_json::json!(name)))
    });
    HEADER.to_owned() + &lines.collect::<String>()
}

fn parse(file: &str) -> Option<Hashes> {
    let mut hashes = Hashes::new();
    for line in file.strip_prefix(HEADER)?.lines() {
        let (hash, name) = line.split_once(' ')?;
        // A folder may come from anyone, and its manifest must not reach outside it.
        let name = serde_json::from_str::<String>(name).ok().filter(|name| !name.contains('/'))?;
        hashes.entry(name).or_default().insert(blake3::Hash::from_hex(hash).ok()?.to_string());
    }
    Some(hashes)
}

/// The refusal to write where `path` is.
pub(crate) fn refusal(path: &Path) -> InputError {
    let cause = "slotmesh did not write this, or it has changed since, and it would be lost; \
                 move it away, or choose another --out";
    InputError::new(cause).in_file(path)
}

/// Unlike [`Path::exists`], it counts a symbolic link that leads nowhere.
pub(crate) fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Slotmesh makes no links or pipes, so only a regular file can be its own.
pub(crate) fn open_regular(path: &Path) -> Option<File> {
    fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file)?;
    File::open(path).ok()
}

/// The text of a regular file.
pub(crate) fn read_text(path: &Path) -> Option<String> {
    io::read_to_string(open_regular(path)?).ok()
}

/// The hash of a regular file.
pub(super) fn hash(path: &Path) -> Option<String> {
    Some(blake3::Hasher::new().update_reader(open_regular(path)?).ok()?.finalize().to_string())
}
