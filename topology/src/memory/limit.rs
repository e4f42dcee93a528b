//! The most memory that this process can ever have.
//!
//! What others use just now is not taken off, since they may give it back.

use rustix::process::{Resource, getrlimit};
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Limit {
    pub bytes: u64,
    /// What sets it, and how to get more.
    pub source: &'static str,
    pub way_out: &'static str,
}

/// The tightest of the process's, its control group's and the machine's.
pub(super) fn tightest() -> Option<Limit> {
    let own = [(Resource::As, "ulimit -v"), (Resource::Data, "ulimit -d")];
    let own = own.into_iter().filter_map(|(resource, source)| {
        Some(Limit { bytes: getrlimit(resource).current?, source, way_out: "raise that limit" })
    });
    own.chain(of_system(Path::new("/"))).min_by_key(|limit| limit.bytes)
}

/// Swap counts, as a run that swaps is slow but does fit.
fn of_system(root: &Path) -> Option<Limit> {
    let meminfo = std::fs::read_to_string(root.join("proc/meminfo")).ok()?;
    let total = |key: &str| {
        let kib = meminfo.lines().find_map(|line| line.strip_prefix(key))?;
        Some(kib.trim_end_matches("kB").trim().parse::<u64>().ok()?.saturating_mul(1_024))
    };
    let swap = total("SwapTotal:").unwrap_or(0);
    let machine = total("MemTotal:")?.saturating_add(swap);
    Some(match of_cgroup(root, swap).filter(|&bytes| bytes < machine) {
        Some(bytes) => Limit {
            bytes,
            source: "the cgroup",
            way_out: "raise its limit (docker --memory, MemoryMax)",
        },
        None => Limit { bytes: machine, source: "this machine", way_out: "use a larger one" },
    })
}

fn of_cgroup(root: &Path, swap: u64) -> Option<u64> {
    let groups = std::fs::read_to_string(root.join("proc/self/cgroup")).ok()?;
    let of_line = |line: &str| {
        let (controllers, group) = line.split_once(':')?.1.split_once(":/")?;
        // A group's ancestors bind it too. In a container the top one may be all that is mounted.
        let least = |mount: &str, file: &str| {
            let read = |group: &Path| {
                let path = root.join("sys/fs/cgroup").join(mount).join(group).join(file);
                std::fs::read_to_string(path).ok()?.trim().parse::<u64>().ok()
            };
            Path::new(group).ancestors().filter_map(read).min()
        };
        if controllers.is_empty() {
            let swap = least("", "memory.swap.max").unwrap_or(swap).min(swap);
            Some(least("", "memory.max")?.saturating_add(swap))
        } else if controllers.split(',').any(|controller| controller == "memory") {
            let with_swap = least("memory", "memory.memsw.limit_in_bytes").unwrap_or(u64::MAX);
            Some(least("memory", "memory.limit_in_bytes")?.saturating_add(swap).min(with_swap))
        } else {
            None
        }
    };
    groups.lines().filter_map(of_line).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// On a machine with 1,024,000 bytes of memory and 10,240 of swap.
    fn limit(groups: &str, files: &[(&str, &str)]) -> (u64, &'static str) {
        let root = tempfile::tempdir().unwrap();
        let write = |path: &str, text: &str| {
            let path = root.path().join(path);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, format!("{text}\n")).unwrap();
        };
        write("proc/meminfo", "MemTotal:    1000 kB\nMemFree: 1 kB\nSwapTotal:  10 kB");
        write("proc/self/cgroup", groups);
        files.iter().for_each(|(path, text)| write(&format!("sys/fs/cgroup/{path}"), text));
        of_system(root.path()).map(|limit| (limit.bytes, limit.source)).unwrap()
    }

    #[test]
    fn the_tightest_cgroup_of_either_version_binds_and_swap_counts() {
        assert_eq!(limit("0::/a", &[("a/memory.max", "max")]), (1_034_240, "this machine"));
        let nested = [("a/b/memory.max", "9000"), ("a/memory.max", "5000")];
        assert_eq!(limit("0::/a/b", &nested), (15_240, "the cgroup"));
        assert_eq!(limit("0::/", &[("memory.max", "5000"), ("memory.swap.max", "0")]).0, 5_000);
        let groups = "5:pids:/\n4:memory:/docker/1\n0::/";
        let own = ("memory/memory.limit_in_bytes", "5000");
        assert_eq!(limit(groups, &[own]).0, 15_240);
        assert_eq!(limit(groups, &[own, ("memory/memory.memsw.limit_in_bytes", "6000")]).0, 6_000);
        assert_eq!(limit(groups, &[(own.0, "9223372036854771712")]).1, "this machine");
    }
}
