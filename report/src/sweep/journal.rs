//! The runs that are done, one line each, so that a sweep can resume after any kind of end.
//!
//! A run is filed under a hash of all that it depends on. So a changed sweep finds the runs that
//! still hold and no others. Each line has a checksum, and one that fails it is run again.

use super::row::Row;
use crate::output::manifest::is_taken;
use rustix::fs::OFlags;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Seek, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;

pub(super) type Key = blake3::Hash;

const CHECKSUM_DIGITS: usize = 16;

#[derive(Debug)]
pub(super) struct Journal(File);

impl Journal {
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

    /// The row of each of `keys`, where there is one.
    pub fn recall(&mut self, keys: &[Key]) -> io::Result<Vec<Option<Row>>> {
        let mut found: HashMap<Key, Option<Row>> = keys.iter().map(|&key| (key, None)).collect();
        self.0.rewind()?;
        let (mut reader, mut line, mut torn) = (BufReader::new(&self.0), Vec::new(), false);
        while reader.read_until(b'\n', &mut line)? > 0 {
            if let Some((key, row)) = parse(&line) {
                found.entry(key).and_modify(|place| *place = Some(row));
            }
            torn = !line.ends_with(b"\n");
            line.clear();
        }
        if torn {
            self.0.write_all(b"\n")?;
        }
        Ok(keys.iter().map(|key| found[key].clone()).collect())
    }

    pub fn append(&mut self, key: Key, row: &Row) -> io::Result<()> {
        let entry = format!("{key} {}", serde_json::to_string(row)?);
        self.0.write_all(format!("{} {entry}\n", checksum(&entry)).as_bytes())
    }
}

/// The rows whose checksum holds.
pub(super) fn rows(file: &File) -> io::Result<Vec<Row>> {
    let lines = BufReader::new(file).split(b'\n');
    lines.filter_map(|line| line.map(|line| Some(parse(&line)?.1)).transpose()).collect()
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

fn parse(line: &[u8]) -> Option<(Key, Row)> {
    let (sum, entry) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let (key, row) = entry.split_once(' ').filter(|_| sum == checksum(entry))?;
    Some((key.parse().ok()?, serde_json::from_str(row).ok()?))
}
