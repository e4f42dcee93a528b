//! What gets through, and what does not.

use super::user::{LINE, User, replies};
use crate::capture::{assert_all_decode, tshark};
use crate::running::{Running, until};

#[test]
#[ignore = "needs root, ping and tshark"]
fn an_ordinary_user_pings_over_three_hops_and_it_shows_in_the_results() {
    let user = User::new(LINE);
    let run = user.start("--trace --pcap run.pcapng", None);
    user.shell("a", "ping -c 1 -s 77 d").expect(0);
    for options in ["d", "-6 d", "-s 4000 10.77.0.4"] {
        let output =
            user.shell("a", &format!("ping -c 10 -i 0.05 -w 60 {options}")).expect(0).stdout;
        assert_eq!(replies(&output, 10), 10, "{output}");
        assert!(output.contains("ttl=64"), "it seems one hop away: {output}");
    }
    for (group, answer) in
        [("-b 10.77.255.255", "10.77.0."), ("ff02::1%radio0", "fe80::77:ff:fe00:")]
    {
        let output = user.shell("a", &format!("ping -n -c 15 -i 0.1 {group}")).expect(0).stdout;
        assert!((2..=4).all(|host| output.contains(&format!("from {answer}{host}"))), "{output}");
    }
    assert_eq!(user.run("ctl nodes --json").json()[3]["ip"], "10.77.0.4");

    let result = user.stop(run);
    let programs = &result["flows"][0];
    assert!(
        programs["programs"] == true && programs["delivered"].as_u64() >= Some(100),
        "{programs}"
    );
    assert!(programs["dropped"].as_object().unwrap().values().all(|count| count == 0));
    assert!(user.0.read("out/packets.csv").contains(",relayed,,b,,a,"));
    assert!(user.0.read("out/report.html").contains("<th>programs</th>"));
    assert_all_decode(&user.0);
    let alone = "icmp.type == 8 && ip.dst == 10.77.0.4 && ip.len == 105";
    assert_eq!(tshark(&user.0, alone, &["slotmesh.sender"]).concat(), ["0", "1", "2"]);
    assert!(!tshark(&user.0, "arp.opcode == 2", &["frame.number"]).is_empty());
}

const RECEIVE: &str = "import socket, shutil, sys
server = socket.create_server(('', 5000))
print('listening', file=sys.stderr)
shutil.copyfileobj(server.accept()[0].makefile('rb'), open('received', 'wb'))";

#[test]
#[ignore = "needs root and python3"]
fn a_file_sent_by_tcp_arrives_whole_at_a_tenth_of_link_loss() {
    // First TCP alone mends the loss, and then the links' own retries do over three hops.
    for (to, retries, size) in [("b", 0, 100_000), ("d", 3, 500_000)] {
        let user = User::new(LINE);
        let file: Vec<u8> =
            (0..size).map(|at| slotmesh::proto::chance::hash(1, &[at]) as u8).collect();
        user.0.write("file", &file).write("receive.py", RECEIVE);
        let run = user.start(&format!("--loss 0.1 --set data.retries={retries}"), None);
        let mut receiver = Running::start(user.on(to, "python3 receive.py"));
        receiver.says("listening");
        user.shell("a", &format!("bash -c 'cat file >/dev/tcp/{to}/5000'")).expect(0);
        receiver.finish().expect(0);
        assert!(std::fs::read(user.0.path("received")).unwrap() == file);
        let data = user.stop(run)["data"].take();
        let mended = if retries == 0 { &data["dropped"]["loss"] } else { &data["retries"] };
        assert!(mended.as_u64() > Some(0), "{data}");
    }
}

#[test]
#[ignore = "needs root, ping and babeld"]
fn babeld_finds_routes_over_several_hops_and_mends_them() {
    let user =
        User::new("topology.ring.stations = 5\nprotocol.name = 'claim'\ncycle_time = '40ms'");
    let run = user.start("--routes none", None);
    let ping = || user.shell("0", "ping -n -c 1 -W 1 station-2");
    user.shell("0", "ping -c 1 -w 20 station-1").expect(0);
    ping().expect(1);

    for station in ["0", "1", "2", "3", "4"] {
        user.shell(station, "babeld -D -L /run/log -S /run/state -h 0.3 -H 0.3 radio0").expect(0);
    }
    let reached = |ttl: &str| until(ttl, || ping().stdout.contains(ttl).then_some(()));
    reached("ttl=63");
    user.run("ctl link-down 1 2").expect(0);
    reached("ttl=62");
    assert!(user.shell("0", "ip route get 10.77.0.3").stdout.contains("via 10.77.0.5"));
    assert!(user.stop(run)["data"]["dropped"]["no_route"].as_u64() > Some(0));
}

#[test]
#[ignore = "needs root and ping"]
fn two_senders_in_one_slot_lose_their_packets_at_the_station_between_them() {
    let slots = "schedule = { a = ['00'], b = ['01'], c = ['00'], d = ['11'] }";
    let user = User::new(&format!("{}{slots}", LINE.split("schedule").next().unwrap()));
    let run = user.start("--routes none --cycle-time 200ms --set data.bitrate=1e6", None);
    let ping =
        |limit: &str| replies(&user.shell("a", &format!("ping -c 8 -i 0.2 {limit} b")).stdout, 8);
    // The kernels' own MLD reports collide too, and are over within two seconds.
    until("they are over", || {
        (user.run("ctl status --json").json()["cycle"].as_u64() > Some(15)).then_some(())
    });
    assert_eq!(ping("-w 60"), 8, "a slot spoils nothing while it is empty");

    // More than fills the slot, and d has all of it.
    user.shell("c", "ping -c 1 d").expect(0);
    let mut other = Running::start(
        user.on("c", "ping -l 80 -c 80 -i 30 -s 1400 -w 60 d & echo sent >&2; wait"),
    );
    other.says("sent");
    std::thread::sleep(std::time::Duration::from_millis(300));
    assert_eq!(ping("-W 1"), 0);
    assert_eq!(replies(&other.finish().stdout, 80), 80);
    assert!(user.stop(run)["stations"][1]["data"]["dropped"]["collision"].as_u64() >= Some(8));
}

#[test]
#[ignore = "needs root and iperf3"]
fn iperf3_gets_a_share_of_the_slots_and_no_more() {
    let user = User::new(LINE);
    let run = user.start("", Some("iperf3 --server --forceflush"));
    until("it listens", || user.0.read("out/programs/d.log").contains("listening").then_some(()));
    let test = user.shell("a", "iperf3 --client d --time 2 --json").expect(0).json();
    let goodput = test["end"]["sum_received"]["bits_per_second"].as_f64().unwrap();
    assert!(goodput > 0.0 && goodput < 2.5e6, "{goodput}");
    assert!(user.stop(run)["stations"][0]["data"]["goodput"].as_f64() > Some(0.0));
}
