//! The folder of a sweep: its journal, its tables and its plots.

use super::journal::Journal;
use super::names::{JOURNAL, RUNS, SUMMARY};
use super::plot::Figure;
use super::table::Table;
use super::unlisted;
use crate::output::Staging;
use crate::output::manifest::{self, Kind, Manifest};
use slotmesh_sim::error::{Error, InputError};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const MANIFEST: Kind = Kind { file: ".slotmesh-sweep", recognise: unlisted::recognise };

#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    pub journal: Journal,
}

impl Folder {
    /// Refuses to replace or add to a file that no sweep wrote, or that has changed since.
    pub fn open(path: &Path, figures: &[Figure]) -> Result<Self, InputError> {
        let refuse = |error| {
            InputError::new(format!("cannot write here: {error}; choose another --out"))
                .in_file(path)
        };
        let file = path.join(JOURNAL);
        let open = || Journal::open(&file).map_err(refuse)?.ok_or_else(|| manifest::refusal(&file));
        // Its lock comes first, or the files of a sweep under way would change during the check.
        let earlier = manifest::is_taken(&file).then(open).transpose()?;
        let plots = figures.iter().map(|figure| &*figure.file);
        Manifest::read(path, MANIFEST)?.check([RUNS, SUMMARY].into_iter().chain(plots))?;
        fs::create_dir_all(path).map_err(refuse)?;
        Ok(Self { path: path.to_owned(), journal: earlier.map_or_else(open, Ok)? })
    }

    /// Brings the tables up to date. A file in the way is no reason to stop the runs.
    pub fn refresh(&self, table: &Table) -> Result<(), Error> {
        let committed =
            self.stage(table, &[]).and_then(|(mut new, plots)| commit(&mut new, &plots));
        match committed {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => Ok(()),
            other => other.map_err(self.failure()),
        }
    }

    /// Replaces the tables and the plots together, and gives their names.
    pub fn write(&self, table: &Table, figures: &[Figure]) -> Result<Vec<String>, Error> {
        let (mut new, plots) = self.stage(table, figures).map_err(self.failure())?;
        commit(&mut new, &plots).map_err(|error| self.failure()(new.keep(error)))?;
        let plots = figures.iter().map(|figure| figure.file.clone());
        Ok([RUNS, SUMMARY].map(String::from).into_iter().chain(plots).collect())
    }

    pub fn failure(&self) -> impl FnOnce(io::Error) -> Error + use<> {
        Error::io(format!("write the sweep to {}", self.path.display()))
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

/// Beside the tables of another sweep, the `earlier` plots would mislead.
fn commit(staging: &mut Staging, earlier: &[String]) -> io::Result<()> {
    let plots = earlier.iter().map(String::as_str).filter(|name| name.ends_with(".svg"));
    staging.commit(&plots.collect::<Vec<_>>())
}
