//! The runs that are done, one line each, so that a sweep can resume after any kind of end.
//!
//! A run is filed under a hash of all that it depends on. So a changed sweep finds the runs that
//! still hold and no others. Each line has a checksum, and one that fails it is run again.

use super::row::Row;
use crate::output::manifest::is_taken;
use rustix::fs::OFlags;
use std::collections::{HashMap, HashSet};
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::os::unix::fs::{FileExt, OpenOptionsExt};
use std::path::Path;

pub(super) type Key = blake3::Hash;

const CHECKSUM_DIGITS: usize = 16;

#[derive(Debug)]
pub(super) struct Journal(File);

/// What journals hold for a list of keys.
pub(super) struct Stored {
    /// The row of each, where there is one.
    pub rows: Vec<Option<Row>>,
    /// How many runs they have beside those.
    pub unused: usize,
}

impl Journal {
    /// A new file, which no other process will write.
    pub fn create(path: &Path) -> io::Result<Self> {
        File::create_new(path).map(Self)
    }

    /// Holds the file for itself until it is dropped. None if what is there is no journal.
    pub fn open(path: &Path) -> io::Result<Option<Self>> {
        if is_taken(path) && !path.symlink_metadata()?.is_file() {
            return Ok(None);
        }
        let mut options = File::options();
        options.read(true).append(true).create(true).custom_flags(OFlags::NOFOLLOW.bits() as i32);
        let file = options.open(path)?;
        // Other failures pass, since some file systems have no locks.
        if let Err(std::fs::TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("another sweep is writing here"));
        }
        Ok(is_journal(&file)?.then_some(Self(file)))
    }

    /// The file, from its start.
    pub fn reader(&self) -> io::Result<File> {
        let mut file = self.0.try_clone()?;
        file.rewind().map(|()| file)
    }

    /// The same journal, with an end to the line that a crash may have cut short.
    pub fn resume(&self) -> io::Result<Self> {
        let (mut file, mut last) = (self.0.try_clone()?, *b"\n");
        if let Some(end) = file.metadata()?.len().checked_sub(1) {
            file.read_exact_at(&mut last, end)?;
        }
        if last != *b"\n" {
            file.write_all(b"\n")?;
        }
        Ok(Self(file))
    }

    pub fn append(&mut self, key: Key, row: &Row) -> io::Result<()> {
        let entry = format!("{key} {}", serde_json::to_string(row)?);
        self.0.write_all(format!("{} {entry}\n", checksum(&entry)).as_bytes())
    }

    /// NFS tells of a full disk only now, and shows other hosts the last entries.
    pub fn sync(&self) -> io::Result<()> {
        self.0.sync_data()
    }
}

/// A run that several journals have counts once.
pub(super) fn recall(journals: impl Iterator<Item = File>, keys: &[Key]) -> io::Result<Stored> {
    let mut found: HashMap<Key, Option<Row>> = keys.iter().map(|&key| (key, None)).collect();
    let mut unused = HashSet::new();
    read(journals, |key, row| match found.get_mut(&key) {
        Some(place @ None) => *place = serde_json::from_str(row).ok(),
        Some(Some(_)) => {}
        None => _ = unused.insert(key),
    })?;
    Ok(Stored { rows: keys.iter().map(|key| found[key].clone()).collect(), unused: unused.len() })
}

/// All their rows, whatever the key.
pub(super) fn rows(journals: impl Iterator<Item = File>) -> io::Result<Vec<Row>> {
    let mut rows = Vec::new();
    read(journals, |_, row| rows.extend(serde_json::from_str::<Row>(row).ok()))?;
    Ok(rows)
}

/// Visits the key and the row's JSON of each entry whose checksum holds.
fn read(journals: impl Iterator<Item = File>, mut visit: impl FnMut(Key, &str)) -> io::Result<()> {
    for line in journals.flat_map(|file| BufReader::new(file).split(b'\n')) {
        if let Some((key, row)) = parse(&line?) {
            visit(key, row);
        }
    }
    Ok(())
}

/// Whether the file is empty, or has entries and nothing else. A crash may have cut an entry
/// short, or left zero bytes in its place.
fn is_journal(file: &File) -> io::Result<bool> {
    const ROW_AT: usize = CHECKSUM_DIGITS + 2 * blake3::OUT_LEN + 2;
    let fits = |(at, byte): (usize, &u8)| match at {
        ROW_AT => *byte == b'[',
        _ if at == CHECKSUM_DIGITS || at == ROW_AT - 1 => *byte == b' ',
        _ => at > ROW_AT || byte.is_ascii_hexdigit(),
    };
    let (mut empty, mut has_entry) = (true, false);
    for line in BufReader::new(file).split(b'\n') {
        let line = line?;
        let written = line.split(|&byte| byte == 0).next().unwrap_or_default();
        if !written.iter().enumerate().all(fits) {
            return Ok(false);
        }
        (empty, has_entry) = (false, has_entry || written.len() > ROW_AT);
    }
    Ok(empty || has_entry)
}

fn checksum(entry: &str) -> String {
    blake3::hash(entry.as_bytes()).to_hex()[..CHECKSUM_DIGITS].to_owned()
}

fn parse(line: &[u8]) -> Option<(Key, &str)> {
    let (sum, entry) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let (key, row) = entry.split_once(' ').filter(|_| sum == checksum(entry))?;
    Some((key.parse().ok()?, row))
}
