//! What a process must see to when it ends at once, so that no destructor runs.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

/// Temporary files and folders. Their names are random, so one that is gone does no harm here.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A critical section: while it lives, [`before_exit`] waits.
pub struct Uninterrupted(MutexGuard<'static, Vec<PathBuf>>);

/// Enters a critical section, for a few steps that must be taken all or not at all.
pub fn uninterrupted() -> Uninterrupted {
    Uninterrupted(TEMPORARY.lock().unwrap_or_else(PoisonError::into_inner))
}

impl Uninterrupted {
    /// Has [`before_exit`] remove this file or folder.
    pub fn remove_at_exit(&mut self, path: &Path) {
        self.0.retain(|earlier| earlier.exists());
        self.0.push(path.to_owned());
    }
}

/// Creates a file or folder that [`before_exit`] removes.
pub(crate) fn temporary<T: AsRef<Path>>(create: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let mut section = uninterrupted();
    create().inspect(|created| section.remove_at_exit(created.as_ref()))
}

/// Waits up to `patience` for a result that is being put in place, and removes all temporary files.
///
/// The process must then exit: any thread that goes on to write a result blocks for ever.
pub fn before_exit(patience: Duration) {
    let begun = Instant::now();
    let paths = loop {
        match TEMPORARY.try_lock() {
            Ok(paths) => break paths,
            Err(TryLockError::Poisoned(poisoned)) => break poisoned.into_inner(),
            Err(TryLockError::WouldBlock) if begun.elapsed() >= patience => return,
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(1)),
        }
    };
    for path in paths.iter() {
        // Another thread may still be adding files to a folder.
        let not_empty = |error: io::Error| error.kind() == io::ErrorKind::DirectoryNotEmpty;
        while fs::remove_file(path).or_else(|_| fs::remove_dir_all(path)).is_err_and(not_empty) {}
    }
    std::mem::forget(paths);
}
