//! The `--out` folder: the result, its history, and all that is needed to repeat the run.

use super::manifest::{Kind, Manifest};
use super::names::{self, CHANGES, COLLISIONS, CYCLES, PACKETS, REPORT, RESULT, STATES};
use super::report::Report;
use super::staging::Staging;
use super::table::Table;
use super::trace::Trace;
use super::unlisted;
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::plan::Plan;
use slotmesh_sim::record::{CycleRecord, Recovery};
use slotmesh_sim::session::{Finished, Observer, RunState};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

const MANIFEST: Kind = Kind { file: ".slotmesh-run", recognise: unlisted::recognise };

/// An observer that writes a run's result folder.
///
/// Nothing in the folder changes until [`commit`](Self::commit), and then only files that slotmesh
/// wrote and that are unchanged.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    /// The topology file, and its bytes.
    input: Option<(PathBuf, Vec<u8>)>,
    cycles: Table,
    /// The row that is held back, since the last one gains counts when the run ends.
    latest: Option<CycleRecord>,
    changes: Table,
    trace: Option<Trace>,
    report: Report,
}

impl Folder {
    /// Makes the folder, and so finds out before the run whether it can be written.
    pub fn create(path: &Path, plan: &Plan) -> Result<Self, InputError> {
        // Any run may get a change, by `ctl` if not by its scenario.
        Manifest::read(path, MANIFEST)?.check([RESULT, CYCLES, CHANGES, REPORT])?;
        let input = plan.scenario().topology.file.clone().zip(plan.input().map(Vec::from));
        let open = || {
            fs::create_dir_all(path)?;
            Ok(Self {
                path: path.to_owned(),
                input,
                cycles: Table::new(path, CYCLES)?,
                changes: Table::new(path, CHANGES)?,
                trace: None,
                latest: None,
                report: Report::default(),
            })
        };
        open().map_err(|error: io::Error| {
            InputError::new(format!("cannot write results here: {error}; choose another --out"))
                .in_file(path)
        })
    }

    /// Adds `states.csv` and `collisions.csv`, with every station and collision of every cycle, and
    /// `packets.csv` if there are any.
    pub fn trace(&mut self) -> Result<(), Error> {
        Manifest::read(&self.path, MANIFEST)?.check([STATES, COLLISIONS, PACKETS])?;
        self.trace = Some(Trace::new(&self.path)?);
        Ok(())
    }

    /// Replaces the earlier result, whole. Gives the path of the scenario that repeats the run.
    ///
    /// If another's file is in the way by now, the error names a new folder that has the result.
    pub fn commit(mut self, finished: &Finished) -> Result<PathBuf, Error> {
        self.latest.map_or(Ok(()), |row| self.cycles.push(&row))?;
        let manifest = Manifest::read_or_empty(&self.path, MANIFEST);
        let scenario_name = names::for_scenario(&manifest);
        let input = self.input.map(|(file, bytes)| {
            (names::for_input(&manifest, &file, &bytes, &scenario_name), bytes)
        });
        let mut scenario = finished.scenario.clone();
        scenario.topology.file = input.as_ref().map(|(name, _)| name.into());
        let toml = scenario.to_toml()?;

        let failed = Error::io(format!("write the results to {}", self.path.display()));
        let write = || {
            let mut staging = Staging::new(manifest)?;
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
            staging
                .commit(&[CHANGES, STATES, COLLISIONS, PACKETS])
                .map_err(|error| staging.keep(error))
        };
        write().map_err(failed)?;
        Ok(self.path.join(scenario_name))
    }
}

impl Observer for Folder {
    fn cycle(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        self.trace.as_mut().map_or(Ok(()), |trace| trace.push(run_state))?;
        self.report.history.add(run_state.record());
        self.latest.replace(*run_state.record()).map_or(Ok(()), |row| self.cycles.push(&row))
    }

    fn recovery(&mut self, recovery: &Recovery) -> Result<(), Error> {
        self.report.history.mark(recovery);
        self.changes.push(recovery)
    }

    fn traces_packets(&self) -> bool {
        self.trace.is_some()
    }

    fn end(&mut self, run_state: &RunState<'_>) {
        self.latest = Some(*run_state.record());
        self.report.end(run_state);
    }
}
