//! Checks, before any station starts, that this machine's limits allow them all.

use crate::error::Error;
use crate::graph::Graph;
use rustix::process::{Resource, getrlimit, getuid};
use slotmesh_proto::wire::Transport;
use std::path::Path;

/// A station's descriptors besides one for each peer: standard streams, tokio's, and three sockets.
const OWN_FILES: u64 = 16;
/// Room for what else runs here.
const OTHER_PROCESSES: u64 = 16;
/// A station's private memory, with its page tables, and the kernel's for each of its sockets.
const STATION_KIB: u64 = 600;
const SOCKET_KIB: u64 = 3;
/// What the kernel charges a socket's buffer for one small datagram.
const DATAGRAM_BYTES: u64 = 1_024;

pub(super) fn check(
    graph: &Graph,
    transport: Transport,
    receive_buffer: usize,
) -> Result<(), Error> {
    let stations = graph.station_count() as u64;
    let multicast = transport == Transport::Multicast;
    let groups =
        graph.stations().map(|at| if multicast { graph.hears(at).len() as u64 } else { 0 });
    let (most_groups, all_groups) = (groups.clone().max().unwrap_or(0), groups.sum::<u64>());
    let processes = stations + OTHER_PROCESSES;
    let running = field("/proc/loadavg", |text| text.split([' ', '/']).nth(4)).unwrap_or(0);
    let left = |limit: Option<u64>| limit.map(|limit| limit.saturating_sub(running));
    let ports = |at| {
        field("/proc/sys/net/ipv4/ip_local_port_range", |text| text.split_whitespace().nth(at))
    };
    let memory = field("/proc/meminfo", |text| {
        text.split("MemAvailable:").nth(1)?.split_whitespace().next()
    });
    let own_limit = getrlimit(Resource::Nproc).maximum.filter(|_| !getuid().is_root());

    let needs = [
        (
            most_groups + OWN_FILES,
            "open files in one station",
            getrlimit(Resource::Nofile).maximum,
            "ulimit -Hn",
        ),
        (
            all_groups + OWN_FILES * stations,
            "open files",
            number("/proc/sys/fs/file-max"),
            "sysctl fs.file-max",
        ),
        (processes, "processes", own_limit, "ulimit -Hu"),
        (processes, "processes", cgroup_room(), "the cgroup's pids.max (TasksMax, --pids-limit)"),
        (processes, "processes", left(number("/proc/sys/kernel/pid_max")), "sysctl kernel.pid_max"),
        (
            processes,
            "processes",
            left(number("/proc/sys/kernel/threads-max")),
            "sysctl kernel.threads-max",
        ),
        (
            stations * (1 + u64::from(multicast)),
            "UDP ports",
            ports(1).zip(ports(0)).map(|(last, first)| last.saturating_sub(first)),
            "sysctl net.ipv4.ip_local_port_range",
        ),
        (
            (stations * STATION_KIB + all_groups * SOCKET_KIB) / 1_024,
            "MiB of memory",
            memory.map(|kib| kib / 1_024),
            "the machine's memory",
        ),
    ];
    let lacking = needs.into_iter().filter_map(|(needed, what, allowed, knob)| {
        let allowed = allowed.filter(|&allowed| allowed < needed)?;
        Some(format!("{needed} {what} where {allowed} are to be had (raise {knob})"))
    });
    let lacking: Vec<String> = lacking.collect();
    if !lacking.is_empty() {
        let lacking = lacking.join(", and ");
        return Err(Error::Failed(format!(
            "{stations} stations need {lacking}; `slotmesh sim` needs no such room"
        )));
    }
    // Reports do not all come at once, and those that overflow are asked for again.
    let wanted = stations * DATAGRAM_BYTES / 2;
    if (receive_buffer as u64) < wanted {
        tracing::warn!(
            "reports may overflow the receive buffer and slow the run; raise sysctl net.core.rmem_max to {wanted}"
        );
    }
    Ok(())
}

fn field(path: impl AsRef<Path>, pick: impl Fn(&str) -> Option<&str>) -> Option<u64> {
    pick(&std::fs::read_to_string(path).ok()?)?.trim().parse().ok()
}

fn number(path: impl AsRef<Path>) -> Option<u64> {
    field(path, |text| Some(text))
}

/// The processes that this one's control group, and those above it, still have room for.
fn cgroup_room() -> Option<u64> {
    let groups = std::fs::read_to_string("/proc/self/cgroup").ok()?;
    let own = Path::new("/sys/fs/cgroup")
        .join(groups.lines().find_map(|line| line.strip_prefix("0::/"))?);
    let room = |group: &Path| {
        Some(number(group.join("pids.max"))?.saturating_sub(number(group.join("pids.current"))?))
    };
    own.ancestors().filter_map(room).min()
}
