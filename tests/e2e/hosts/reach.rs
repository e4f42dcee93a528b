//! Transports, interfaces and routes.

use super::lan::{GRID, LAB, Lan, address};
use crate::packets::TO_A_SINK;
use crate::running::{assert_sim_repeats, until};
use std::time::{Duration, Instant};

const MULTICAST: &str = "udp dport 7401 ip daddr 239.0.0.0/8";

#[test]
#[ignore = "needs root, for network namespaces"]
fn three_hosts_give_sims_result_on_both_transports_in_either_order() {
    let lan = Lan::new(3, LAB);
    lan.hosts[1].filter(&format!("{MULTICAST} counter"));

    let nodes = lan.nodes("");
    let result = lan.finish(lan.coordinator(""), nodes);
    lan.assert_equals_sim(&result);
    assert!(result["station_count"].as_u64() > Some(40));
    let multicasts = lan.hosts[1].counters();
    assert!(multicasts[0] > 0.0);

    let mut coordinator = lan.coordinator("--transport unicast");
    coordinator.says("0 of ");
    lan.assert_equals_sim(&lan.finish(coordinator, lan.nodes("")));
    assert_eq!(lan.hosts[1].counters(), multicasts);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn three_hosts_give_sims_result_under_a_radio() {
    let lan = Lan::new(3, &format!("{LAB}protocol.name = 'claim'\nradio.shadowing = 3\n"));
    for options in ["", "--transport unicast"] {
        let nodes = lan.nodes("");
        let result = lan.finish(lan.coordinator(options), nodes);
        lan.assert_equals_sim(&result);
        assert_eq!(result["radio"]["shadowing"], 3.0);
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn three_hosts_give_sims_packets_also_under_real_loss() {
    let lan = Lan::new(3, &format!("{LAB}protocol.name = 'claim'\ndata.retries = 1\n{TO_A_SINK}"));
    for lossy in [false, true] {
        for host in lan.hosts.iter().filter(|_| lossy) {
            host.filter("iifname eth0 meta l4proto udp numgen random mod 5 0 counter drop");
        }
        let nodes = lan.nodes("");
        let result = lan.finish(lan.coordinator(""), nodes);
        lan.assert_equals_sim(&result);
        assert!(result["data"]["delivered"].as_u64() > Some(100));
    }
    assert!(lan.hosts.iter().all(|host| host.counters()[0] > 100.0));
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn blocked_multicast_is_named_within_ten_seconds_and_unicast_gets_through() {
    let lan = Lan::new(3, GRID);
    lan.hosts[2].filter(&format!("ip saddr {} {MULTICAST} drop", address(1)));

    let (nodes, mut coordinator) = (lan.nodes(""), lan.coordinator(""));
    coordinator.says("12 of 12 nodes");
    let begun = Instant::now();
    let ran = coordinator.finish().expect(1);
    assert!(begun.elapsed() < Duration::from_secs(10));
    let cause = "multicast does not get through from 192.0.2.2 (host1) to 192.0.2.3 (host2); ";
    ran.says(&[cause, "--transport unicast"]);
    for node in nodes {
        node.finish().expect(1).says(&[cause]);
    }

    lan.assert_equals_sim(&lan.finish(lan.coordinator("--transport unicast"), lan.nodes("")));
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_host_that_hears_no_ticks_is_named() {
    let lan = Lan::new(2, GRID);
    lan.hosts[1].filter(&format!("{MULTICAST} drop"));
    let _nodes = lan.node(1, 12, "");
    lan.coordinator("").finish().expect(1).says(&["from the coordinator to 192.0.2.2 (host1)"]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_node_on_loopback_among_others_is_told_the_way_out() {
    let lan = Lan::new(2, GRID);
    for transport in ["multicast", "unicast"] {
        let _nodes = [lan.start(0, "node --key-file key --count 6"), lan.node(1, 6, "")];
        let ran = lan.coordinator(&format!("--transport {transport}")).finish().expect(1);
        let ran = ran.says(&["127.0.0.1 (host0)", "--coordinator", "not loopback"]);
        assert!(!ran.stderr.contains("--transport"), "{}", ran.stderr);
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn interface_and_ttl_override_the_route() {
    let lan = Lan::new(3, GRID);
    lan.connect("eth1", "198.51.100");
    let counted = |options: &str, expected: &str| {
        let host = &lan.hosts[1];
        host.filter(&format!("{MULTICAST} counter {expected} counter"));
        lan.assert_equals_sim(&lan.finish(lan.coordinator(options), lan.nodes(options)));
        let counters = host.counters();
        host.unfilter();
        assert!(counters[0] > 0.0 && counters[0] == counters[1], "{options}: {counters:?}");
    };
    counted("", "iifname eth0 ip ttl 1");
    counted("--interface eth1 --ttl 7", "iifname eth1 ip ttl 7");

    lan.node(1, 1, "--interface eth9").finish().expect(2).says(&["eth1 (198.51.100.2)"]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_switch_that_snoops_keeps_groups_from_hosts_that_have_no_member() {
    let lan = Lan::new(3, GRID);
    lan.switch.shell(
        "ip link set eth0 type bridge mcast_query_response_interval 10
         ip link set eth0 type bridge mcast_querier 1",
    );
    let nodes = (0..2).map(|host| lan.node(host, 6, "")).collect();
    let coordinator = lan.coordinator("--paused --cycles 1000000");
    lan.await_status(|status| status["paused"] == true);

    let received = |host: usize| {
        let link = lan.hosts[host].shell("ip -json -stats link show eth0");
        let link: serde_json::Value = serde_json::from_str(&link).unwrap();
        link[0]["stats64"]["rx"]["packets"].as_u64().unwrap()
    };
    // A new querier floods until its first query has been answered.
    until("the idle host is spared", || {
        let before = [received(1), received(2)];
        lan.ctl("step 20").expect(0);
        (3 * (received(2) - before[1]) < received(1) - before[0]).then_some(())
    });
    lan.ctl("resume").expect(0);
    lan.finish(coordinator, nodes);
    assert_sim_repeats(&lan.desk);
}
