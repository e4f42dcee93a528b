//! Where a user's stations list themselves, so that `exec` finds them without asking a coordinator.

use super::namespaces;
use super::options::{CHILD_VARIABLE, Programs};
use crate::error::Error;
use nix::sched::{CloneFlags, setns};
use rustix::process::Pid;
use serde::{Deserialize, Serialize};
use slotmesh_proto::StationId;
use slotmesh_proto::wire::RunId;
use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::Command;

const PREFIX: &str = "station-";
/// The user namespace comes first, since it gives the right to enter the others.
const KINDS: [&str; 5] = ["user", "net", "uts", "pid", "mnt"];

/// A station with real programs on this machine.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Listed {
    /// The run that it belongs to.
    pub run: RunId,
    /// The process id of the `run` or `node` command that started it.
    pub owner: u32,
    /// The station's id.
    pub name: String,
    station: StationId,
    init: i32,
    /// The network namespace of its node. Runs in others are out of sight, as they are for `ctl`.
    network: u64,
}

/// A station's file. It is locked while the node lives, which tells it from one left by `kill -9`.
#[derive(Debug)]
pub(super) struct Registration {
    path: PathBuf,
    _lock: File,
}

impl Registration {
    /// None if the options name no folder.
    pub fn new(
        options: &Programs,
        run: RunId,
        init: Pid,
        station: StationId,
        name: &str,
    ) -> io::Result<Option<Self>> {
        let Some(folder) = options.registry.as_ref().map(Path::new) else { return Ok(None) };
        let (owner, init, network) = (options.owner, init.as_raw_pid(), own("net")?);
        let listed = Listed { run, owner, name: name.into(), station, init, network };
        let file_name = format!("{PREFIX}{:016x}-{init}", run.0);
        let (draft, path) = (folder.join(format!(".{file_name}")), folder.join(file_name));
        let mut file = File::create(&draft)?;
        file.lock()?;
        file.write_all(&serde_json::to_vec(&listed)?)?;
        fs::rename(draft, &path)?;
        Ok(Some(Self { path, _lock: file }))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}

/// The stations that are listed in `folder`. Removes the files of those that have died.
pub fn stations(folder: &Path) -> io::Result<Vec<Listed>> {
    let network = own("net")?;
    let read = |entry: fs::DirEntry| {
        entry.file_name().to_str()?.strip_prefix(PREFIX)?;
        let file = File::open(entry.path()).ok()?;
        if file.try_lock_shared().is_ok() {
            return fs::remove_file(entry.path()).ok().and(None);
        }
        let listed: Listed = serde_json::from_str(&io::read_to_string(file).ok()?).ok()?;
        (listed.network == network).then_some(listed)
    };
    Ok(fs::read_dir(folder)?.flatten().filter_map(read).collect())
}

impl Listed {
    /// Moves this process onto the station, and readies `command` to start there. The process must
    /// have one thread. The kernel lets in only the station's owner, and root.
    pub fn enter(&self, command: &mut Command) -> Result<(), Error> {
        let enter = || {
            let (folder, mut others) = (std::env::current_dir(), Vec::new());
            for kind in KINDS {
                let namespace = File::open(format!("/proc/{}/ns/{kind}", self.init))?;
                others.extend((namespace.metadata()?.ino() != own(kind)?).then_some(namespace));
            }
            others.iter().try_for_each(|namespace| setns(namespace, CloneFlags::empty()))?;
            // Entering has led to the root, where the command stays if the station lacks this folder.
            folder.and_then(std::env::set_current_dir).ok();
            Ok(())
        };
        enter().map_err(Error::io("enter the station"))?;
        command.env_remove(CHILD_VARIABLE).envs(namespaces::variables(self.station, &self.name));
        Ok(())
    }
}

/// Tells this process's namespace of a `kind` from others.
fn own(kind: &str) -> io::Result<u64> {
    Ok(fs::metadata(format!("/proc/self/ns/{kind}"))?.ino())
}
