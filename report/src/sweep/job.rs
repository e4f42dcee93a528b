//! Carries a sweep, or a shard of it, out into a folder.

use super::errors::failure;
use super::folder::{self, Folder};
use super::grid::Grid;
use super::journal::{self, Key};
use super::plot::Figure;
use super::report::{Digest, Report};
use super::runner::{Run, Runner};
use super::table::Table;
use super::{Shard, Sweep, row, shard_journals};
use slotmesh_sim::error::{Error, InputError};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

/// How often the files catch up with the journal.
const REFRESH: Duration = Duration::from_secs(2);
/// A large table is written so rarely that this part of one core goes into it at most.
const WRITING_SHARE: u32 = 50;
const MOST_NOTES: usize = 8;

/// A sweep, or a shard of one, whose every run has been checked.
#[derive(Debug)]
pub struct Job {
    table: Table,
    figures: Vec<Figure>,
    runner: Runner,
    shard: Option<Shard>,
    /// In the order of the grid.
    runs: Vec<Run>,
    notes: Vec<String>,
}

impl Job {
    pub(super) fn new(mut sweep: Sweep, jobs: Option<usize>) -> Result<Self, Error> {
        sweep.baselines.sort_unstable();
        sweep.baselines.dedup();
        let grid = Grid::new(&sweep)?;
        let columns = row::columns(&sweep.baselines);
        let table = Table { grid: grid.clone(), columns, rows: Vec::new() };
        let mut notes = Vec::new();
        let figures = Figure::all(&sweep, &table, &mut notes)?;
        let runner = Runner::new(grid, sweep.baselines.clone(), jobs)?;

        let check = |numbers| runner.check(numbers).map_err(|error| sweep.locate(&[], error));
        let (all, seeds) = (0..table.grid.runs(), table.grid.seeds.len());
        let runs = check(match sweep.shard {
            None => all.collect(),
            // One seed stands for its point, or every shard would build every network.
            Some(shard) => {
                let first_seeds = check(all.step_by(seeds).collect())?;
                shard.runs(&first_seeds.iter().map(|run| run.cost).collect::<Vec<_>>(), seeds)
            }
        })?;
        for note in runs.iter().flat_map(|run| &run.notes) {
            if notes.len() < MOST_NOTES && !notes.contains(note) {
                notes.push(note.clone());
            }
        }
        let (empty, count) = (runs.iter().filter(|run| run.empty).count(), runs.len());
        if empty == table.grid.runs() {
            let cause = "every seed draws an empty network; raise the side or the density";
            return Err(sweep.locate(&[], InputError::new(cause)).into());
        }
        if empty > 0 {
            let note =
                format!("{empty} of {count} runs draw an empty network, and have no figures");
            notes.push(note);
        }
        Ok(Self { table, figures, runner, shard: sweep.shard, runs, notes })
    }

    /// How many it has, on all seeds. A shard counts its own.
    pub fn runs(&self) -> usize {
        self.runs.len()
    }

    /// The first few things that were dropped, added or assumed in any run.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Does the runs that `folder` lacks, until `stop` is set. `progress` is told how many are
    /// done: once at the start, and after each.
    pub fn run(
        mut self,
        folder: &Path,
        stop: &AtomicBool,
        progress: impl FnMut(usize),
    ) -> Result<Report, Error> {
        match self.shard {
            Some(shard) => self.run_shard(shard, folder, stop, progress),
            None => self.run_whole(folder, stop, progress),
        }
    }

    /// Takes no lock and changes no file, but adds a journal of its own.
    fn run_shard(
        &self,
        shard: Shard,
        path: &Path,
        stop: &AtomicBool,
        mut progress: impl FnMut(usize),
    ) -> Result<Report, Error> {
        // No refusal, since a command that is writing the tables just now looks the same.
        if let Err(error) = folder::check(path, &self.figures) {
            tracing::warn!("before the tables can be written: {error}");
        }
        let stored = journal::recall(shard_journals::open_with_own(path), &self.keys());
        let due = missing(&self.runs, &stored.map_err(failure(path))?.rows);
        let mut report = self.report(due.len());
        progress(report.done);
        if !due.is_empty() {
            let mut journal = shard_journals::create(path, Some(shard))?;
            self.runner.measure_all(due, stop, |run, row| {
                journal.append(run.key, &row).map_err(failure(path))?;
                report.done += 1;
                progress(report.done);
                Ok(())
            })?;
            journal.sync().map_err(failure(path))?;
        }
        Ok(report)
    }

    fn run_whole(
        &mut self,
        path: &Path,
        stop: &AtomicBool,
        mut progress: impl FnMut(usize),
    ) -> Result<Report, Error> {
        let folder = Folder::open(path, &self.figures)?;
        let stored = folder.recall(&self.keys())?;
        let due = missing(&self.runs, &stored.rows);
        let mut report = self.report(due.len());
        self.table.rows = stored.rows;
        progress(report.done);
        // Tables of other settings or of an earlier release give way only to whole ones.
        let keeps_earlier = !due.is_empty() && folder.has_other_runs(&self.table)?;
        let mut worked = Ok(());
        if !due.is_empty() {
            note_earlier(stored.unused, keeps_earlier);
            let mut journal = folder.journal()?;
            let mut next_refresh =
                (!keeps_earlier).then(|| refresh(&folder, &self.table)).transpose()?;
            worked = self.runner.measure_all(due, stop, |run, row| {
                journal.append(run.key, &row).map_err(failure(path))?;
                self.table.rows[run.number] = Some(row);
                report.done += 1;
                progress(report.done);
                if report.done < report.runs && next_refresh.is_some_and(|at| at <= Instant::now())
                {
                    next_refresh = Some(refresh(&folder, &self.table)?);
                }
                Ok(())
            });
        }
        let files = if keeps_earlier && report.done < report.runs {
            Ok(Vec::new())
        } else {
            folder.write(&self.table, &self.figures)
        };
        worked?;
        let points = self.runs.chunks(self.table.grid.seeds.len()).enumerate();
        let digest = |(point, runs): (usize, &[Run])| {
            let schedules = runs.iter().all(|run| run.schedules);
            Digest::new(&self.table, point, schedules, &self.runner.baselines)
        };
        Ok(Report { points: points.map(digest).collect(), files: files?, ..report })
    }

    fn keys(&self) -> Vec<Key> {
        self.runs.iter().map(|run| run.key).collect()
    }

    /// As it stands before the first of the `due` runs.
    fn report(&self, due: usize) -> Report {
        let name = |column: &str| column.trim_end_matches("_throughput").to_owned();
        Report {
            runs: self.runs(),
            done: self.runs() - due,
            resumed: self.runs() - due,
            keys: self.table.grid.axes.iter().map(|axis| axis.key.clone()).collect(),
            baselines: self.runner.baselines.iter().map(|it| name(it.columns()[0])).collect(),
            points: Vec::new(),
            files: Vec::new(),
        }
    }
}

/// Those of `runs` that have no row.
fn missing<'a>(runs: &'a [Run], rows: &[Option<row::Row>]) -> Vec<&'a Run> {
    runs.iter().zip(rows).filter(|(_, row)| row.is_none()).map(|(run, _)| run).collect()
}

fn note_earlier(unused_runs: usize, keeps_tables: bool) {
    if unused_runs > 0 {
        tracing::info!(
            "note: {unused_runs} stored runs have other settings, other input or another build of \
             slotmesh; they are kept, and not used"
        );
    }
    if keeps_tables {
        tracing::info!("note: the earlier tables and plots stay until all runs are done");
    }
}

/// Brings the tables up to date, and says when that is next due.
fn refresh(folder: &Folder, table: &Table) -> Result<Instant, Error> {
    let begun = Instant::now();
    folder.refresh(table)?;
    Ok(Instant::now() + REFRESH.max(begun.elapsed() * WRITING_SHARE))
}
