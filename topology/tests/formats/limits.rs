//! Input beyond a limit is refused, and input at the limit is read.

use crate::input::{gzip, input};
use slotmesh_topology::limits;
use slotmesh_topology::read::Format;
use slotmesh_topology::text;

#[test]
fn a_gzip_bomb_is_refused() {
    let mebibyte = gzip(&vec![b'\n'; 1 << 20]);
    input(mebibyte.repeat((limits::UNPACKED_BYTES >> 20) + 1)).refused(None, "once unpacked");
}

#[test]
fn folders_and_huge_or_endless_files_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let cause = |path: &std::path::Path| text::read(path).unwrap_err().cause;
    assert!(cause(folder.path()).contains("folder"));
    let huge = folder.path().join("huge");
    assert!(cause(&huge).contains("cannot read"));
    std::fs::File::create(&huge).unwrap().set_len(limits::FILE_BYTES as u64 + 1).unwrap();
    assert!(cause(&huge).contains("MiB in a file"));
    assert!(cause("/dev/zero".as_ref()).contains("MiB in a file"));
}

#[test]
fn deep_nesting_is_refused() {
    for (before, open, inside, close, after) in [
        ("{\"links\": [[1, 2]], \"deep\": ", "[", "", "]", "}"),
        ("<graphml><graph><node id='a'/>", "<b c='/>'>", "", "</b>", "</graph></graphml>"),
        ("graph [ node [ id 1 ] ", "a [ ", "", "] ", "]"),
        ("graph {", "subgraph {", "a", "}", "}"),
    ] {
        let nested = |levels| {
            input([before, &open.repeat(levels), inside, &close.repeat(levels), after].concat())
        };
        nested(limits::NESTING - 2).read();
        nested(limits::NESTING + 1).refused(1, "nesting");
        nested(200_000).refused(1, "nesting");
    }
}

#[test]
fn xml_entities_are_never_expanded() {
    input("<?xml version='1.0'?>\n<!DOCTYPE g [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]><g>&b;</g>")
        .refused(2, "entities");
}

#[test]
fn a_station_has_a_most_of_peers() {
    let star = |peers| input((0..peers).map(|peer| format!("hub n{peer}\n")).collect::<String>());
    assert_eq!(star(limits::PEERS).read().names.len(), limits::PEERS + 1);
    star(limits::PEERS + 1).refused(None, "peers for station `hub`");
}

#[test]
fn a_product_of_subgraphs_is_refused_before_it_is_listed() {
    let side = |name| (0..11_000).map(|n| format!("{name}{n} ")).collect::<String>();
    input(format!("graph {{ {{{}}} -- {{{}}} }}", side("a"), side("b"))).refused(1, "links");
}

#[test]
fn long_ids_and_wide_rows_are_refused() {
    input(format!("a b\nb {}\n", "c".repeat(limits::ID_BYTES + 1))).refused(2, "bytes in an id");
    input(format!("a b\n{}", "c".repeat(limits::LINE_BYTES + 1))).refused(2, "bytes in a line");
    input("a ".repeat(limits::COLUMNS + 1)).refused(1, "columns");
    let attributes: String = (0..=limits::XML_ATTRIBUTES).map(|n| format!(" a{n}=''")).collect();
    input(format!("<graphml{attributes}/>")).refused(1, "attributes");
}

#[test]
fn the_limits_hold_for_lists_matrices_and_simulators() {
    let peers = |word: &str| {
        (1..=limits::PEERS + 1).map(|n| word.replace('N', &n.to_string())).collect::<String>()
    };
    input(format!("0{}", peers(" N"))).named("a.adjlist").refused(None, "peers for station `0`");
    input(format!("0 nem:0 pathloss{}", peers(" nem:N,90"))).radio().refused(None, "peers for");
    let matrix = input("0\n".repeat(limits::COLUMNS + 2)).format(Format::AdjacencyMatrix);
    matrix.refused(limits::COLUMNS + 2, "rows in a matrix");
    let id = "c".repeat(limits::ID_BYTES + 1);
    for text in [
        format!("graph [ node [ id {id} ] ]"),
        format!(
            "<fcd-export><timestep time='0'><vehicle id='{id}' x='0' y='0'/></timestep></fcd-export>"
        ),
        format!(
            r#"{{"type": "Feature", "id": "{id}", "geometry": {{"type": "Point", "coordinates": [1, 1]}}}}"#
        ),
    ] {
        input(text).range(1.0).refused(1, "bytes in an id");
    }
}
