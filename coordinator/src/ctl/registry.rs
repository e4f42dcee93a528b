//! Where a user's runs leave their address and key, so that `ctl` needs neither.

use crate::engine::net::Endpoint;
use crate::error::{Error, InputError};
use slotmesh_proto::wire::{Key, RunId};
use std::fs::{self, DirBuilder, File};
use std::io::{self, Write};
use std::net::SocketAddrV4;
use std::os::unix::fs::{DirBuilderExt, MetadataExt};
use std::path::{Path, PathBuf};

/// A run's file. It is locked while the run lives, which tells it from one left by `kill -9`.
#[derive(Debug)]
pub struct Registration {
    path: PathBuf,
    _lock: File,
}

impl Registration {
    /// Lists the run until this is dropped.
    pub fn new(endpoint: &Endpoint) -> io::Result<Self> {
        let folder = folder()?;
        live(&folder)?;
        let mut section = crate::cleanup::uninterrupted();
        let mut file = tempfile::Builder::new().prefix(".new-").tempfile_in(&folder)?;
        file.as_file().lock()?;
        writeln!(
            file,
            "{} {} {} {}",
            std::process::id(),
            network(),
            endpoint.address,
            endpoint.key.to_hex()
        )?;
        let path = folder.join(format!("run-{:016x}", endpoint.run.0));
        section.remove_at_exit(&path);
        Ok(Self { _lock: file.persist(&path)?, path })
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}

/// The address and key of the run with this process id, or of the only run.
pub fn find(pid: Option<u32>) -> Result<(SocketAddrV4, Key), Error> {
    let mut runs = runs()?;
    runs.retain(|run| pid.is_none_or(|pid| pid == run.0));
    let pids: Vec<String> = runs.iter().map(|run| run.0.to_string()).collect();
    match runs.pop() {
        Some((_, Endpoint { address, key, .. })) if runs.is_empty() => Ok((address, key)),
        Some(_) => {
            let cause =
                format!("there are several runs; choose with --pid among {}", pids.join(", "));
            Err(InputError::new(cause).into())
        }
        None => Err(Error::Failed(
            "found no such run of yours here; for one elsewhere, give --coordinator".into(),
        )),
    }
}

/// This user's runs that can be reached from here, each with its process id.
pub fn runs() -> Result<Vec<(u32, Endpoint)>, Error> {
    folder().and_then(|folder| live(&folder)).map_err(Error::io("look for runs"))
}

/// Where runs are listed. It holds keys, so it must be this user's alone.
pub fn folder() -> io::Result<PathBuf> {
    let user = rustix::process::geteuid().as_raw();
    let runtime =
        std::env::var_os("XDG_RUNTIME_DIR").map(PathBuf::from).filter(|path| path.is_dir());
    let folder = runtime.unwrap_or_else(std::env::temp_dir).join(format!("slotmesh-{user}"));
    DirBuilder::new().mode(0o700).create(&folder).ok();
    let found = fs::symlink_metadata(&folder)?;
    if !found.is_dir() || found.uid() != user || found.mode() & 0o077 != 0 {
        return Err(io::Error::other(format!("{} is not a private folder", folder.display())));
    }
    Ok(folder)
}

/// Tells network namespaces apart, since each has a loopback of its own.
fn network() -> String {
    fs::metadata("/proc/self/ns/net").map_or(0, |namespace| namespace.ino()).to_string()
}

/// The runs that can be reached from here. Removes the files of those that have died.
fn live(folder: &Path) -> io::Result<Vec<(u32, Endpoint)>> {
    let read = |entry: fs::DirEntry| {
        let run =
            u64::from_str_radix(entry.file_name().to_str()?.strip_prefix("run-")?, 16).ok()?;
        let file = File::open(entry.path()).ok()?;
        if file.try_lock_shared().is_ok() {
            return fs::remove_file(entry.path()).ok().and(None);
        }
        match io::read_to_string(file).ok()?.split_whitespace().collect::<Vec<_>>()[..] {
            [pid, namespace, address, key] if namespace == network() => {
                let (address, key) = (address.parse().ok()?, Key::from_hex(key)?);
                Some((pid.parse().ok()?, Endpoint { address, key, run: RunId(run) }))
            }
            _ => None,
        }
    };
    Ok(fs::read_dir(folder)?.flatten().filter_map(read).collect())
}
