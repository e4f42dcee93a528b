//! The real-time clock under real loss and delay.

use super::lan::Lan;
use serde_json::Value;

/// Stations sit on the hosts in order, so each side of this ladder gets one: of its ten links the four
/// rungs cross.
const LADDER: &str = "topology.grid = { rows = 2, columns = 4 }\n";
const CROSSING: f64 = 0.4;
/// Beacons and digests on the unicast transport, by the kind in the datagram's header.
const MESSAGES: &str = "meta l4proto udp @th,280,8 { 0, 1 }";

/// The nodes are on hosts 1 and 2.
fn run(lan: &Lan, options: &str) -> Value {
    let nodes = vec![lan.node(1, 4, ""), lan.node(2, 4, "")];
    lan.finish(lan.coordinator(options), nodes)
}

/// Of all messages: those really lost, and those late.
fn shares(result: &Value) -> (f64, f64) {
    let count = |key: &str| result["messages"][key].as_f64().unwrap();
    assert_eq!(count("emulated_lost") + count("emulated_late") + count("resent"), 0.0);
    ((count("missed") - count("late")) / count("offered"), count("late") / count("offered"))
}

#[test]
#[ignore = "needs root, for network namespaces, and vde"]
fn it_converges_under_loss_and_jitter_and_counts_the_loss() {
    let mut lan = Lan::new(3, LADDER);
    for host in [1, 2] {
        lan.delay(host, 8, 6);
        lan.hosts[host].filter(&format!("{MESSAGES} numgen random mod 5 0 counter drop"));
    }
    let result = run(&lan, "--cycle-time 150ms --transport unicast --set settle=40");
    assert_eq!(result["ending"], "settled");

    let dropped = lan.hosts[1].counters()[0] + lan.hosts[2].counters()[0];
    let injected = dropped / result["messages"]["offered"].as_f64().unwrap();
    let (lost, _) = shares(&result);
    assert!((0.15..0.25).contains(&injected), "{injected}");
    assert!((lost - injected).abs() < 0.03, "{lost} counted, {injected} injected");
}

#[test]
#[ignore = "needs root, for network namespaces, and vde"]
fn it_converges_when_ticks_and_reports_are_lost_as_well() {
    let mut lan = Lan::new(3, LADDER);
    lan.delay(1, 8, 6);
    lan.hosts.iter().for_each(|host| host.filter("meta l4proto udp numgen random mod 10 0 drop"));
    let result = run(&lan, "--cycle-time 100ms --set settle=30");
    assert_eq!((&result["ending"], &result["unknown"]), (&"settled".into(), &0.into()));
    // A host that misses a tick and then its peers' messages is silent, which adds to the tenth.
    let (lost, _) = shares(&result);
    assert!((0.06..0.2).contains(&lost), "{lost}");
}

#[test]
#[ignore = "needs root, for network namespaces, and vde"]
fn what_the_wire_holds_past_its_step_counts_as_late_and_not_as_lost() {
    let mut lan = Lan::new(3, LADDER);
    // Ticks reach both hosts together, and a message between them takes some 160 ms.
    for host in [1, 2] {
        lan.delay(host, 80, 10);
    }
    let nodes = vec![lan.node(1, 4, ""), lan.node(2, 4, "")];
    let ran = lan.coordinator("--cycle-time 200ms --full --cycles 30 --json").finish();
    nodes.into_iter().for_each(|node| drop(node.finish().expect(0)));

    let (lost, late) = shares(&ran.says(&["cannot keep up", "--cycle-time"]).json());
    crate::counters::assert_rows_add_up(&lan.desk);
    assert!(lost < 0.05, "{lost}");
    assert!((late - CROSSING).abs() < 0.08, "{late}");
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn multicast_that_stops_getting_through_gets_a_warning() {
    let cases = [
        ("192.0.2.2", "from 192.0.2.2 (host1) to 192.0.2.3 (host2)"),
        ("192.0.2.0/24", "from the coordinator to 192.0.2.3 (host2)"),
    ];
    for (blocked, path) in cases {
        let lan = Lan::new(3, LADDER);
        let _nodes = [lan.node(1, 4, ""), lan.node(2, 4, "")];
        let mut coordinator =
            lan.coordinator("--cycle-time 50ms --full --cycles 100000 --station-timeout 2s");
        lan.await_status(|status| status["cycle"].as_u64() > Some(2));
        lan.hosts[2].filter(&format!("ip saddr {blocked} ip daddr 239.0.0.0/8 drop"));
        let warning = coordinator.says("multicast does not get through ");
        assert!(warning.contains(path) && warning.contains("querier"), "{warning}");
    }
}
