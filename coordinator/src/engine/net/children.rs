//! The node processes that a run starts for itself.

use crate::error::Error;
use std::collections::HashMap;
use std::process::{Child, Command};

/// Dropping it ends them all.
pub(super) struct Children {
    command: Command,
    running: HashMap<u32, Child>,
}

impl Children {
    pub fn new(command: Command) -> Self {
        Self { command, running: HashMap::new() }
    }

    /// Gives the process id. Call it from a thread that lasts as long as the run: a child's
    /// parent-death signal fires when the thread that started it ends.
    pub fn spawn(&mut self) -> Result<u32, Error> {
        let number = self.running.len() + 1;
        let action = format!("start station process {number} (see ulimit -u and kernel.pid_max)");
        let child = self.command.spawn().map_err(Error::io(action))?;
        let pid = child.id();
        self.running.insert(pid, child);
        Ok(pid)
    }

    pub fn has_exited(&mut self, pid: u32) -> bool {
        let runs =
            self.running.get_mut(&pid).is_some_and(|child| matches!(child.try_wait(), Ok(None)));
        if !runs {
            self.running.remove(&pid);
        }
        !runs
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // A station keeps nothing that would need saving, and a frozen one obeys no other signal.
        self.running.values_mut().for_each(|child| drop(child.kill()));
        self.running.values_mut().for_each(|child| drop(child.wait()));
    }
}
