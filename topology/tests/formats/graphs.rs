//! The JSON formats, GraphML and DOT.

use crate::input::{Input, VILLAGE, fixture, input};
use slotmesh_topology::Space;
use slotmesh_topology::read::Format;

fn ratios(input: Input) -> Vec<(u32, u32, f64)> {
    input.read().deliveries.iter().map(|d| (d.from, d.to, d.ratio)).collect()
}

fn graphml(body: &str) -> Input {
    input(format!("<graphml>\n<graph>\n{body}\n</graph>\n</graphml>"))
}

#[test]
fn a_number_and_its_text_are_one_station() {
    input(r#"{"nodes": [{"id": 100}, {"id": "100"}], "links": [{"source": "100", "target": 7}]}"#)
        .stations(&["100", "7"])
        .notes("added 1 station that only links name; dropped 1 repeated station");
}

#[test]
fn only_radio_links_count_unless_all_are_asked_for() {
    for format in [Format::MeshnetLab, Format::Meshviewer, Format::Graphml] {
        fixture(format).links(VILLAGE).notes("--all-links");
        fixture(format).all_links().links(&format!("{VILLAGE} roof-well"));
    }
    let netjson = r#"{"type": "NetworkGraph", "nodes": [], "links": [
        {"source": "a", "target": "b", "properties": {"type": "wireless"}},
        {"source": "b", "target": "c", "properties": {"type": "ethernet"}},
        {"source": "b", "target": "d"}]}"#;
    input(netjson).links("a-b b-d").notes("1 link without a type");
    input("graph { edge [type=vpn]; a -- b; a -- c [type=wifi] }").links("a-c");
}

#[test]
fn a_map_without_radio_links_is_refused() {
    input(r#"{"links": [{"source": 1, "target": 2, "type": "vpn"}]}"#).refused(None, "--all-links");
    input(r#"{"nodes": [{"node_id": "a"}], "links": []}"#).refused(None, "no radio link");
    input(r#"{"nodes": [], "links": []}"#).refused(None, "no stations");
    input(r#"{"nodes": [{"id": "a"}], "links": []}"#).stations(&["a"]).notes("no links");
}

#[test]
fn a_map_gives_the_best_ratio_of_each_direction() {
    assert_eq!(ratios(fixture(Format::Meshviewer)), [(0, 1, 0.75), (1, 0, 0.625)]);
    assert_eq!(ratios(fixture(Format::MeshnetLab)), [(0, 1, 1.0), (1, 0, 0.5)]);
    input(r#"{"links": [{"source": 1, "target": 2, "source_tq": 255}]}"#).notes("outside 0 to 1");
}

#[test]
fn netjson_cost_is_a_ratio_only_under_such_a_metric() {
    let graph = |metric: &str| {
        let links = r#"[{"source": "a", "target": "b", "cost": 0.5}]"#;
        input(format!(r#"{{"type": "NetworkGraph", "metric": "{metric}", "links": {links}}}"#))
    };
    assert_eq!(ratios(graph("TQ")), [(0, 1, 0.5)]);
    assert_eq!(ratios(graph("ETX")), []);
}

#[test]
fn a_netjson_collection_gives_its_first_graph() {
    input(
        r#"{"type": "NetworkCollection", "collection": [{"type": "NetworkRoutes"},
        {"type": "NetworkGraph", "links": [{"source": "a", "target": "b"}]},
        {"type": "NetworkGraph", "links": [{"source": "c", "target": "d"}]}]}"#,
    )
    .links("a-b")
    .notes("1 graph after the first");
}

#[test]
fn node_link_data_of_any_age_is_read() {
    input(r#"{"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0}]}"#)
        .links("a-b")
        .notes("indices");
    input(r#"{"nodes": [{"id": [0, 1]}], "edges": [{"source": [0, 1], "target": [1, 1]}]}"#)
        .links("(0,1)-(1,1)");
    input(r#"{"Nodes": ["a", "\u00fc"], "Edges": [["a", "ü", 0.5]]}"#).links("a-ü");
    input(
        r#"{"batadv": {"nodes": [{"node_id": "a"}, {"id": "b"}, {"id": "c"}], "links": [
        {"source": 0, "target": 1, "vpn": false}, {"source": 0, "target": 2, "vpn": true}]}}"#,
    )
    .links("a-b");
}

#[test]
fn json_may_have_comments_last_commas_and_nan() {
    input(
        r#"{ // by hand
        "nodes": [{"id": "a//b,]", "x": NaN, "y": -Infinity},], /* "links": [] */
        "links": [{"source": "a//b,]", "target": -1,}]}"#,
    )
    .links("-1-a//b,]")
    .notes("1 invalid position");
}

#[test]
fn broken_json_is_refused_at_its_line() {
    input("{\"links\": [\n{\"source\": 1 \"target\": 2}]}").refused(2, "JSON is broken");
    input("{\"links\": [\n\n{\"source\": 1}]}").refused(3, "no `target`");
    input("{\"links\": [\n[1, null]]}").refused(2, "id is empty");
    input("{\"links\": [], \"nodes\": [\n{\"x\": 1}]}").refused(2, "no `id`");
    input("{\"links\":\n/* /* []}").refused(2, "not closed");
    input("{\"links\":\n7}").refused(2, "a list");
    input("{\"links\": [[1, 2]],\n\"links\": []}").refused(2, "two values");
    input("{\"type\": \"FeatureCollection\"}").refused(None, "no list called `links`");
    let twice =
        "{\"links\": [], \"nodes\": [{\"id\": 1, \"pos\": [0, 0]},\n{\"id\": 1, \"pos\": [0, 1]}]}";
    input(twice).refused(2, "another position");
}

#[test]
fn coordinates_are_kept_if_every_station_has_them() {
    let first = |input: Input| {
        let topology = input.read();
        topology.positions.map(|points| (topology.space, points[0]))
    };
    assert_eq!(first(fixture(Format::MeshnetLab)), Some((Space::Sphere, [8.1, 47.1, 0.0])));
    assert_eq!(first(fixture(Format::NodeLink)), Some((Space::Plane, [0.5, 0.0, 0.0])));
    assert_eq!(first(fixture(Format::Meshviewer)), None);
    assert_eq!(first(input("graph { a [pos=\"1,2!\"] }")), Some((Space::Plane, [1.0, 2.0, 0.0])));
    let node = "<node id='a'><data key='Latitude'>1</data><data key='Longitude'>2</data></node>";
    assert_eq!(first(graphml(node)), Some((Space::Sphere, [2.0, 1.0, 0.0])));
}

#[test]
fn graphml_may_have_groups_and_edges_before_nodes() {
    graphml(
        "<edge source='a&amp;b' target='c'/><!-- <node id='no'/> -->
        <node id='frame'><graph><node id='a&amp;b'><data><node id='no'/></data></node></graph></node>",
    )
    .stations(&["a&b", "c"])
    .notes("added 1 station");
    input(
        "<!DOCTYPE graphml SYSTEM 'graphml.dtd'><graphml><graph><node id='a'/></graph></graphml>",
    )
    .stations(&["a"]);
}

#[test]
fn broken_graphml_is_refused_at_its_line() {
    graphml("<edge source='a'/>").refused(3, "no `target`");
    graphml("<node id='a'>").refused(4, "XML is broken");
    graphml("<hyperedge/>").refused(3, "hyperedge");
    input("\n<gexf><graph/></gexf>").refused(2, "export it as GraphML");
}

#[test]
fn dot_is_read_in_full() {
    input(
        r#"/* a -- z */ STRICT Graph "my net" {
        rankdir=LR; node [shape=box] graph [label=<<b>a -- z</b>>]
        # 1 "made.gv"
        a:p:n -- "b" + "c" [label="x\"]", color=red; bold][weight=2] // a -- z
        subgraph cluster { d; e } -- a
        10.0.0.1--ap-1, "node"
        lone }"#,
    )
    .links("10.0.0.1-ap-1 10.0.0.1-node a-bc a-d a-e")
    .stations(&["a", "bc", "d", "e", "10.0.0.1", "ap-1", "node", "lone"]);
    input("graph { a -- b }\ngraph { c -- d }").links("a-b").notes("after the first");
}

#[test]
fn announced_subnets_are_never_stations() {
    fixture(Format::Dot).all_links().links(VILLAGE).notes("dropped 1 subnet");
}

#[test]
fn broken_dot_is_refused_at_its_line() {
    input("graph {\na -- b\n").refused(2, "the end of the file");
    input("graph {\na -- ;\n}").refused(2, "found `;`");
    input("graph {\n\n\"a -- b }").refused(3, "not closed");
    input("graph { a }\nb -- c").refused(2, "found `b`");
}
