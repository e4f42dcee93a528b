//! Lock-step on a network that really drops datagrams, or loses a host.

use super::lan::{GRID, LAB, Lan};
use crate::running::assert_sim_repeats;
use serde_json::Value;

const A_FIFTH: &str = "meta l4proto udp counter numgen random mod 5 0 counter drop";

const ROUGH: &str = "\
topology.grid = { rows = 4, columns = 5 }
link = { loss = 0.1, delay = 0.5, jitter = 0.5 }
events = [
    { cycle = 10, link_up = [0, 19] },
    { cycle = 15, leave = 7 },
    { cycle = 20, join = { station = 'x', at = [1.5, 1.5] } },
    { cycle = 25, partition = [0, 1, 5, 6] },
    { cycle = 35, heal = true },
    { cycle = 40, join = 7 },
    { cycle = 45, scramble = true },
]
";

#[track_caller]
fn assert_survived_a_fifth(lan: &Lan, result: &Value) {
    lan.assert_equals_sim(result);
    assert!(result["messages"]["resent"].as_u64() > Some(0));
    for host in &lan.hosts {
        let [arrived, dropped] = host.counters()[..] else { panic!("two counters") };
        assert!((0.16..0.24).contains(&(dropped / arrived)), "{dropped} of {arrived}");
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn run_equals_sim_with_a_fifth_of_all_datagrams_dropped() {
    for (scenario, transport) in [(LAB, "multicast"), (ROUGH, "multicast"), (ROUGH, "unicast")] {
        let lan = Lan::new(1, scenario);
        lan.hosts[0].filter(A_FIFTH);
        let line = format!("run net.toml --transport {transport} --station-timeout 30s --out out");
        assert_survived_a_fifth(&lan, &lan.finish(lan.start(0, &line), Vec::new()));
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn three_hosts_equal_sim_with_a_fifth_of_all_datagrams_dropped() {
    for transport in ["multicast", "unicast"] {
        let lan = Lan::new(3, ROUGH);
        lan.hosts.iter().for_each(|host| host.filter(A_FIFTH));
        let coordinator = lan.coordinator(&format!("--transport {transport}"));
        assert_survived_a_fifth(&lan, &lan.finish(coordinator, lan.nodes("")));
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn a_host_that_is_cut_off_and_comes_back_takes_up_its_stations() {
    let clocks = ["--pace 10ms", "--pace 10ms --transport unicast", "--cycle-time 60ms"];
    for options in clocks {
        let lan = Lan::new(3, GRID);
        let lasting = "--full --cycles 1000000 --station-timeout 2s";
        let (coordinator, nodes) =
            (lan.coordinator(&format!("{lasting} {options}")), lan.nodes(""));
        let settled_with = |stations: u64| {
            lan.await_status(|status| status["stations"] == stations && status["settled"] == true)
        };

        settled_with(12);
        lan.switch.shell("ip link set eth0-1 down");
        settled_with(8);
        lan.switch.shell("ip link set eth0-1 up");
        settled_with(12);
        lan.ctl("stop").expect(0);

        let result = lan.finish(coordinator, nodes);
        assert_eq!((&result["colliding"], &result["station_count"]), (&0.into(), &12.into()));
        for kind in ["unresponsive", "rejoined"] {
            let faults = result["faults"].as_array().unwrap().iter();
            assert_eq!(
                faults.filter(|fault| fault["kind"] == kind).count(),
                4,
                "{options}: {kind}"
            );
        }
        if !options.contains("--cycle-time") {
            assert_sim_repeats(&lan.desk);
        }
    }
}
