//! The CSV files of a run, while it lasts.

use super::staging::Staging;
use serde::Serialize;
use slotmesh_sim::error::Error;
use std::fs::File;
use std::io::{self, Seek};
use std::path::Path;

/// A CSV file that grows with the run, on disk and without a name until the end.
#[derive(Debug)]
pub(super) struct Table {
    name: &'static str,
    rows: u64,
    writer: csv::Writer<File>,
}

impl Table {
    pub fn new(folder: &Path, name: &'static str) -> io::Result<Self> {
        Ok(Self { name, rows: 0, writer: csv::Writer::from_writer(tempfile::tempfile_in(folder)?) })
    }

    pub fn push(&mut self, row: &impl Serialize) -> Result<(), Error> {
        self.rows += 1;
        self.writer
            .serialize(row)
            .map_err(|error| Error::io(format!("write {}", self.name))(error.into()))
    }

    pub fn stage(self, staging: &mut Staging) -> io::Result<()> {
        if self.rows == 0 {
            return Ok(());
        }
        let mut file = self.writer.into_inner().map_err(csv::IntoInnerError::into_error)?;
        file.rewind()?;
        staging.add(self.name, |out| io::copy(&mut file, out).map(drop))
    }
}
