//! Test hosts on one switch. The namespaces have no names: each lives only as long as the processes
//! in it, and those die with the test, however that ends.

use crate::product::{BINARY, Desk, Ran};
use crate::running::{Running, until};
use serde_json::Value;
use std::process::{Command, Stdio};

/// The coordinator is on host 0. The addresses are those set aside for documentation.
pub const COORDINATOR: &str = "192.0.2.1:7400";
/// Some 50 stations with about six peers each.
pub const LAB: &str = "topology.poisson = { dimensions = 2, side = 5, density = 2.2 }\n";
pub const GRID: &str = "topology.grid = { rows = 3, columns = 4 }\n";

pub fn address(host: usize) -> String {
    format!("192.0.2.{}", host + 1)
}

pub struct Host(Running);

impl Host {
    fn new(name: &str) -> Self {
        let script =
            format!("ip link set lo up && hostname {name} && echo up >&2 && exec sleep 1d");
        let mut command = mortal();
        command.args(["unshare", "--net", "--uts", "sh", "-c", &script]);
        let mut holder = Running::start(command);
        holder.says("up");
        Self(holder)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = mortal();
        command.args(["nsenter", "--net", "--uts", "--target", &self.0.pid().to_string(), program]);
        command
    }

    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let output = self.command("sh").args(["-ec", script]).output().unwrap();
        Ran::from(output).expect(0).stdout
    }

    /// Puts one nftables rule on all that arrives.
    pub fn filter(&self, rule: &str) {
        self.shell(&format!(
            "nft 'table ip test {{ chain in {{ type filter hook input priority 0; {rule}; }}; }}'"
        ));
    }

    pub fn unfilter(&self) {
        self.shell("nft delete table ip test");
    }

    /// What the rule's counters have reached, in order.
    pub fn counters(&self) -> Vec<f64> {
        let rules = self.shell("nft list table ip test");
        let count = |rest: &str| rest.split(' ').next().unwrap().parse().unwrap();
        rules.split("counter packets ").skip(1).map(count).collect()
    }
}

fn mortal() -> Command {
    let mut command = Command::new("setpriv");
    command.args(["--pdeathsig", "KILL"]);
    command
}

pub struct Lan {
    /// Holds `net.toml` and `key`.
    pub desk: Desk,
    pub switch: Host,
    pub hosts: Vec<Host>,
    wires: Vec<Running>,
}

impl Lan {
    pub fn new(hosts: usize, scenario: &str) -> Self {
        let lan = Self {
            desk: Desk::new(),
            switch: Host::new("switch"),
            hosts: (0..hosts).map(|host| Host::new(&format!("host{host}"))).collect(),
            wires: Vec::new(),
        };
        lan.desk.write("net.toml", scenario).write("key", "sixteen bytes or more");
        lan.connect("eth0", "192.0.2");
        lan
    }

    /// Gives every host an `interface` on a new bridge of the same name.
    pub fn connect(&self, interface: &str, prefix: &str) {
        self.switch.shell(&format!("ip link add {interface} up type bridge"));
        for (at, host) in self.hosts.iter().enumerate() {
            let (port, pid) = (format!("{interface}-{at}"), host.0.pid());
            self.switch.shell(&format!(
                "ip link add {port} up master {interface} type veth peer {interface} netns {pid}"
            ));
            let address = format!("{prefix}.{}/24", at + 1);
            host.shell(&format!(
                "ip address add {address} dev {interface}; ip link set {interface} up"
            ));
        }
    }

    /// Delays both directions of a host's link by `ms`, give or take `jitter`.
    pub fn delay(&mut self, host: usize, ms: u32, jitter: u32) {
        let (near, far, hub) = (format!("near{host}"), format!("far{host}"), format!("hub{host}"));
        self.switch.shell(&format!(
            "ip link add side{host} up type bridge mcast_snooping 0
             ip link set eth0-{host} master side{host}
             ip tuntap add {near} mode tap; ip link set {near} up master side{host}
             ip tuntap add {far} mode tap; ip link set {far} up master eth0"
        ));
        let hub = self.desk.path(&hub).display().to_string();
        let lines = [
            (format!("vde_switch --hub --tap {near} --sock {hub}"), near),
            (format!("wirefilter -v {hub}:tap://{far} -d {ms}+{jitter}"), far),
        ];
        for (line, tap) in lines {
            let mut words = line.split(' ');
            let mut command = self.switch.command(words.next().unwrap());
            // Both end when their standard input does.
            command.args(words).stdin(Stdio::piped());
            self.wires.push(Running::start(command));
            until("the wire is plugged in", || {
                let forwards = self.switch.shell(&format!("bridge link show dev {tap}"));
                let listens = std::path::Path::new(&hub).join("ctl").exists();
                (listens && forwards.contains("state forwarding")).then_some(())
            });
        }
    }

    /// Starts slotmesh on a host. `line` is split at spaces.
    pub fn start(&self, host: usize, line: &str) -> Running {
        let mut command = self.hosts[host].command(BINARY);
        command.args(line.split_whitespace());
        command.current_dir(self.desk.path("")).env("XDG_RUNTIME_DIR", self.desk.path(""));
        Running::start(command)
    }

    /// The same, where /etc/hosts is as Debian writes it.
    pub fn start_on_debian(&self, host: usize, line: &str) -> Running {
        self.desk.write("hosts", format!("127.0.0.1 localhost\n127.0.1.1 host{host}\n"));
        let mut command = self.hosts[host].command("unshare");
        let script = format!("mount --bind hosts /etc/hosts && exec \"$0\" {line}");
        command.args(["--mount", "sh", "-c", &script, BINARY]);
        command.current_dir(self.desk.path("")).env("XDG_RUNTIME_DIR", self.desk.path(""));
        Running::start(command)
    }

    /// No busy machine makes a station count as lost, unless `options` say so.
    pub fn coordinator(&self, options: &str) -> Running {
        let patient =
            if options.contains("--station-timeout") { "" } else { "--station-timeout 30s" };
        let fixed = "coordinator net.toml --listen 0.0.0.0:7400 --key-file key --out out";
        self.start(0, &format!("{fixed} {patient} {options}"))
    }

    pub fn node(&self, host: usize, count: usize, options: &str) -> Running {
        let fixed = "node --key-file key --patience 2m --coordinator";
        self.start(host, &format!("{fixed} {COORDINATOR} --count {count} {options}"))
    }

    /// As many nodes as the scenario needs, spread over all hosts.
    pub fn nodes(&self, options: &str) -> Vec<Running> {
        let needed = self.desk.json("sim net.toml --dry-run")["node_count"].as_u64().unwrap();
        let hosts = self.hosts.len();
        let share = |host| (needed as usize + hosts - 1 - host) / hosts;
        (0..hosts).map(|host| self.node(host, share(host), options)).collect()
    }

    /// From the last host.
    pub fn ctl(&self, action: &str) -> Ran {
        let line = format!("ctl --coordinator {COORDINATOR} --key-file key --json {action}");
        self.start(self.hosts.len() - 1, &line).finish()
    }

    #[track_caller]
    pub fn await_status(&self, wanted: impl Fn(&Value) -> bool) -> Value {
        until("the run has the wanted status", || {
            let ran = self.ctl("status");
            (ran.status == Some(0)).then(|| ran.json()).filter(&wanted)
        })
    }

    /// The result, once all have ended with status 0.
    #[track_caller]
    pub fn finish(&self, coordinator: Running, nodes: Vec<Running>) -> Value {
        for process in [coordinator].into_iter().chain(nodes) {
            process.finish().expect(0);
        }
        self.desk.read_json("out/result.json")
    }

    #[track_caller]
    pub fn assert_equals_sim(&self, result: &Value) {
        let sim = self.desk.json("sim net.toml");
        for key in ["fingerprint", "cycles", "stations", "changes", "faults", "flows"] {
            assert_eq!(result[key], sim[key], "{key}");
        }
    }
}
