//! What the maps of routing daemons mean by their nodes and metrics.

use crate::input::{Input, input};

fn netjson(nodes: &str, links: &str) -> Input {
    input(format!(r#"{{"type": "NetworkGraph", "nodes": [{nodes}], "links": [{links}]}}"#))
}

#[test]
fn an_address_that_is_also_listed_as_a_node_is_its_routers() {
    let links = r#"["a", "c"], ["b", "d"], ["a", "b"]"#;
    for nodes in [
        r#"{"id": "b"}, {"id": "a", "local_addresses": ["b"]}"#,
        r#"{"id": "a", "local_addresses": ["a", "b"]}, {"id": "b", "local_addresses": ["a"]}"#,
    ] {
        netjson(nodes, links).stations(&["a", "c", "d"]).links("a-c a-d").notes("of 1 router");
    }
}

#[test]
fn an_address_that_several_routers_have_merges_none() {
    let nodes =
        r#"{"id": "a", "local_addresses": ["lan"]}, {"id": "b", "local_addresses": ["lan"]}"#;
    netjson(nodes, r#"["a", "b"], ["b", "lan"]"#).links("a-b b-lan");
}

#[test]
fn a_network_prefix_is_no_station() {
    let ids = ["0.0.0.0/0", "10.1.0.0/24", "fd00::/64", "10.1.0.1/24", "10.1.0.0/32"];
    let nodes = ids.map(|id| format!(r#"{{"id": "{id}"}}"#)).join(",");
    netjson(&nodes, r#"["10.1.0.1/24", "0.0.0.0/0"]"#).stations(&ids[3..]).links("");
}

#[test]
fn a_cluster_is_one_router_only_as_batadv_vis_writes_it() {
    let dot = |name: &str, ring: &str, label: &str| {
        input(format!(
            "digraph {{ subgraph {name} {{ a; b [{ring}] }} b -> c [label=\"{label}\"] }}"
        ))
    };
    dot("cluster_a", "peripheries=2", "1.050").links("a-c");
    dot("cluster_0", "peripheries=2", "1.050").links("b-c");
    dot("cluster_a", "color=red", "1.050").links("b-c");
    dot("cluster_a", "peripheries=2", "uplink").links("b-c");
}

#[test]
fn a_reported_tq_counts_before_the_other_ends() {
    let map = input(
        r#"{"links": [{"source": 1, "target": 2, "source_tq": 0.5, "target_tq": 0},
        {"source": 2, "target": 1, "source_tq": 0.25}, {"source": 2, "target": 3, "source_tq": 0.75},
        {"source": 3, "target": 4, "source_tq": 0, "target_tq": 0}]}"#,
    );
    let expected = [(0, 1, 0.5), (1, 0, 0.25), (1, 2, 0.75), (2, 1, 0.75)];
    assert_eq!(map.links("1-2 2-3 3-4").ratios(), expected);
}
