//! The JSON formats, GraphML, GML and DOT.

use crate::input::{Input, VILLAGE, fixture, input};
use slotmesh_topology::Space;
use slotmesh_topology::read::Format;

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
    for format in [Format::MeshnetLab, Format::Meshviewer, Format::Graphml, Format::Gml] {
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
    assert_eq!(fixture(Format::Meshviewer).ratios(), [(0, 1, 0.75), (1, 0, 0.625)]);
    assert_eq!(fixture(Format::MeshnetLab).ratios(), [(0, 1, 1.0), (1, 0, 0.5)]);
    input(r#"{"links": [{"source": 1, "target": 2, "source_tq": 255}]}"#).notes("outside 0 to 1");
}

#[test]
fn netjson_cost_is_a_ratio_only_under_such_a_metric() {
    let graph = |metric: &str| {
        let links = r#"[{"source": "a", "target": "b", "cost": 0.5}]"#;
        input(format!(r#"{{"type": "NetworkGraph", "metric": "{metric}", "links": {links}}}"#))
    };
    assert_eq!(graph("TQ").ratios(), [(0, 1, 0.5)]);
    assert_eq!(graph("ETX").ratios(), []);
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

#[test]
fn a_fault_in_the_drawing_refuses_nothing() {
    for text in [
        r#"{"links": [["a", "b"]], "nodes": [{"id": "a", "x": 1, "x": 2, "y": 0}]}"#,
        "graph { a [pos=\"1,2\"]; a [pos=\"3,4\"]; b [pos=left]; a -- b }",
        "graph [ node [ id a Latitude 99 Longitude 1 ] edge [ source a target b ] ]",
    ] {
        input(text).links("a-b");
    }
    let node = |x| format!("<node id='a'><data key='x'>{x}</data><data key='y'>0</data></node>");
    graphml(&(node(1) + &node(2))).stations(&["a"]).notes("ignored 1 further position");
    input(r#"{"links": [], "nodes": [{"id": 1, "lat": 0, "lon": 0}]}"#).notes("1 invalid position");
}

#[test]
fn a_subgraph_is_known_by_its_name_within_its_parent() {
    input("graph { subgraph s { b } { subgraph s { c } } a -- subgraph s { } }").links("a-b");
    input("graph { subgraph s { edge [type=vpn] } subgraph s { a -- b } a -- c }").links("a-c");
}

#[test]
fn gml_takes_its_labels_for_ids_if_each_node_has_its_own() {
    let gml = |second: &str| {
        input(format!(
            "graph [ edge [ source 0 target 1 ] # ]\n node [ id 0 label \"K&#246;ln &amp; [Co]\" ]\n\
             node [ id 1 {second} ] node [ id 2 isGroup 1 ] ]"
        ))
    };
    gml("label \"b\"").links("Köln & [Co]-b");
    gml("label \"Köln & [Co]\"").links("0-1").notes("kept the ids");
    gml("LabelGraphics [ label \"b\" ]").stations(&["0", "1"]);
    assert_eq!(fixture(Format::Gml).read().positions.unwrap()[1], [8.5, 0.0, 0.0]);
}

#[test]
fn broken_gml_is_refused_at_its_line() {
    input("graph [\n node [ id 1 ]\n").refused(2, "the end of the file");
    input("graph [\n node [ label \"a\" ]\n]").refused(2, "no `id`");
    input("graph [\n\n edge [ source 1 target ]\n]").refused(3, "a value");
    input("graph [\n node [ id \"1 ] ]").refused(2, "not closed");
}

#[test]
fn geojson_points_are_stations_on_the_sphere() {
    let points = |crs: &str, places: [&str; 2]| {
        let [a, b] =
            places.map(|it| format!(r#""geometry": {{"type": "Point", "coordinates": {it}}}"#));
        input(format!(
            "{{\"type\": \"FeatureCollection\", {crs} \"features\": [\n\
             {{\"properties\": {{\"id\": 1, \"name\": \"a\"}}, {a}}},\n\
             {{\"properties\": {{\"id\": 1, \"name\": \"b\"}}, {b}}}, {{\"geometry\": null}}]}}"
        ))
    };
    let near = ["[18.4, -33.900, 5]", "[18.4, -33.901, 900]"];
    points("", near).range(112.0).links("a-b").notes("property `name`").notes("altitudes");
    points("", near).range(111.0).links("").notes("1 feature without a point");
    points("", near).refused(None, "--range R");
    points("", ["[0, 0]", "[1, 1]"]).range(1.0).stations(&["1"]).notes("left out 1 point");
    points("", ["[1, 1]", "[1]"]).range(1.0).refused(3, "[longitude, latitude]");
    let projected = ["[500000, 5300000]", "[500003, 5300004]"];
    let crs = |code| format!(r#""crs": {{"properties": {{"name": "EPSG:{code}"}}}},"#);
    points("", projected).range(5.0).refused(2, "no place on Earth");
    points(&crs(25832), projected).range(5.0).links("a-b").notes("as a plane");
    points(&crs(3857), projected).range(5.0).refused(1, "Mercator");
    input(r#"{"type": "MultiPoint", "coordinates": [[1, 1], [1, 1]]}"#).range(0.0).links("0-1");
}
