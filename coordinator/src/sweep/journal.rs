//! The runs that are done, one line each, so that a sweep can resume after any kind of end.
//!
//! A run is filed under a hash of all that it depends on. So a changed sweep finds the runs that
//! still hold and no others. Each line has a checksum, and one that fails it is run again.

use super::row::Row;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Write};
use std::path::Path;

pub(super) type Key = blake3::Hash;

const CHECKSUM_DIGITS: usize = 16;

#[derive(Debug)]
pub(super) struct Journal(File);

impl Journal {
    /// Holds the file for itself until it is dropped.
    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::options().read(true).append(true).create(true).open(path)?;
        match file.try_lock() {
            Err(std::fs::TryLockError::WouldBlock) => {
                Err(io::Error::other("another sweep is writing here"))
            }
            // Some file systems have no locks.
            _ => Ok(Self(file)),
        }
    }

    /// The row of each of `keys`, where there is one.
    pub fn recall(&mut self, keys: &[Key]) -> io::Result<Vec<Option<Row>>> {
        let mut found: HashMap<Key, Option<Row>> = keys.iter().map(|&key| (key, None)).collect();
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

fn checksum(entry: &str) -> String {
    blake3::hash(entry.as_bytes()).to_hex()[..CHECKSUM_DIGITS].to_owned()
}

fn parse(line: &[u8]) -> Option<(Key, Row)> {
    let (sum, entry) = str::from_utf8(line).ok()?.trim_end().split_once(' ')?;
    let (key, row) = entry.split_once(' ').filter(|_| sum == checksum(entry))?;
    Some((key.parse().ok()?, serde_json::from_str(row).ok()?))
}
