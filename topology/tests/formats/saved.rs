//! A file as people save it gives the same result as a clean one.

use crate::input::{FIXTURES, RANGE, VILLAGE, gzip, input};
use slotmesh_topology::Topology;
use slotmesh_topology::read::Format;
use slotmesh_topology::text;

fn without_notes(bytes: &[u8]) -> Topology {
    let mut topology = input(bytes).range(RANGE).read();
    topology.notes.clear();
    topology
}

fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(unit).collect();
    let (first, second) = text.as_bytes().split_at(10);
    vec![
        marked.clone().into(),
        format!("\u{feff}{marked}\x1a").into(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        utf16(text, u16::to_be_bytes),
        marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect(),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        gzip(&utf16(&marked, u16::to_le_bytes)),
        [gzip(first), gzip(second)].concat(),
        gzip(&gzip(text.as_bytes())),
    ]
}

#[test]
fn every_format_is_told_by_its_content() {
    for (format, text) in FIXTURES {
        assert_eq!(input(text).range(RANGE).read().format, Some(format));
        assert_eq!(input(text).range(RANGE).read(), input(text).range(RANGE).format(format).read());
        if !matches!(format, Format::Ns2 | Format::Bonnmotion | Format::Eel) {
            input(text).range(RANGE).links(VILLAGE).stations(&["roof", "mast", "hütte", "well"]);
        }
    }
}

#[test]
fn every_format_reads_the_same_in_every_encoding() {
    for (_, text) in FIXTURES {
        for bytes in encodings(text) {
            assert_eq!(without_notes(&bytes), without_notes(text.as_bytes()));
        }
    }
}

#[test]
fn every_format_takes_comments_and_blank_lines() {
    for (_, text) in FIXTURES {
        let spaced = format!("\n# Survey, 2nd day\n\n{}", text.replace('\n', "  \n\n"));
        assert_eq!(without_notes(spaced.as_bytes()), without_notes(text.as_bytes()));
    }
}

#[test]
fn a_scenario_decodes_the_same_in_every_encoding() {
    let scenario = "seed = 1\n[topology]\nfile = \"hütte.edges\"\n";
    for bytes in encodings(scenario) {
        assert_eq!(text::decode(&bytes).unwrap(), scenario);
    }
}

#[test]
fn a_guessed_code_page_is_named() {
    let (bytes, ..) = encoding_rs::WINDOWS_1251.encode("Москва Новгород\nНовгород Смоленск\n");
    input(bytes).stations(&["Москва", "Новгород", "Смоленск"]).notes("windows-1251");
}

#[test]
fn xml_is_read_in_the_encoding_it_declares() {
    let xml = "<?xml version='1.0' encoding='ISO-8859-2'?>\
               <graphml><graph><node id='č'/></graph></graphml>";
    input(encoding_rs::ISO_8859_2.encode(xml).0).stations(&["č"]);
}

#[test]
fn damaged_text_is_refused() {
    input(b"h\xc3\xbctte a\nh\xfctte b\n").refused(2, "not valid UTF-8");
    input(b"Ro\xeb S\xc3\xa9f\xc3\xa9\xc3\xa7\n").refused(1, "not valid UTF-8");
    input(b"\xff\xfea\0\n\0b").refused(2, "not valid UTF-16LE");
    input(b"a b\nlonger names\nc\0 d\n").refused(3, "binary");
    input(b"PK\x03\x04rest").refused(None, "save the sheet as CSV");
    input(&gzip(b"a b\nb c\n")[..15]).refused(None, "cut short");
}

#[test]
fn a_position_table_reads_the_same_as_a_spreadsheet_saves_it() {
    let clean = without_notes(b"id,x,y\na,1.5,-2\nb,3,4.25\n");
    for text in [
        "id;x;y\na;1,5;-2\nb;3;4,25\n",
        "sep=;\nid;x;y\na;1,5;−2\nb;3;4,25",
        "id\tx\ty\na\t1,5\t-2\nb\t3\t4,25\n",
        "id x (m) y (m)\na  1,5\t-2\n  b 3 4,25 # moved\n",
        "id | x | y\na | 1.5 | -2\nb | 3 | 4.25\n",
        "\"id\",\"x\",\"y\"\n\"a\",\"1,5\",\"-2\"\n\"b\", \"3\" ,\"4,25\"\n",
        "Survey of the lab, 2nd floor,,\n,,\nID,X [m],Y [m]\na,1.5,-2\n,,\nb,3,4.25,,\n",
        "Lab survey\nY,Remark,Node ID,pos_x\n-2,\"two\nlines\",a,1.5\n4.25,,b,3\n",
        "id,x,y\n,[m],[m]\na,1.5,-2\nb,3,4.25\nTotal,4.5,2.25\n",
        ",x,y\na,1.5,-2\nb,3,4.25\n",
        ",,id,x,y,z\n,,a,1.5,-2,\n,,b,3,4.25,\n",
        "id,x,y\na,1.5,-2\nid,x,y\nb,+3,425e-2 # late\n",
        "# y x id\n-2 1.5 a\n4.25 3 b\n",
        "a 1,5 -2\nb 3 4,25\n",
        "a;1,5;-2\nb;3;4,25\n",
        "1.5, -2, a\n3, 4.25, b\n",
        "Knoten;Rechts;Hoch\na;1,5;-2\nb;3;4,25\n",
        "Motes in the old lab\na 1.5 -2\nb 3 4.25\n",
    ] {
        assert_eq!(without_notes(text.as_bytes()), clean, "for {text:?}");
    }
}

#[test]
fn an_edge_list_reads_the_same_as_people_write_it() {
    for text in [
        "a,b\nb,c",
        "a\t\tb\nb\t\tc",
        "a\t\tb\nb\tc",
        "a, b\nb,\tc\n",
        "a;b;0,5\nb;c;1,5\n",
        "a b\nb\tc # weak\n",
        "\"a\" \"b\"\n'b' 'c'\n",
        "a b {'weight': 1, 'name': 'x;y'}\nb c {}\n",
        "a b 0,5\nb c 1,5\n",
        "% sym\n// two links\na\u{a0}b\nb c\n",
        "Links from A to B\n\nWeight Target SOURCE\n1 b a\n2 c b\n",
        "Source,Target,Type\na,b,Undirected\nb,c,Undirected\n",
        "from_node;to_node\na;b\nb;c\n",
        "node1,node2\na,b\nb,c\n",
        "The links of the lab\na b\nb c\n",
    ] {
        input(text).links("a-b b-c").stations(&["a", "b", "c"]);
    }
}
