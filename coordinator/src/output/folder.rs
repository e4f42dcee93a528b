//! The `--out` folder: the result, its history, and all that is needed to repeat the run.

use super::names::{self, CHANGES, CYCLES, REPORT, RESULT};
use super::report::Report;
use super::staging::Staging;
use super::trace::Trace;
use crate::error::{Error, InputError};
use crate::plan::Plan;
use crate::record::Recovery;
use crate::session::{Finished, Observer, Scene};
use serde::Serialize;
use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

/// Nothing in the folder changes until [`commit`](Self::commit).
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// The topology file, and its bytes.
    input: Option<(PathBuf, Vec<u8>)>,
    cycles: Table,
    changes: Table,
    trace: Option<Trace>,
    report: Report,
}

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

impl Folder {
    /// Makes the folder, and so finds out before the run whether it can be written.
    pub fn create(path: &Path, plan: &Plan) -> Result<Self, InputError> {
        names::check_room(path)?;
        let input = plan.scenario.topology.file.clone().zip(plan.input.clone());
        let open = || {
            fs::create_dir_all(path)?;
            Ok(Self {
                path: path.to_owned(),
                input,
                cycles: Table::new(path, CYCLES)?,
                changes: Table::new(path, CHANGES)?,
                trace: None,
                report: Report::default(),
            })
        };
        open().map_err(|error: io::Error| {
            InputError::new(format!("cannot write results here: {error}; choose another --out"))
                .in_file(path)
        })
    }

    /// Adds `states.csv` and `collisions.csv`, with every station and collision of every cycle.
    pub fn trace(&mut self) -> Result<(), Error> {
        self.trace = Some(Trace::new(&self.path)?);
        Ok(())
    }

    /// Replaces the earlier result, whole. Gives the path of the scenario that repeats the run.
    pub fn commit(self, finished: &Finished) -> Result<PathBuf, Error> {
        let scenario_name = names::for_scenario(&self.path);
        let input =
            self.input.map(|(file, bytes)| (names::for_input(&self.path, &file, &bytes), bytes));
        let mut scenario = finished.scenario.clone();
        scenario.topology.file = input.as_ref().map(|(name, _)| name.into());
        let toml = scenario.to_toml()?;

        let failed = Error::io(format!("write the results to {}", self.path.display()));
        let write = || {
            let mut staging = Staging::new(&self.path)?;
            if let Some((name, bytes)) = &input {
                staging.add(name, |out| out.write_all(bytes))?;
            }
            staging.add(&scenario_name, |out| out.write_all(names::signed(&toml).as_bytes()))?;
            self.cycles.stage(&mut staging)?;
            self.changes.stage(&mut staging)?;
            self.trace.map_or(Ok(()), |trace| trace.stage(&mut staging))?;
            staging.add(REPORT, |out| {
                self.report.write(out, &finished.outcome, (&scenario_name, &toml))
            })?;
            staging.add(RESULT, |out| finished.outcome.write_json(out))?;
            // Only some runs write these, and those of an earlier run would mislead.
            staging.commit(&Trace::earlier(&self.path).chain([CHANGES]).collect::<Vec<_>>())
        };
        write().map_err(failed)?;
        Ok(self.path.join(scenario_name))
    }
}

impl Observer for Folder {
    fn cycle(&mut self, scene: &Scene<'_>) -> Result<(), Error> {
        self.trace.as_mut().map_or(Ok(()), |trace| trace.push(scene))?;
        self.report.history.add(scene.record());
        self.cycles.push(scene.record())
    }

    fn recovery(&mut self, recovery: &Recovery) -> Result<(), Error> {
        self.report.history.mark(recovery);
        self.changes.push(recovery)
    }

    fn end(&mut self, scene: &Scene<'_>) {
        self.report.end(scene);
    }
}
