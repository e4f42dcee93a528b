//! Names, ports and source addresses.

use super::lan::{GRID, Lan};

#[test]
#[ignore = "needs root, for network and mount namespaces"]
fn a_hosts_own_name_that_means_loopback_is_named_as_the_cause() {
    let lan = Lan::new(2, GRID);
    let cause = "`host0` is 127.0.1.1 (see /etc/hosts)";
    let line = "coordinator net.toml --listen host0:7400 --key-file key --wait 200ms";
    let ran = lan.start_on_debian(0, line).finish().expect(1);
    ran.says(&[cause, "Other hosts cannot reach 127.0.1.1:7400", "--listen 0.0.0.0:7400"]);

    let mut near = lan.start_on_debian(0, "node --coordinator host0:7400 --key-file key --count 6");
    near.says(cause);
    let _far = lan.node(1, 6, "");
    let ran = lan.coordinator("").finish().expect(1);
    ran.says(&["nodes called 127.0.1.1", "/etc/hosts", "such as 192.0.2.1:7400"]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn coordinators_on_neighbouring_ports_are_told_why_they_clash() {
    let lan = Lan::new(1, GRID);
    let second = "coordinator net.toml --key-file key --listen 0.0.0.0:7401";
    let (first, nodes) = (lan.coordinator("--paused"), lan.nodes(""));
    lan.await_status(|status| status["paused"] == true);
    lan.start(0, second).finish().expect(1).says(&["0.0.0.0:7401", "the next one", "two or more"]);
    lan.ctl("resume").expect(0);
    lan.finish(first, nodes);

    let mut second = lan.start(0, second);
    second.says("listening on ");
    let _nodes = lan.nodes("");
    lan.coordinator("").finish().expect(1).says(&["UDP port 7401", "two or more"]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn answers_come_from_the_address_that_was_called() {
    let lan = Lan::new(2, GRID);
    lan.hosts[0].shell("ip address add 192.0.2.100/24 dev eth0");
    // What a stateful firewall does to an answer from the primary address.
    lan.hosts[1].filter("ip saddr 192.0.2.1 ip daddr 192.0.2.2 meta l4proto udp counter drop");
    for transport in ["multicast", "unicast"] {
        let coordinator = lan.coordinator(&format!("--transport {transport} --wait 20s --paused"));
        let called = "--coordinator 192.0.2.100:7400 --key-file key";
        let nodes = lan.start(1, &format!("node {called} --count 12"));
        let resume = || lan.start(1, &format!("ctl {called} resume")).finish();
        resume().expect(0);
        lan.assert_equals_sim(&lan.finish(coordinator, vec![nodes]));
    }
    assert_eq!(lan.hosts[1].counters(), [0.0]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn with_ttl_0_no_multicast_leaves_the_host() {
    // Nobody joins the group of a station that has no peers.
    let lan = Lan::new(2, "topology.line.stations = 3\nevents = [{ cycle = 2, leave = 1 }]");
    let count =
        "type filter hook prerouting priority 0; ip daddr 239.0.0.0/8 ip protocol udp counter";
    lan.hosts[1].shell(&format!("nft 'table ip test {{ chain in {{ {count}; }}; }}'"));
    let nodes = vec![lan.node(0, 3, "")];
    lan.assert_equals_sim(&lan.finish(lan.coordinator("--ttl 0"), nodes));
    assert_eq!(lan.hosts[1].counters(), [0.0]);

    // Nor does the coordinator's host join that of the ticks.
    let _nodes = lan.node(1, 3, "");
    lan.coordinator("--ttl 0").finish().expect(1).says(&["from the coordinator to", "--ttl"]);
}
