//! The folder of a sweep: its journal, its tables and its plots.

use super::journal::Journal;
use super::plot::{self, Figure};
use super::table::Table;
use crate::error::{Error, InputError};
use crate::output::{Staging, begins_with};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const JOURNAL: &str = "sweep.journal";
const RUNS: &str = "runs.csv";
const SUMMARY: &str = "summary.csv";

#[derive(Debug)]
pub(super) struct Folder {
    path: PathBuf,
    pub journal: Journal,
}

impl Folder {
    /// Refuses to replace a file that no sweep wrote.
    pub fn open(path: &Path, figures: &[Figure]) -> Result<Self, InputError> {
        let refuse =
            |cause| InputError::new(format!("{cause}; choose another --out")).in_file(path);
        let has = |name: &str| path.join(name).exists();
        let tables = [RUNS, SUMMARY].into_iter().filter(|_| !has(JOURNAL));
        let plots = figures.iter().map(|figure| &*figure.file);
        let mut foreign = tables.chain(plots.filter(|name| !is_plot(&path.join(name))));
        if let Some(name) = foreign.find(|name| has(name)) {
            return Err(refuse(format!("{name} is there already, and not known to be a sweep's")));
        }
        let journal = fs::create_dir_all(path).and_then(|()| Journal::open(&path.join(JOURNAL)));
        let journal = journal.map_err(|error| refuse(format!("cannot write here: {error}")))?;
        Ok(Self { path: path.to_owned(), journal })
    }

    /// Replaces the tables and the plots together, and gives their names.
    pub fn write(&self, table: &Table, figures: &[Figure]) -> Result<Vec<String>, Error> {
        let write = || {
            let mut staging = Staging::new(&self.path)?;
            for figure in figures {
                staging.add(&figure.file, |out| out.write_all(figure.draw(table)?.as_bytes()))?;
            }
            staging.add(SUMMARY, |out| table.write_summary(out))?;
            staging.add(RUNS, |out| table.write_runs(out))?;
            let earlier = self.plots()?;
            staging.commit(&earlier.iter().map(String::as_str).collect::<Vec<_>>())
        };
        write().map_err(self.failure())?;
        let plots = figures.iter().map(|figure| figure.file.clone());
        Ok([RUNS, SUMMARY].map(String::from).into_iter().chain(plots).collect())
    }

    pub fn failure(&self) -> impl FnOnce(io::Error) -> Error + use<> {
        Error::io(format!("write the sweep to {}", self.path.display()))
    }

    /// Those that a sweep drew. Beside the tables of another they would mislead.
    fn plots(&self) -> io::Result<Vec<String>> {
        let entries = fs::read_dir(&self.path)?.flatten().filter(|entry| is_plot(&entry.path()));
        Ok(entries.filter_map(|entry| entry.file_name().into_string().ok()).collect())
    }
}

/// A plot bears its own name, so that a copy which a user keeps under another is left alone.
fn is_plot(path: &Path) -> bool {
    let mark = plot::mark(&path.file_name().unwrap_or_default().to_string_lossy());
    begins_with(path, &mark)
}
