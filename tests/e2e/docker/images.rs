//! Real programs from a user's own image.

use super::up::{Up, assert_no_key_is_left, desk, docker};
use crate::product::Ran;
use crate::programs::replies;
use crate::running::until;
use std::process::Command;

/// One with this machine's shell and `ping`, and nothing else. Dropping it removes it.
struct Image(String);

impl Image {
    fn new() -> Self {
        let tag = format!("slotmesh-test-ping:{}", std::process::id());
        let script = "files='/bin/sh /bin/ping'
            tar -chP $files $(ldd $files | grep -o '/[^ :]* ' | sort -u) | docker import - \"$0\"";
        Ran::from(Command::new("sh").args(["-ec", script, &tag]).output().unwrap()).expect(0);
        Self(tag)
    }
}

impl Drop for Image {
    fn drop(&mut self) {
        Command::new("docker").args(["rmi", &self.0]).output().ok();
    }
}

#[test]
#[ignore = "needs root, Docker and ping"]
fn a_ping_crosses_two_containers_whose_user_has_no_capability() {
    let (desk, image) = (desk(), Image::new());
    desk.write("pair.edges", "a b\n");
    let line = format!("pair.edges --protocol claim --out out --ip --image {} --each", image.0);
    let each = "echo \"it's $SLOTMESH_STATION\"; exec ping -i 0.2 b";
    let mut up = Up::start(&desk, &[line.split(' ').collect(), vec![each]].concat());
    up.running().says("steer it with");
    let nodes = up.containers("node");
    let on_a = |node: &String, command: &str| {
        let line = format!("exec {node} /slotmesh exec a -- {command}");
        Ran::from(Command::new("docker").args(line.split(' ')).output().unwrap())
    };
    let node =
        until("a answers", || nodes.iter().find(|it| on_a(it, "ping -c 1 b").status == Some(0)));
    assert_eq!(replies(&on_a(node, "ping -c 5 -i 0.2 -w 60 b").stdout, 5), 5);
    let capabilities =
        ["exec", node, "sh", "-c", "while read -r it; do echo $it; done </proc/self/status"];
    let status = Ran::from(Command::new("docker").args(capabilities).output().unwrap()).stdout;
    assert!(
        status.contains("CapPrm: 0000000000000000") && status.contains("Seccomp: 2"),
        "{status}"
    );

    docker(&format!("exec {} /slotmesh ctl stop", up.containers("coordinator")[0]));
    up.finish().expect(0);
    let log = desk.read("out/programs/a.log");
    assert!(log.starts_with("it's a\n") && log.contains("from b (10.77.0.2)"), "{log}");
    assert_no_key_is_left(&desk);
}
