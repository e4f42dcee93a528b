//! Makes a station's namespaces, and says what to do where the machine refuses.

use super::device;
use crate::error::Error;
use nix::mount::{MsFlags, mount};
use nix::sched::{CloneFlags, unshare};
use rustix::process::{getegid, geteuid};
use slotmesh_proto::StationId;
use slotmesh_proto::data::{Addresses, Routes, host_name};
use std::os::fd::OwnedFd;
use std::{fs, io};

/// CAP_NET_ADMIN, CAP_NET_RAW and CAP_SYS_ADMIN. With these, no user namespace is needed.
const CAPABILITIES: u64 = 1 << 12 | 1 << 13 | 1 << 21;
/// What the station's `/etc/hosts` really is.
const HOSTS: &str = "/run/slotmesh-hosts";
/// Each file that the station has its own of, where that is, and what it holds at first. A name
/// resolves to its IPv4 address first, which more servers listen on.
const FILES: [(&str, &str, &str); 2] = [
    ("/etc/hosts", HOSTS, ""),
    ("/etc/gai.conf", "/run/slotmesh-gai.conf", "precedence ::ffff:0:0/96 100\n"),
];

/// Those that keep ordinary users from user namespaces: each with that value, and one that does not.
const SWITCHES: [(&str, u64, u64); 2] = [
    ("kernel.unprivileged_userns_clone", 0, 1),
    ("kernel.apparmor_restrict_unprivileged_userns", 1, 0),
];

/// Under `/proc/sys/net`, for any routes.
const SETTINGS: [(&str, &str); 8] = [
    ("ipv4/icmp_echo_ignore_broadcasts", "0"),
    // All of a user namespace's groups but this one are unmapped.
    ("ipv4/ping_group_range", "0 0"),
    // There is no router to ask, and addresses that are unique by design need no test.
    ("ipv6/conf/radio0/router_solicitations", "0"),
    ("ipv6/conf/radio0/accept_dad", "0"),
    // Addresses do not move, and an answer over many hops takes seconds.
    ("ipv4/neigh/radio0/base_reachable_time_ms", "600000"),
    ("ipv6/neigh/radio0/base_reachable_time_ms", "600000"),
    ("ipv4/neigh/radio0/mcast_solicit", "10"),
    ("ipv6/neigh/radio0/mcast_solicit", "10"),
];
/// For a router whose packets leave by the device that they came by.
const ROUTER: [(&str, &str); 6] = [
    ("ipv4/conf/all/forwarding", "1"),
    ("ipv6/conf/all/forwarding", "1"),
    ("ipv4/conf/all/send_redirects", "0"),
    ("ipv4/conf/radio0/send_redirects", "0"),
    ("ipv4/conf/all/rp_filter", "0"),
    ("ipv4/conf/radio0/rp_filter", "0"),
];

/// After this the process's next child is the first of a PID namespace, and may make the others.
pub fn prepare_fork() -> Result<(), Error> {
    // This one changes nothing, and fails if there are other threads.
    let alone = unshare(CloneFlags::CLONE_THREAD);
    if alone == Err(nix::Error::EINVAL) {
        return Err(Error::Programs(
            "a node with real programs must be its process's only thread".into(),
        ));
    }
    let enter = || {
        alone?;
        if !is_privileged() {
            let (user, group) = (geteuid().as_raw(), getegid().as_raw());
            unshare(CloneFlags::CLONE_NEWUSER)?;
            fs::write("/proc/self/setgroups", "deny")?;
            fs::write("/proc/self/uid_map", format!("0 {user} 1"))?;
            fs::write("/proc/self/gid_map", format!("0 {group} 1"))?;
        }
        Ok(unshare(CloneFlags::CLONE_NEWPID)?)
    };
    enter().map_err(refused("make a user and a PID namespace"))
}

/// Moves this process into new ones for `station`. Gives the packet socket of its device.
pub fn make(station: StationId, id: &str, routes: Routes) -> Result<OwnedFd, Error> {
    let addresses = Addresses::of(station)
        .ok_or_else(|| Error::Programs(format!("station number {} has no address", station.0)))?;
    let new_network = || {
        unshare(CloneFlags::CLONE_NEWNET)
            .map_err(Into::into)
            .map_err(refused("make a network namespace"))
    };
    new_network()?;
    let far_end = device::FarEnd::new().map_err(refused("open a packet socket"))?;
    new_network()?;
    isolate_files(&host_name(id).unwrap_or_else(|| "station".into()))
        .map_err(refused("give the station its own /run and /etc/hosts"))?;

    let device = far_end.connect(addresses).map_err(refused("make a veth pair"))?;
    let router = if routes == Routes::None { &ROUTER[..] } else { &[] };
    for (name, value) in SETTINGS.iter().chain(router) {
        // A container has them read-only, and all that stations need works without.
        fs::write(format!("/proc/sys/net/{name}"), value)
            .unwrap_or_else(|error| tracing::debug!("cannot set net/{name}: {error}"));
    }
    device.bring_up().map_err(refused("bring radio0 up"))
}

/// In place, since the file is mounted.
pub fn write_hosts(text: &str) -> Result<(), Error> {
    fs::write(HOSTS, text).map_err(Error::io("write the station's /etc/hosts"))
}

/// What a program on the station finds in its environment.
pub fn variables(station: StationId, id: &str) -> [(&'static str, String); 2] {
    let address = Addresses::of(station).map(|it| it.ipv4().to_string()).unwrap_or_default();
    [("SLOTMESH_STATION", id.replace('\0', "")), ("SLOTMESH_ADDRESS", address)]
}

/// Each station takes two network namespaces, and one of each other kind.
pub fn check_limits(stations: usize) -> Result<(), Error> {
    let users = u64::from(!is_privileged());
    for (kind, each) in [("user", users), ("net", 2), ("pid", 1), ("mnt", 1), ("uts", 1)] {
        let (name, needed) = (format!("user.max_{kind}_namespaces"), each * stations as u64);
        if let Some(limit) = sysctl(&name).filter(|&limit| limit < needed) {
            return Err(Error::Programs(format!(
                "--ip needs {needed} {kind} namespaces, and the limit is {limit}; raise it with \
                 `sudo sysctl -w {name}={}`",
                2 * needed
            )));
        }
    }
    Ok(())
}

/// Its own `/run` keeps daemons' files apart, and programs from the host's resolver.
fn isolate_files(name: &str) -> io::Result<()> {
    let mount_new = |kind: &str, at: &str| {
        mount(Some(kind), at, Some(kind), MsFlags::MS_NOSUID | MsFlags::MS_NODEV, None::<&str>)
    };
    let change =
        |from: &str, at: &str, flags| mount(Some(from), at, None::<&str>, flags, None::<&str>);
    unshare(CloneFlags::CLONE_NEWNS | CloneFlags::CLONE_NEWUTS)?;
    change("none", "/", MsFlags::MS_REC | MsFlags::MS_SLAVE)?;
    rustix::system::sethostname(name.as_bytes())?;
    mount_new("tmpfs", "/run")?;
    for (path, own, text) in FILES {
        fs::write(own, text)?;
        if fs::exists(path)? {
            change(own, path, MsFlags::MS_BIND)?;
        }
    }
    // So that they show the station's processes and devices. A container may refuse both.
    for (kind, at) in [("proc", "/proc"), ("sysfs", "/sys")] {
        mount_new(kind, at).unwrap_or_else(|error| tracing::debug!("cannot mount {at}: {error}"));
    }
    Ok(())
}

fn is_privileged() -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("CapEff:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask & CAPABILITIES == CAPABILITIES)
}

fn sysctl(name: &str) -> Option<u64> {
    fs::read_to_string(format!("/proc/sys/{}", name.replace('.', "/"))).ok()?.trim().parse().ok()
}

/// For `map_err`.
fn refused(action: &str) -> impl FnOnce(io::Error) -> Error {
    move |error| {
        let way_out = way_out(&error, sysctl).map(|it| format!("; {it}")).unwrap_or_default();
        Error::Programs(format!("--ip cannot {action}: {error}{way_out}"))
    }
}

fn way_out(error: &io::Error, sysctl: impl Fn(&str) -> Option<u64>) -> Option<String> {
    let closed = SWITCHES.iter().find(|&&(name, closed, _)| sysctl(name) == Some(closed));
    Some(match (error.raw_os_error()?, closed) {
        (libc::EPERM | libc::EACCES, Some((name, _, open))) => {
            format!("allow user namespaces with `sudo sysctl -w {name}={open}`")
        }
        (libc::EPERM | libc::EACCES, None) => {
            "in a container, allow that with `--cap-add SYS_ADMIN \
            --security-opt apparmor=unconfined` and a user other than root"
                .into()
        }
        (libc::ENOSPC, _) => "raise the limit that `sysctl -a -r '^user.max_.*_namespaces'` \
            shows too low, with `sudo sysctl -w`"
            .into(),
        (libc::EOPNOTSUPP, _) => "load its driver with `sudo modprobe veth`".into(),
        (libc::EAFNOSUPPORT, _) => "load its driver with `sudo modprobe af_packet`".into(),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_refusal_names_the_switch_that_is_closed() {
        let on_ubuntu = |name: &str| name.starts_with("kernel.").then_some(1);
        let way_out = way_out(&io::Error::from_raw_os_error(libc::EPERM), on_ubuntu).unwrap();
        assert!(way_out.contains("sysctl -w kernel.apparmor_restrict_unprivileged_userns=0`"));
    }
}
