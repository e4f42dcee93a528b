//! `slotmesh export`.

use crate::product::{Desk, Ran};
use crate::web::{AWKWARD_IDS, awkward_ring};
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::process::Command;

/// With no more than the fields that every result has. `d` is silent, and hears nobody.
fn bare_result(slot: &str) -> Desk {
    let stations = json!([
        { "id": "a", "peers": ["b"], "receivers": ["b"], "slots": [{ "channel": 0, "slot": "0" }] },
        { "id": "b", "peers": ["a", "c"], "receivers": ["a", "c"], "slots": [{ "channel": 0, "slot": "10" }] },
        { "id": "c", "peers": ["b"], "receivers": ["b"],
          "slots": [{ "channel": 1, "slot": "11" }, { "channel": 0, "slot": slot }] },
        { "id": "d", "peers": [], "receivers": [], "slots": [] },
    ]);
    let desk = Desk::new();
    desk.write("result.json", json!({ "format": 1, "stations": stations }).to_string());
    desk
}

fn numbers(list: &str) -> impl Iterator<Item = usize> {
    list.split(',').flat_map(|run| {
        let (first, last) = run.split_once(':').unwrap_or((run, run));
        first.parse::<usize>().unwrap()..=last.parse().unwrap()
    })
}

/// For each node and slot: whether it sends, and its channel. It reads the file as EMANE does.
fn emane_duties(xml: &str) -> BTreeMap<usize, Vec<(bool, u64)>> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let tags = |name| document.descendants().filter(move |node| node.has_tag_name(name));
    let number =
        |tag, name| -> u64 { tags(tag).next().unwrap().attribute(name).unwrap().parse().unwrap() };
    let (base, width) = (number("multiframe", "frequency"), number("structure", "bandwidth"));
    let mut duties = BTreeMap::new();
    for slot in tags("slot") {
        let child = slot.first_element_child().unwrap();
        let hertz = child.attribute("frequency").map_or(base, |hertz| hertz.parse().unwrap());
        let duty = (child.has_tag_name("tx"), (hertz - base) / width);
        for node in numbers(slot.attribute("nodes").unwrap()) {
            let plan =
                duties.entry(node).or_insert(vec![None; number("structure", "slots") as usize]);
            for index in numbers(slot.attribute("index").unwrap()) {
                assert_eq!(plan[index].replace(duty), None, "node {node} has slot {index} twice");
            }
        }
    }
    let filled =
        |plan: Vec<Option<_>>| plan.iter().map(|duty| duty.unwrap_or((false, 0))).collect();
    duties.into_iter().map(|(node, plan)| (node, filled(plan))).collect()
}

#[test]
fn csv_has_a_row_for_each_slot() {
    let expected = "\
station,node,channel,slot,resolution,index,start,end,guaranteed
a,1,0,0,1,0,0.0,0.5,true
b,2,0,10,2,2,0.5,0.75,true
c,3,1,11,2,3,0.75,1.0,true
c,3,0,001,3,1,0.125,0.25,false
d,4,,,,,,,
";
    assert_eq!(
        bare_result("001").run("export result.json --format csv").expect(0).stdout,
        expected
    );
}

#[test]
fn emane_names_every_node_and_tunes_the_receivers() {
    let ran = bare_result("01").run("export . --format emane --frequency 900M --bandwidth 2.5M");
    let xml = ran.expect(0).stdout;
    let (send, listen) = ((true, 0), (false, 0));
    let expected = [
        (1, vec![send, send, listen, listen]),
        (2, vec![listen, listen, send, (false, 1)]),
        (3, vec![listen, send, listen, (true, 1)]),
        (4, vec![listen; 4]),
    ];
    assert_eq!(emane_duties(&xml), expected.into());
    assert!(xml.contains(r#"frequency="902500000""#) && xml.contains("\n3 \"c\"\n"));
}

#[test]
fn emane_sends_just_when_the_result_does() {
    let desk = Desk::new();
    let result = desk.json("sim --protocol claim --channels 3 --out out");
    let ran = desk.run("export out --format emane").expect(0).says(&["hears only one"]);
    let (duties, stations) = (emane_duties(&ran.stdout), result["stations"].as_array().unwrap());
    assert!(duties.keys().copied().eq(1..=stations.len()));
    for (plan, station) in duties.values().zip(stations) {
        for (index, &(sends, channel)) in plan.iter().enumerate() {
            let bits = format!("{:b}", plan.len() + index).split_off(1);
            let mut slots = station["slots"].as_array().unwrap().iter();
            let held = slots.find(|state| bits.starts_with(state["slot"].as_str().unwrap()));
            assert_eq!(
                held.map(|state| state["channel"].as_u64().unwrap()),
                sends.then_some(channel)
            );
        }
    }
}

/// Its id, its receivers, and the channel and bits of each slot.
type Station<'a> = (&'a str, &'a [&'a str], &'a [(u8, &'a str)]);

fn emane_of(stations: &[Station<'_>]) -> Ran {
    let station = |&(id, to, slots): &Station<'_>| {
        let slots = slots.iter().map(|(channel, slot)| json!({ "channel": channel, "slot": slot }));
        json!({ "id": id, "peers": to, "receivers": to, "slots": slots.collect::<Vec<_>>() })
    };
    let stations: Vec<_> = stations.iter().map(station).collect();
    let result = json!({ "format": 1, "stations": stations });
    Desk::new().write("result.json", result.to_string()).run("export . --format emane")
}

#[test]
fn emane_leaves_room_for_propagation() {
    let export = |options| bare_result("01").run(&format!("export . --format emane {options}"));
    assert!(export("").expect(0).stdout.contains(r#"slotoverhead="40""#));
    assert!(export("--slot-duration 30").expect(0).stdout.contains(r#"slotoverhead="15""#));
    export("--slot-overhead 0").expect(0).says(&["150 m"]);
}

#[test]
fn emane_names_the_links_that_one_tuner_loses() {
    let ran = emane_of(&[
        ("hub", &[], &[]),
        ("heard", &["hub"], &[(0, "00")]),
        ("unheard", &["hub"], &[(1, "00")]),
        ("half", &["hub"], &[(2, "0")]),
    ]);
    let counts = "1 of the directed links carry nothing, and 1 more lose part";
    let ran = ran.expect(0).says(&[counts, "`unheard` to `hub`", "protocol.one_tuner = true"]);
    assert!(ran.stdout.contains("receiver:\n\"unheard\" \"hub\"\n-->"), "{}", ran.stdout);
    assert_eq!(emane_duties(&ran.stdout).len(), 4);
}

#[test]
fn emane_refuses_a_nodes_schedule_that_no_datagram_holds() {
    // Of 16,384 slots, `silent` listens in all, and that needs no list.
    let export = |slots: &[(u8, &str)]| {
        emane_of(&[("fine", &[], &[(0, &"1".repeat(14))]), ("silent", &[], &[]), ("a", &[], slots)])
    };
    // 9,344 and 9,472 slots of 7 bytes. A frequency of its own makes a slot 15 bytes.
    assert_eq!(
        emane_duties(&export(&[(0, "0"), (0, "1000"), (0, "1010000")]).expect(0).stdout).len(),
        3
    );
    export(&[(0, "0"), (0, "1000"), (0, "101000")]).expect(2).says(&["`a` needs 9472", "datagram"]);
    export(&[(1, "00"), (1, "010000")]).expect(0);
    assert_eq!(export(&[(1, "00"), (1, "01000")]).expect(2).says(&["4608"]).stdout, "");
}

#[test]
fn what_cannot_be_exported_is_refused_before_anything_is_printed() {
    let desk = bare_result(&"0".repeat(16));
    let result = desk.read("result.json");
    desk.write("twice.json", result.replace(r#""id":"d""#, r#""id":"a""#));
    desk.write("stranger.json", result.replace(r#""peers":[]"#, r#""peers":["z"]"#));
    for (line, cause) in [
        ("result.json --format emane", "65535 slots"),
        ("result.json --format emane --slot-duration 0", "--slot-duration"),
        ("result.json --format emane --frequency high", "2.4G"),
        ("result.json --format emane --datarate 8K", "holds no byte"),
        ("twice.json", "`a` is listed twice"),
        ("stranger.json --format graphml", "names `z`"),
        ("missing.json", "missing.json"),
    ] {
        assert_eq!(desk.run(&format!("export {line}")).expect(2).says(&[cause]).stdout, "");
    }
}

#[test]
fn ids_stay_text_in_every_format() {
    let desk = Desk::new();
    desk.write("ring.toml", awkward_ring()).json("sim ring.toml --out out");
    let export = |format| desk.run(&format!("export out --format {format}")).expect(0).stdout;

    let csv = export("csv");
    for cell in
        ["\n'=1+1,4,", "\n'-2,5,", "\n\"say \"\"hi\"\", 'you'\",6,", "\n\"line\nbreak\ttab\",7,"]
    {
        assert!(csv.contains(cell), "{cell}");
    }

    let xml = export("emane");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let map = document.root().first_child().unwrap().text().unwrap().lines().skip(1);
    let ids = map.map(|line| serde_json::from_str::<String>(line.split_once(' ').unwrap().1));
    assert_eq!(ids.map(Result::unwrap).collect::<Vec<_>>(), AWKWARD_IDS);

    let xml = export("graphml");
    let document = roxmltree::Document::parse(&xml).unwrap();
    let nodes = document.descendants().filter(|node| node.has_tag_name("node"));
    let mut expected = AWKWARD_IDS;
    // XML cannot hold the escape character, and spelt out it is the next station's id.
    expected[7] = "\\u{1b}[31m~";
    assert_eq!(nodes.map(|node| node.attribute("id").unwrap()).collect::<Vec<_>>(), expected);
    let read_back = desk.write("ring.graphml", &xml).json("inspect ring.graphml");
    assert_eq!((&read_back["station_count"], &read_back["link_count"]), (&json!(10), &json!(10)));
}

#[test]
#[ignore = "needs python3-networkx"]
fn networkx_reads_the_graphml() {
    const READ: &str = "import json, sys, networkx
graph = networkx.read_graphml(sys.argv[1])
json.dump([dict(data, id=id, peers=sorted(graph[id])) for id, data in graph.nodes(data=True)], sys.stdout)";
    let desk = Desk::new();
    let result = desk.json("sim --protocol claim --channels 2 --multicast 0.5 --out out");
    desk.write("out.graphml", desk.run("export out --format graphml").expect(0).stdout);
    let python =
        Command::new("/usr/bin/python3").args(["-c", READ]).arg(desk.path("out.graphml")).output();
    let nodes = Ran::from(python.unwrap()).expect(0).json();
    let (nodes, stations) = (nodes.as_array().unwrap(), result["stations"].as_array().unwrap());
    assert_eq!(nodes.len(), stations.len());
    for (node, station) in nodes.iter().zip(stations) {
        let mut peers: Vec<String> = serde_json::from_value(station["peers"].clone()).unwrap();
        peers.sort();
        assert_eq!((&node["id"], &node["peers"]), (&station["id"], &json!(peers)));
        assert_eq!((&node["x"], &node["share"]), (&station["position"][0], &station["share"]));
        assert_eq!(node["channel"], station["slots"][0]["channel"]);
        for list in ["slots", "receivers"] {
            let read: Value = serde_json::from_str(node[list].as_str().unwrap()).unwrap();
            assert_eq!(read, station[list]);
        }
    }
}
