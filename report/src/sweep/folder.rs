//! The folder of a sweep: its journals, its tables and its plots.

use super::errors::{failure, unwritable};
use super::journal::{self, Journal, Key, Stored};
use super::names::{JOURNAL, RUNS, SUMMARY};
use super::plot::Figure;
use super::table::Table;
use super::{shard_journals, unlisted};
use crate::output::Staging;
use crate::output::manifest::{self, Kind, Manifest, read_text};
use slotmesh_sim::error::{Error, InputError};
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::{io, iter};

const MANIFEST: Kind = Kind { file: ".slotmesh-sweep", recognise: unlisted::recognise };

/// The folder, held by the one command that writes its tables.
#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    journal: Journal,
}

impl Folder {
    /// Refuses to replace or add to a file that no sweep wrote, or that has changed since.
    pub fn open(path: &Path, figures: &[Figure]) -> Result<Self, InputError> {
        let file = path.join(JOURNAL);
        let open = || {
            Journal::open(&file).map_err(unwritable(path))?.ok_or_else(|| manifest::refusal(&file))
        };
        // Its lock comes first, or the files of a sweep under way would change during the check.
        let earlier = manifest::is_taken(&file).then(open).transpose()?;
        check(path, figures)?;
        fs::create_dir_all(path).map_err(unwritable(path))?;
        Ok(Self { path: path.to_owned(), journal: earlier.map_or_else(open, Ok)? })
    }

    /// What its own journal and those of all shards have of `keys`.
    pub fn recall(&self, keys: &[Key]) -> Result<Stored, Error> {
        let all = |own| iter::once(own).chain(shard_journals::open_all(&self.path));
        let stored = self.journal.reader().and_then(|own| journal::recall(all(own), keys));
        stored.map_err(failure(&self.path))
    }

    /// Where new runs go. Shards mean several hosts, between which the lock may not hold.
    pub fn journal(&self) -> Result<Journal, Error> {
        if shard_journals::exist(&self.path) {
            return Ok(shard_journals::create(&self.path, None)?);
        }
        self.journal.resume().map_err(failure(&self.path))
    }

    /// Whether the folder's tables have a run that `table` lacks.
    pub fn has_other_runs(&self, table: &Table) -> Result<bool, Error> {
        let Some(earlier) = read_text(&self.path.join(RUNS)) else { return Ok(false) };
        let mut runs = Vec::new();
        table.write_runs(&mut runs).map_err(failure(&self.path))?;
        let runs: HashSet<&[u8]> = runs.split(|&byte| byte == b'\n').collect();
        Ok(earlier.split('\n').skip(1).any(|line| !runs.contains(line.as_bytes())))
    }

    /// Brings the tables up to date. A file in the way is no reason to stop the runs.
    pub fn refresh(&self, table: &Table) -> Result<(), Error> {
        let committed =
            self.stage(table, &[]).and_then(|(mut new, plots)| commit(&mut new, &plots));
        match committed {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            other => other.map_err(failure(&self.path)),
        }
    }

    /// Replaces the tables and the plots together, and gives their names.
    pub fn write(&self, table: &Table, figures: &[Figure]) -> Result<Vec<String>, Error> {
        let (mut new, plots) = self.stage(table, figures).map_err(failure(&self.path))?;
        commit(&mut new, &plots).map_err(|error| failure(&self.path)(new.keep(error)))?;
        Ok(outputs(figures).map(String::from).collect())
    }

    /// The new files, and the names of the earlier ones.
    fn stage(&self, table: &Table, figures: &[Figure]) -> io::Result<(Staging, Vec<String>)> {
        let manifest = Manifest::read_or_empty(&self.path, MANIFEST);
        let earlier = manifest.names().map(String::from).collect();
        let mut staging = Staging::new(manifest)?;
        for figure in figures {
            staging.add(&figure.file, |out| out.write_all(figure.draw(table)?.as_bytes()))?;
        }
        staging.add(SUMMARY, |out| table.write_summary(out))?;
        staging.add(RUNS, |out| table.write_runs(out))?;
        Ok((staging, earlier))
    }
}

/// Refuses a file that has the name of a table or a plot, and is not a sweep's own.
pub(super) fn check(path: &Path, figures: &[Figure]) -> Result<(), InputError> {
    Manifest::read(path, MANIFEST)?.check(outputs(figures))
}

fn outputs(figures: &[Figure]) -> impl Iterator<Item = &str> {
    [RUNS, SUMMARY].into_iter().chain(figures.iter().map(|figure| &*figure.file))
}

/// Beside the tables of another sweep, the `earlier` plots would mislead.
fn commit(staging: &mut Staging, earlier: &[String]) -> io::Result<()> {
    let plots = earlier.iter().map(String::as_str).filter(|name| name.ends_with(".svg"));
    staging.commit(&plots.collect::<Vec<_>>())
}
