//! The node processes that a run starts for itself.

use crate::error::Error;
use slotmesh_proto::wire::{Key, RunId};
use std::collections::HashMap;
use std::net::SocketAddrV4;
use std::process::{Child, Command};

/// How to reach a run from its own machine.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Door {
    pub address: SocketAddrV4,
    pub key: Key,
    pub run: RunId,
}

/// Makes the command that starts one node.
pub type Launcher = Box<dyn FnOnce(&Door) -> Command>;

/// Dropping it ends them all.
pub(super) struct Children {
    command: Command,
    running: HashMap<u32, Child>,
    /// Those that have yet to say hello.
    awaited: Vec<u32>,
}

impl Children {
    pub fn new(launcher: Launcher, door: Door) -> Self {
        Self { command: launcher(&door), running: HashMap::new(), awaited: Vec::new() }
    }

    /// Call it from a thread that lasts as long as the run: a child's parent-death signal fires
    /// when the thread that started it ends.
    pub fn spawn(&mut self) -> Result<(), Error> {
        let number = self.running.len() + 1;
        let action = format!("start station process {number} (see ulimit -u and kernel.pid_max)");
        let child = self.command.spawn().map_err(Error::io(action))?;
        self.awaited.push(child.id());
        self.running.insert(child.id(), child);
        Ok(())
    }

    pub fn awaited(&self) -> usize {
        self.awaited.len()
    }

    /// Whether `pid` is a child that was awaited until now.
    pub fn claim(&mut self, pid: u32) -> bool {
        let at = self.awaited.iter().rposition(|&awaited| awaited == pid);
        at.map(|at| self.awaited.swap_remove(at)).is_some()
    }

    pub fn has_exited(&mut self, pid: u32) -> bool {
        let runs =
            self.running.get_mut(&pid).is_some_and(|child| matches!(child.try_wait(), Ok(None)));
        if !runs {
            self.running.remove(&pid);
        }
        !runs
    }

    /// Fails if a child has ended before it said hello.
    pub fn check_awaited(&mut self) -> Result<(), Error> {
        match self.awaited.clone().into_iter().find(|&pid| self.has_exited(pid)) {
            Some(pid) => Err(Error::Failed(format!("station process {pid} ended as it started"))),
            None => Ok(()),
        }
    }
}

impl Drop for Children {
    fn drop(&mut self) {
        // A station keeps nothing that would need saving, and a frozen one obeys no other signal.
        self.running.values_mut().for_each(|child| drop(child.kill()));
        self.running.values_mut().for_each(|child| drop(child.wait()));
    }
}
