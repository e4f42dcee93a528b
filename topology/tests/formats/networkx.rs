//! What NetworkX writes is read exactly, or refused.

use slotmesh_topology::{Links, read};
use std::collections::BTreeSet;
use std::process::Command;

#[derive(serde::Deserialize)]
struct Written {
    path: String,
    writer: String,
    ids: String,
    nodes: Vec<String>,
    links: Vec<[String; 2]>,
}

/// JSON has a tuple as a list, which is read without the blank.
fn spelt(id: &str) -> String {
    id.replace(", ", ",")
}

fn link(a: &str, b: &str) -> BTreeSet<String> {
    [spelt(a), spelt(b)].into()
}

#[test]
#[ignore = "needs python3-networkx"]
fn no_writer_of_networkx_is_misread() {
    let folder = tempfile::tempdir().unwrap();
    let mut python = Command::new("/usr/bin/python3");
    let output =
        python.args(["-c", include_str!("write_graphs.py")]).arg(folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let files: Vec<Written> = serde_json::from_slice(&output.stdout).unwrap();
    let mut exact = BTreeSet::new();
    for file in &files {
        let bytes = std::fs::read(&file.path).unwrap();
        let suffix = file.writer.rsplit('_').next().unwrap();
        for name in [format!("{}.txt", file.path), format!("{}.{suffix}", file.path)] {
            let Ok(topology) = read::parse(name.as_ref(), &bytes, &Default::default()) else {
                continue;
            };
            let Links::Listed(pairs) = &topology.links else { panic!("{name} has no positions") };
            let id = |station: u32| topology.names[station as usize].as_str();
            let nodes: BTreeSet<_> = topology.names.iter().map(|it| spelt(it.as_str())).collect();
            assert_eq!(nodes, file.nodes.iter().map(|id| spelt(id)).collect(), "{name}");
            let links: BTreeSet<_> = pairs.iter().map(|&(a, b)| link(id(a), id(b))).collect();
            assert_eq!(links, file.links.iter().map(|[a, b]| link(a, b)).collect(), "{name}");
            exact.insert((&*file.writer, &*file.ids));
        }
    }
    for writer in ["write_adjlist", "write_edgelist", "write_weighted_edgelist"] {
        assert!(
            exact.contains(&(writer, "numbers")) && exact.contains(&(writer, "tuples")),
            "{writer}"
        );
    }
    for writer in ["write_gml", "write_graphml", "node_link_data"] {
        assert!(
            exact.contains(&(writer, "numbers")) && exact.contains(&(writer, "words")),
            "{writer}"
        );
    }
}
