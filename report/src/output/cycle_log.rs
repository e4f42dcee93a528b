//! `cycles.csv` for a program that wants no folder.

use slotmesh_sim::error::Error;
use slotmesh_sim::record::CycleRecord;
use slotmesh_sim::session::{Observer, RunState};
use std::io::{self, Write};

/// The figures of every cycle, in memory.
#[derive(Debug, Default)]
pub struct CycleLog(Vec<CycleRecord>);

impl CycleLog {
    /// As a folder's `cycles.csv` has them.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(out);
        self.0.iter().try_for_each(|row| writer.serialize(row))?;
        writer.flush()
    }
}

impl Observer for CycleLog {
    fn cycle(&mut self, state: &RunState<'_>) -> Result<(), Error> {
        self.0.push(*state.record());
        Ok(())
    }

    /// The last row gains counts when the run ends.
    fn end(&mut self, state: &RunState<'_>) {
        self.0.pop();
        self.0.push(*state.record());
    }
}
