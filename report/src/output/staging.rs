//! Replaces a set of files in a folder all together, or not at all.
//!
//! The manifest lists both the old and the new files before the first one moves. So whatever a
//! crash leaves of either set is still known to be slotmesh's own.

use super::manifest::{self, Hashes, Manifest, is_taken};
use rustix::fs::{CWD, RenameFlags, renameat_with};
use rustix::io::Errno;
use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;
use tempfile::TempDir;

/// How the name of what is still being written begins.
pub(super) const DRAFT: &str = ".slotmesh-new-";

/// New files are written beside the old ones first. Dropping it throws them away.
pub(crate) struct Staging {
    manifest: Manifest,
    new: TempDir,
    /// Each name and hash, in the order of adding.
    files: Vec<(String, String)>,
}

impl Staging {
    pub fn new(manifest: Manifest) -> io::Result<Self> {
        let new = crate::cleanup::temporary(|| TempDir::with_prefix_in(DRAFT, &manifest.folder))?;
        Ok(Self { manifest, new, files: Vec::new() })
    }

    pub fn add(
        &mut self,
        name: &str,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> io::Result<()> {
        let path = self.new.path().join(name);
        let mut file = BufWriter::new(File::create(&path)?);
        write(&mut file)?;
        file.into_inner()?.sync_all()?;
        let hash = manifest::hash(&path).ok_or_else(|| io::Error::other("cannot read it back"))?;
        self.files.push((name.to_owned(), hash));
        Ok(())
    }

    /// The file added last goes first and comes last, so while it is there the set is whole.
    /// Those of `outdated` that are slotmesh's own are removed with the old set.
    ///
    /// A file in the way that is not its own gives [`io::ErrorKind::AlreadyExists`].
    pub fn commit(&mut self, outdated: &[&str]) -> io::Result<()> {
        let folder = self.manifest.folder.clone();
        let _turn = lock(&folder);
        let Manifest { kind, .. } = self.manifest;
        if is_taken(&folder.join(kind.file)) {
            self.manifest = Manifest::read(&folder, kind).map_err(|_| in_the_way(kind.file))?;
        }
        let mut incoming = Vec::new();
        for (name, hash) in &self.files {
            if self.manifest.may_write(name) {
                incoming.push((name.as_str(), hash));
            } else if manifest::hash(&folder.join(name)).as_ref() != Some(hash) {
                // One with the very same bytes can stay, and stays its owner's.
                return Err(in_the_way(name));
            }
        }
        let names: Vec<&str> = incoming.iter().map(|&(name, _)| name).collect();
        let is_stale = |name: &&str| !names.contains(name) && self.manifest.owns(name);
        let stale = outdated.iter().copied().filter(is_stale);
        let outgoing: Vec<&str> = names.iter().rev().copied().chain(stale).collect();

        let (mut during, mut after) = (self.manifest.hashes.clone(), self.manifest.hashes.clone());
        after.retain(|name, _| !outgoing.contains(&&**name) && is_taken(&folder.join(name)));
        for (name, hash) in incoming {
            for hashes in [&mut during, &mut after] {
                hashes.entry(name.to_owned()).or_default().insert(hash.clone());
            }
        }
        let _whole = crate::cleanup::uninterrupted();
        self.record(&during)?;
        self.swap(&outgoing, &names)?;
        // The longer list is still true, should this fail.
        self.record(&after).ok();
        Ok(())
    }

    /// After a failed commit: keeps the new files in a folder of their own, and adds that to `error`.
    pub fn keep(self, error: io::Error) -> io::Error {
        let kept = reveal(self.new.keep(), "slotmesh-result-");
        io::Error::new(error.kind(), format!("{error}; the new files are in {}", kept.display()))
    }

    fn record(&self, hashes: &Hashes) -> io::Result<()> {
        let Manifest { folder, kind, .. } = &self.manifest;
        let draft = self.new.path().join(kind.file);
        let mut file = File::create(&draft)?;
        file.write_all(manifest::text(hashes).as_bytes())?;
        file.sync_all()?;
        fs::rename(draft, folder.join(kind.file))?;
        // Not every file system can sync a folder.
        File::open(folder).and_then(|folder| folder.sync_all()).ok();
        Ok(())
    }

    fn swap(&self, outgoing: &[&str], incoming: &[&str]) -> io::Result<()> {
        let folder = &self.manifest.folder;
        let old = TempDir::with_prefix_in(".slotmesh-old-", folder)?;
        let mut done: Vec<(PathBuf, PathBuf)> = Vec::new();
        let mut shift = |name: &str, from: &Path, to: &Path| {
            let moved = rename_to_free(&from.join(name), &to.join(name));
            moved.map(|()| done.push((from.join(name), to.join(name))))
        };
        let mut swap = || {
            for name in outgoing.iter().filter(|name| is_taken(&folder.join(name))) {
                shift(name, folder, old.path())?;
                // Until it had moved, it could still be saved over.
                if !self.manifest.matches(name, &old.path().join(name)) {
                    return Err(in_the_way(name));
                }
            }
            incoming.iter().try_for_each(|name| shift(name, self.new.path(), folder))
        };
        let swapped = swap();
        let is_stuck = |(from, to): &&(PathBuf, PathBuf)| rename_to_free(to, from).is_err();
        if swapped.is_err() && done.iter().rev().filter(is_stuck).count() > 0 {
            tracing::error!("earlier files are in {}", old.keep().display());
        }
        swapped
    }
}

fn in_the_way(name: &str) -> io::Error {
    let cause = format!("{name} has appeared or changed meanwhile, and is left as it is");
    io::Error::new(io::ErrorKind::AlreadyExists, slotmesh_topology::name::printable(&cause))
}

/// Lets two runs that end together take turns. The wait is short, since `flock DIR slotmesh ...`
/// never lets go, and without the lock no file is lost either.
fn lock(folder: &Path) -> Option<File> {
    let folder = File::open(folder).ok()?;
    for _ in 0..100 {
        match folder.try_lock() {
            Err(TryLockError::WouldBlock) => std::thread::sleep(Duration::from_millis(20)),
            _ => break,
        }
    }
    Some(folder)
}

/// A rename that replaces nothing.
pub(super) fn rename_to_free(from: &Path, to: &Path) -> io::Result<()> {
    match renameat_with(CWD, from, CWD, to, RenameFlags::NOREPLACE) {
        // Some file systems, NFS among them, lack the flag.
        Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) if !is_taken(to) => fs::rename(from, to),
        renamed => Ok(renamed?),
    }
}

/// Gives a draft a name that is not hidden, if it can, and tells where it is then.
pub(super) fn reveal(draft: PathBuf, prefix: &str) -> PathBuf {
    let name = draft.file_name().unwrap_or_default().to_string_lossy().replace(DRAFT, prefix);
    let visible = draft.with_file_name(name);
    if rename_to_free(&draft, &visible).is_ok() { visible } else { draft }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::manifest::Kind;

    const KIND: Kind = Kind { file: ".manifest", recognise: |_| Vec::new() };

    fn staged(folder: &Path, text: &str) -> Staging {
        let mut staging = Staging::new(Manifest::read(folder, KIND).unwrap()).unwrap();
        for name in ["a", "b"] {
            staging.add(name, |out| out.write_all(text.as_bytes())).unwrap();
        }
        staging
    }

    #[test]
    fn a_crash_between_two_renames_leaves_only_files_that_are_still_owned() {
        let folder = TempDir::new().unwrap();
        staged(folder.path(), "old").commit(&[]).unwrap();
        // A failed swap leaves the manifest as a crash would.
        let mut broken = staged(folder.path(), "new");
        fs::remove_file(broken.new.path().join("b")).unwrap();
        broken.commit(&[]).unwrap_err();
        assert_eq!(fs::read(folder.path().join("a")).unwrap(), b"old");

        fs::write(folder.path().join("a"), "new").unwrap();
        staged(folder.path(), "third").commit(&[]).unwrap();
        fs::write(folder.path().join("a"), "new").unwrap();
        assert!(!Manifest::read(folder.path(), KIND).unwrap().owns("a"));
    }

    #[test]
    fn a_file_saved_after_the_last_check_is_put_back() {
        for outgoing in [&["b", "a"][..], &["b"]] {
            let folder = TempDir::new().unwrap();
            staged(folder.path(), "old").commit(&[]).unwrap();
            let staging = staged(folder.path(), "new");
            fs::write(folder.path().join("a"), "mine").unwrap();
            staging.swap(outgoing, &["a", "b"]).unwrap_err();
            let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
            assert_eq!(["a", "b"].map(read), ["mine", "old"]);
        }
    }
}
