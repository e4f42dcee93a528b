//! Real programs on stations of several hosts.

use super::lan::Lan;
use crate::programs::{LINE, replies};

#[test]
#[ignore = "needs root, for network namespaces, and ping"]
fn a_ping_crosses_two_hosts_whose_network_loses_datagrams() {
    for transport in ["multicast", "unicast"] {
        let lan = Lan::new(2, LINE);
        lan.desk.write("line.edges", "a b\nb c\nc d\n");
        let nodes = vec![lan.node(0, 2, "--ip"), lan.node(1, 2, "--ip")];
        let coordinator = lan.coordinator(&format!("--ip --transport {transport}"));
        lan.await_status(|status| status["cycle"].as_u64() > Some(1));
        // Bursts, by the kind in the datagram's header.
        let lossy = "meta l4proto udp @th,280,8 25 numgen inc mod 7 3 counter drop";
        lan.hosts[1].filter(lossy);

        let ping = lan.start(0, "exec a -- ping -c 20 -i 0.05 -s 1400 -w 60 d").finish().expect(0);
        assert_eq!(replies(&ping.stdout, 20), 20, "{ping:?}");
        assert!(lan.hosts[1].counters()[0] > 0.0);
        lan.start(0, "exec d -- true").finish().expect(2).says(&["is on host `host1`"]);
        lan.start(1, "exec d -- ping -c 1 -w 60 a").finish().expect(0);
        lan.ctl("stop").expect(0);
        assert!(lan.finish(coordinator, nodes)["messages"]["resent"].as_u64() > Some(0));
    }
}
