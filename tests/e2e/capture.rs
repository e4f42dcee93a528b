//! `--pcap`, and the Wireshark dissector.

use crate::product::{Desk, Ran};
use crate::running::until;
use serde_json::Value;
use std::collections::BTreeSet;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

const DISSECTOR: &str = include_str!("../../wireshark/slotmesh.lua");
const NOBODY: u32 = 65_534;

/// The `fields` of each packet in `run.pcapng` that passes `filter`.
pub fn tshark(desk: &Desk, filter: &str, fields: &[&str]) -> Vec<Vec<String>> {
    desk.write("slotmesh.lua", DISSECTOR);
    let mut command = Command::new("tshark");
    command.current_dir(desk.path("")).env("HOME", desk.path(""));
    // Wireshark is not meant to be run by root, and some builds then load no Lua.
    if rustix::process::geteuid().is_root() {
        for name in ["", "slotmesh.lua", "run.pcapng"] {
            fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
        }
        command.uid(NOBODY).gid(NOBODY);
    }
    command.args(["-n", "-X", "lua_script:slotmesh.lua", "-r", "run.pcapng", "-T", "fields"]);
    command.args(["-o", "ip.check_checksum:TRUE", "-Y", filter]);
    command.args(fields.iter().flat_map(|field| ["-e", field]));
    let rows = Ran::from(command.output().unwrap()).expect(0).stdout;
    rows.lines().map(|row| row.split('\t').map(str::to_owned).collect()).collect()
}

#[track_caller]
pub fn assert_all_decode(desk: &Desk) {
    let faulty = "!slotmesh || slotmesh.malformed || slotmesh.unknown || _ws.lua.error \
                  || _ws.malformed || ip.checksum.status != 1";
    assert_eq!(tshark(desk, faulty, &["frame.number", "_ws.expert"]).first(), None);
}

/// The last cycle's digests must tell of the same slots and peers as the result, if it settled.
#[track_caller]
fn assert_digests_match(desk: &Desk, result: &Value) {
    let filter = format!("slotmesh.common_crowd && slotmesh.cycle == {}", result["cycles"]);
    let fields = [
        "slotmesh.sender",
        "slotmesh.channel",
        "slotmesh.slot",
        "slotmesh.peer",
        "slotmesh.silent",
    ];
    let digests: BTreeSet<_> = tshark(desk, &filter, &fields).into_iter().collect();
    assert_eq!(digests.len(), result["station_count"]);
    for digest in digests {
        let station = &result["stations"][digest[0].parse::<usize>().unwrap()];
        let state = &station["slots"][0];
        assert_eq!(digest[1].parse().ok(), state["channel"].as_u64());
        assert_eq!(digest[2], state["slot"].as_str().unwrap_or_default());
        let heard = digest[3..].iter().flat_map(|list| list.split_terminator(','));
        let peers = station["peers"].as_array().unwrap().iter().map(|id| id.as_str().unwrap());
        assert_eq!(heard.collect::<BTreeSet<_>>(), peers.collect());
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_what_the_processes_sent() {
    let desk = Desk::new();
    desk.write("ring.toml", "topology.ring.stations = 6");
    let result = desk.json("run ring.toml --pcap run.pcapng");
    assert_all_decode(&desk);
    assert_digests_match(&desk, &result);
    let beacons = tshark(&desk, "slotmesh.kind == 0", &["slotmesh.cycle", "ip.dst"]);
    let beacons: BTreeSet<_> = beacons.into_iter().collect();
    assert_eq!(beacons.len() as u64, 6 * result["cycles"].as_u64().unwrap());
    assert!(beacons.iter().all(|beacon| beacon[1].starts_with("239.")));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_multicast_channels_and_the_notes_of_claim() {
    let desk = Desk::new();
    desk.write("net.toml", "topology.poisson = { dimensions = 2, side = 2.5, density = 3 }");
    let result =
        desk.json("sim net.toml --protocol claim --channels 2 --multicast 0.4 --pcap run.pcapng");
    assert_all_decode(&desk);
    assert_digests_match(&desk, &result);

    let filter = format!(
        "slotmesh.kind == 0 && slotmesh.stake.held && slotmesh.cycle == {}",
        result["cycles"]
    );
    let stakes = tshark(&desk, &filter, &["slotmesh.sender", "slotmesh.stake.held"]);
    assert!(stakes.iter().any(|stake| stake[1].split(' ').count() > 16), "no bitmap was read");
    for stake in stakes {
        let slots = result["stations"][stake[0].parse::<usize>().unwrap()]["slots"].as_array();
        let held = |cell: u32, state: &Value| {
            format!("{cell:07b}").starts_with(state["slot"].as_str().unwrap())
        };
        for cell in stake[1].split_whitespace().map(|cell| cell.parse().unwrap()) {
            assert!(slots.unwrap().iter().any(|state| held(cell, state)), "{stake:?}");
        }
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_demand_on_a_graph_and_under_a_radio() {
    let desk = Desk::new();
    let flow = "flows = [{ from = 2, to = 0, rate = 500 }]";
    desk.write("net.toml", format!("cycles = 20\ntopology.line.stations = 3\n{flow}"));
    for radio in ["", "--radio 802.15.4"] {
        desk.run(&format!("sim net.toml --protocol claim {radio} --pcap run.pcapng"));
        assert_all_decode(&desk);
        let filter = "slotmesh.kind == 0 && slotmesh.cycle == 20 && slotmesh.demand.next_hop";
        let hops = tshark(&desk, filter, &["slotmesh.sender", "slotmesh.demand.next_hop"]);
        assert_eq!(hops, [["1", "0"], ["2", "1"]], "{radio}");
        assert!(!tshark(&desk, "slotmesh.usage.wealth < 254", &["slotmesh.sender"]).is_empty());
    }
}

#[test]
#[ignore = "needs tshark"]
fn tshark_puts_a_split_digest_together_and_marks_a_damaged_one() {
    let desk = Desk::new();
    desk.write("star.toml", "topology.star.leaves = 400");
    desk.run("sim star.toml --cycles 2 --pcap run.pcapng");
    assert_all_decode(&desk);
    let parts = tshark(&desk, "slotmesh.parts > 1 && slotmesh.cycle == 2", &["slotmesh.peer"]);
    let peers: Vec<_> = parts.iter().map(|part| part[0].split_terminator(',').count()).collect();
    assert_eq!(peers.split_last(), Some((&400, &vec![0; peers.len() - 1][..])));

    let mut bytes = fs::read(desk.path("run.pcapng")).unwrap();
    let first = bytes.windows(4).position(|four| four == b"SMSH").unwrap();
    bytes[first + 28] = 9;
    desk.write("run.pcapng", bytes);
    assert_eq!(tshark(&desk, "slotmesh.malformed || _ws.lua.error", &["frame.number"]), [["1"]]);
}

#[test]
fn an_earlier_capture_is_replaced_whole_or_not_at_all() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\n");
    let read = || fs::read(desk.path("run.pcapng")).unwrap();
    let datagrams = || read().windows(4).filter(|four| four == b"SMSH").count();
    desk.run("sim lab.edges --cycles 3 --pcap run.pcapng");
    assert_eq!(datagrams(), 3 * 2 * 2);

    let earlier = read();
    desk.run("sim missing.edges --pcap run.pcapng").expect(2);
    let killed = desk.start("sim --full --cycles 2000 --pace 20ms --pcap run.pcapng");
    until("the new capture grows", || {
        let mut files = fs::read_dir(desk.path("")).unwrap().map(|file| file.unwrap().metadata());
        files.any(|file| file.unwrap().len() > 10_000).then_some(())
    });
    drop(killed);
    assert_eq!(read(), earlier);

    desk.run("sim lab.edges --cycles 1 --pcap run.pcapng");
    assert_eq!(datagrams(), 2 * 2);
}

#[test]
fn a_capture_never_replaces_anything_else() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\n");
    for path in ["lab.edges", ".", "missing/run.pcapng"] {
        let ran = desk.run(&format!("sim lab.edges --pcap {path}"));
        assert_eq!(ran.expect(2).says(&[path, "--pcap"]).stdout, "");
    }
    assert_eq!(desk.read("lab.edges"), "a b\n");
}

#[test]
#[ignore = "needs tshark"]
fn tshark_decodes_surveys_and_notices() {
    let desk = Desk::new();
    let result = desk.json("sim --protocol claim --radio 802.15.4 --channels 2 --pcap run.pcapng");
    assert_all_decode(&desk);
    let filter = format!("slotmesh.survey.interference && slotmesh.cycle == {}", result["cycles"]);
    let surveys = tshark(&desk, &filter, &["slotmesh.sender", "slotmesh.survey.tolerance"]);
    let tolerances: usize = surveys.iter().map(|it| it[1].split_terminator(',').count()).sum();
    assert_eq!(Some(tolerances as u64 / 2), result["link_count"].as_u64());

    desk.write(
        "it.toml",
        "topology.line.stations = 4\nevents = [{ cycle = 1, one_way_up = [0, 3] }]",
    );
    desk.json("sim it.toml --pcap run.pcapng");
    assert_all_decode(&desk);
    let notices =
        tshark(&desk, "slotmesh.notice.to", &["slotmesh.notice.to", "slotmesh.notice.listener"]);
    assert!(!notices.is_empty() && notices.iter().all(|it| it == &["0", "3"]));
}

#[test]
#[ignore = "needs tshark"]
fn tshark_finds_every_frame() {
    let desk = Desk::new();
    let flows = "flows = [{ to = 0, rate = 30, stop = 9 }, { rate = 9, stop = 9 }]";
    desk.write("it.toml", format!("topology.line.stations = 4\ndata.retries = 1\n{flows}"));
    for engine in ["sim", "run"] {
        let result = desk.json(&format!("{engine} it.toml --pcap run.pcapng"));
        assert_all_decode(&desk);
        let fields =
            ["slotmesh.sender", "slotmesh.cycle", "slotmesh.data.sequence", "slotmesh.frame.flow"];
        let messages: BTreeSet<_> =
            tshark(&desk, "slotmesh.frame.flow", &fields).into_iter().collect();
        let frames: usize = messages.iter().map(|it| it[3].split(',').count()).sum();
        assert_eq!(result["data"]["frames"], frames, "{engine}");
        assert!(!tshark(&desk, "slotmesh.ack.to", &["frame.number"]).is_empty());
    }
}
