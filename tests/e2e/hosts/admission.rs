//! Who gets a station, and who is turned away.

use super::lan::{COORDINATOR, GRID, Lan};
use crate::product::Desk;
use crate::running::{is_alive, until};
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{self, Envelope, Key, MAX_DATAGRAM, Packet, RunId, VERSION};
use std::net::UdpSocket;
use std::time::Duration;

#[test]
#[ignore = "needs root, for network namespaces"]
fn spare_nodes_serve_joins_and_those_left_over_end_well() {
    let events = "events = [
        { cycle = 20, join = { station = 'x', at = [0.5, 0.5] } },
        { cycle = 30, leave = 5 },
        { cycle = 40, join = { station = 'y', at = [1, 0.5] } },
        { cycle = 50, join = 5 },
    ]";
    for transport in ["multicast", "unicast"] {
        let lan = Lan::new(3, &format!("{GRID}{events}"));
        let coordinator = lan.coordinator(&format!("--transport {transport} --paused"));
        let mut nodes = lan.nodes("");
        nodes.push(lan.node(1, 2, ""));
        until("all have come", || {
            let ran = lan.ctl("nodes");
            (ran.status == Some(0) && ran.json().as_array()?.len() == 16).then_some(())
        });
        lan.ctl("resume").expect(0);
        let result = lan.finish(coordinator, nodes);
        lan.assert_equals_sim(&result);
        assert_eq!(result["station_count"], 14);
    }
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn too_few_nodes_are_counted_in_the_error() {
    let lan = Lan::new(2, GRID);
    let nodes = lan.node(1, 5, "");
    let cause = "only 5 of 12 nodes came within 5s";
    lan.coordinator("--wait 5s").finish().expect(1).says(&[cause]);
    nodes.finish().expect(1).says(&[cause]);
}

#[test]
#[ignore = "needs root, for network namespaces"]
fn without_the_key_nobody_joins_or_changes_anything() {
    let lan = Lan::new(3, GRID);
    lan.desk.write("wrong", "another sixteen bytes");
    let mut coordinator = lan.coordinator("--paused");
    let stranger =
        |line: &str| lan.start(2, &format!("{line} --coordinator {COORDINATOR}")).finish();

    stranger("node --key-file wrong --count 12").expect(1).says(&["has a different key"]);
    coordinator.says("refused a caller at 192.0.2.3: it has a different key");
    lan.ctl("status").says(&["0 nodes have come"]);

    let nodes = lan.nodes("");
    lan.await_status(|status| status["paused"] == true);
    for line in ["node", "ctl stop", "ctl leave 3", "ctl nodes"] {
        stranger(line).expect(2).says(&["--key-file"]);
        let ran = stranger(&format!("{line} --key-file wrong"));
        assert_eq!(ran.expect(1).says(&["has a different key"]).stdout, "");
    }
    // On its own loopback a node needs no key, and still has to know the coordinator's.
    lan.start(0, "node").finish().expect(1).says(&["has a different key"]);
    assert_eq!(lan.ctl("nodes").json().as_array().unwrap().len(), 12);

    lan.ctl("resume").expect(0);
    let result = lan.finish(coordinator, nodes);
    lan.assert_equals_sim(&result);
    assert!(result["messages"]["wrong_tag"].as_u64() > Some(0));

    let open = lan.start(0, "coordinator net.toml --listen 0.0.0.0:7400");
    open.finish().expect(2).says(&["a key is required"]);
}

/// A packet as the next version of the wire format would begin it.
fn from_the_future(packet: &Packet) -> Vec<u8> {
    let envelope =
        Envelope { run: RunId(0), sender: Envelope::VISITOR, cycle: Cycle(0), serial: 1 };
    let mut datagram = wire::encode(&Key::PUBLIC, envelope, packet).unwrap().remove(0);
    datagram[4] = VERSION + 1;
    datagram
}

#[test]
fn another_version_is_explained_on_both_sides() {
    let (desk, mut buffer) = (Desk::new(), [0; MAX_DATAGRAM]);
    let other = UdpSocket::bind("127.0.0.1:0").unwrap();
    other.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
    let cause = format!("speaks wire version {}, where this program speaks {VERSION}", VERSION + 1);

    let mut coordinator = desk.start("coordinator --listen 127.0.0.1:0");
    let address = coordinator.says("listening on ");
    other.send_to(&from_the_future(&Packet::Knock { nonce: 1 }), address).unwrap();
    other.recv(&mut buffer).unwrap();
    assert_eq!(buffer[4], VERSION, "the answer tells the other side this version");
    coordinator.says(&cause);

    other.set_read_timeout(Some(Duration::from_millis(20))).unwrap();
    let node = desk.start(&format!("node --coordinator {}", other.local_addr().unwrap()));
    until("the node gives up", || {
        if let Ok((_, from)) = other.recv_from(&mut buffer) {
            other.send_to(&from_the_future(&Packet::Refusal), from).unwrap();
        }
        (!is_alive(node.pid())).then_some(())
    });
    node.finish().expect(1).says(&[&cause, "the same release"]);
}
