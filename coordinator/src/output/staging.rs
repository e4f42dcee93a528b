//! Replaces a set of files in a folder all together, or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::TempDir;

/// New files are written beside the old ones first. Dropping it throws them away.
pub(crate) struct Staging {
    folder: PathBuf,
    new: TempDir,
    names: Vec<String>,
}

impl Staging {
    pub fn new(folder: &Path) -> io::Result<Self> {
        let new = TempDir::with_prefix_in(".slotmesh-new-", folder)?;
        Ok(Self { folder: folder.to_owned(), new, names: Vec::new() })
    }

    pub fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let mut file = BufWriter::new(File::create(self.new.path().join(name))?);
        write(&mut file)?;
        file.into_inner()?.sync_all()?;
        self.names.push(name.to_owned());
        Ok(())
    }

    /// The file added last goes first and comes last, so while it is there the set is whole.
    /// `outdated` are removed with the old set.
    pub fn commit(self, outdated: &[&str]) -> io::Result<()> {
        let old = TempDir::with_prefix_in(".slotmesh-old-", &self.folder)?;
        let mut done: Vec<(PathBuf, PathBuf)> = Vec::new();
        let mut shift = |name: &str, from: &Path, to: &Path| {
            fs::rename(from.join(name), to.join(name))?;
            done.push((from.join(name), to.join(name)));
            Ok::<(), io::Error>(())
        };
        let mut swap = || {
            for name in self.names.iter().rev().map(String::as_str).chain(outdated.iter().copied())
            {
                match fs::symlink_metadata(self.folder.join(name)) {
                    Ok(found) if !found.is_dir() => shift(name, &self.folder, old.path())?,
                    _ => {}
                }
            }
            self.names.iter().try_for_each(|name| shift(name, self.new.path(), &self.folder))
        };
        let swapped = swap();
        if swapped.is_err() && !done.iter().rev().all(|(from, to)| fs::rename(to, from).is_ok()) {
            tracing::error!("the earlier result is in {}", old.keep().display());
        }
        swapped
    }
}
