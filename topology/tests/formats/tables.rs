//! Edge lists and position tables.

use crate::input::input;
use slotmesh_topology::Space;
use slotmesh_topology::read::Format;

#[test]
fn repeats_and_self_loops_are_dropped_with_a_note() {
    input("a b\nb a\na b\nc c\n")
        .links("a-b")
        .stations(&["a", "b", "c"])
        .notes("dropped 2 repeated links; dropped 1 self-loop");
    assert!(input("a b\nb c\n").read().notes.is_empty());
}

#[test]
fn a_row_that_passes_for_a_comment_is_noted() {
    input("#N/A,a\n# a, b\na,b\n").links("a-b").notes("1 row starting with #");
    input("id,x,y\n#7,0,0\na,1,1\n").range(1.0).notes("1 row starting with #");
}

#[test]
fn ids_stay_text() {
    input("007 7\n7 1e3\n").named("a.edges").stations(&["007", "7", "1e3"]);
    input("Old Town,Room #3\n\"a,\"\"b\"\"\",Old Town\n")
        .stations(&["Old Town", "Room #3", "a,\"b\""]);
    input("Old Town\tMill\nMill\tFord\n").links("Ford-Mill Mill-Old Town");
    input("10.0.0.1 10.0.0.2\n10.100.200.250 10.0.0.1\n")
        .links("10.0.0.1-10.0.0.2 10.0.0.1-10.100.200.250");
    input("[::1] <b>\n").links("<b>-[::1]");
}

#[test]
fn a_link_that_resembles_a_header_is_a_link() {
    input("x y\ny z\n").links("x-y y-z");
    input("u v\nv w\n").links("u-v v-w");
    input("node1 node2\nnode3 node4\n").links("node1-node2 node3-node4");
    input("src a\nsrc dst\n").links("a-src dst-src");
    input("gw ap\n1 gw\n2 ap\n").links("1-gw 2-ap ap-gw");
    input("graph node\nnode edge\n").links("edge-node graph-node");
}

#[test]
fn a_broken_edge_list_is_refused_at_its_line() {
    input("a b\n\n# note\nc\n").refused(4, "two ids");
    input("a\nb c\n").refused(1, "two ids");
    input("a,b\nb,c\n,d\n").refused(3, "two ids");
    input("a\tb\t1\nb\t\t2\n").refused(2, "two ids");
    input("a b\nb c\nNew York c\n").refused(3, "quotes around an id");
    input("a,b\nb,c\n\"c,d\nd,e\n").refused(3, "not closed");
    input("from to\na b\nNew York c\n").refused(3, "3 fields");
}

#[test]
fn an_empty_network_is_refused() {
    for text in ["", " \n\n", "# nothing\n", "source,target\n", "id,x,y\n"] {
        input(text).range(1.0).refused(None, "no stations");
    }
}

#[test]
fn a_typed_edge_list_keeps_radio_links() {
    let text = "src,dst,type\na,b,WiFi\nb,c,fibre\n";
    input(text).links("a-b").stations(&["a", "b", "c"]).notes("1 link of type `fibre`");
    input(text).all_links().links("a-b b-c");
}

#[test]
fn a_table_that_could_be_either_says_how_it_was_read() {
    let text = "1 2 5\n2 3 5\n3 1 9\n";
    input(text).links("1-2 1-3 2-3").notes("as an edge list");
    input(text).range(1.0).links("1-2").notes("as positions");
    input(text).range(1.0).format(Format::Edges).links("1-2 1-3 2-3").notes("ignored the range");
    input(text).range(1.0).named("LAB.EDGES.gz").links("1-2 1-3 2-3");
    input("id,x,y,tx,rx\na,0,0,5,6\nb,0,1,5,6\n").range(1.0).links("a-b").notes("as positions");
    input("1 20 50\n2 30 50\n").refused(1, "--range R for positions, or --format edges");
    assert!(input("1 2\n2 3\n").named("lab.edges").read().notes.is_empty());
}

#[test]
fn positions_need_a_range() {
    input("id,x,y\na,0,0\n").refused(None, "--range R");
    input("a 0.5 1\nb 2 3\n").refused(None, "--range R");
    input("id,x,y\na,0,0\n").range(f64::NAN).refused(None, "0 or more");
}

#[test]
fn a_short_title_above_numbers_is_skipped() {
    for title in ["Motes", "Lab 2004"] {
        input(format!("{title}\n1 0.5 0\n2 1 0\n")).range(1.0).links("1-2").notes(title);
    }
}

#[test]
fn height_counts() {
    input("id,x,y,z\na,0,0,0\nb,0,0,2\nc,0,1,0\n").range(1.5).links("a-c");
    input("0.5 0 0\n0.5 0 2\n0.5 1 0\n").range(1.5).links("0-2").notes("x, y, z");
    input("0.5 0 1\n0.5 0 2\n0.5 1 3\n").range(0.5).links("1-2").notes("x, y, id");
}

#[test]
fn the_likeliest_column_gives_the_ids() {
    let table = |header| input(format!("{header},x,y\n0,k7,0,0\n1,k9,1,0\n")).range(1.0);
    table("index,sensor_id").links("k7-k9").notes("`sensor_id`");
    table("id,name").links("0-1");
    input("floor_id,x,y\n1,0,0\n1,1,0\n").range(1.0).links("0-1").notes("numbered");
}

#[test]
fn degrees_are_measured_in_metres() {
    // A thousandth of a degree of latitude is 111.2 m.
    for text in [
        "id,lat,lon\na,-33.900,18.4\nb,-33.901,18.4\n",
        "Longitude (°);stop_id;Latitude (°)\n18,4° E;a;33,900° S\n18,4° E;b;33,901° S\n",
        "# id stop_lat stop_lon\na -33.900 18.4\nb -33.901 18.4\n",
    ] {
        assert_eq!(input(text).range(112.0).links("a-b").read().space, Space::Sphere);
        input(text).range(111.0).links("");
    }
}

#[test]
fn degrees_are_not_taken_for_metres() {
    for header in ["", "id,x,y\n"] {
        let text = format!("{header}a,34.154,-118.318\nb,34.116,-118.237\n");
        input(&text).range(1500.0).refused(header.lines().count() + 1, "look like degrees");
        input(&text).range(1500.0).format(Format::Positions).notes("look like degrees");
        input(&text).range(0.01).notes("look like degrees");
    }
    input("id,lat,lon\na,-118.3,34.1\n").range(1.0).refused(2, "no place on Earth");
    input("paris,48.857,2.352\noslo,59.914,10.752\nrome,41.903,12.496\n")
        .range(1e6)
        .refused(1, "degrees");
    input("id,x,y\na,10.25,10.5\nb,10.5,10.25\n").range(1.0).links("a-b");
    input("id,x,y\na,40.125,0.5\nb,0.5,30.25\n").range(1e6).links("a-b");
    input("id,x,y\na,0.1234,0.9\nb,0.5,0.5\n").range(1000.0).links("a-b");
}

#[test]
fn a_bad_coordinate_is_refused_at_its_line() {
    for (value, cause) in
        [("NaN", "`NaN`"), ("inf", "finite"), ("1e999", "finite"), ("n/a", "`n/a`")]
    {
        input(format!("id,x,y\na,0,0\nb,{value},1\n")).range(1.0).refused(3, cause);
        input(format!("id,lat,lon\nb,{value},1\n")).range(1.0).refused(2, cause);
        input(format!("a {value} 0\nb 1.5 1\nc 2 2\n")).range(1.0).refused(1, cause);
    }
    input("id,x,y\nb,n/a,n/a\n").range(1.0).refused(2, "`n/a`");
    input("id,x,y,z\na,0,0,1\nb,1,1\n").range(1.0).refused(3, "z is missing");
    input("id,x,y\na,1,5,2,5\n").range(1.0).refused(2, "5 fields");
    input("id,floor,latitude\na,1,5.5\n").range(1.0).refused(1, "one coordinate");
    input("id,x,y\na,-,-\nb,1,1\n").range(1.0).refused(2, "`-`");
    input("id,x,y,x\na,1,5,2\n").range(1.0).refused(2, "two columns");
    input("a 1 2 3 4 5\nb 1 2 3 4 5\n").range(1.0).refused(1, "add a header");
}

#[test]
fn a_missing_field_does_not_shift_the_others() {
    input("id x y power\na 0 0 5\nb 1 5\n").range(1.0).refused(3, "3 fields");
    input("a\t0\t0\t1\nb\t\t1\t5\nc\t1\t1\t1\n").range(1.0).refused(2, "x is missing");
}

#[test]
fn one_id_has_one_position() {
    input("id,x,y\na,0,0\nb,1,1\na,0,1\n").range(1.0).refused(4, "`a` already has another");
    input("1 0 0\n2 5 5\n1 9 9\n").range(1.0).refused(3, "`1` already has another");
    input("id,x,y\na,0,0\na,0.0,0\n").range(1.0).stations(&["a"]).notes("1 repeated station");
}

#[test]
fn thousands_separators_are_read_or_asked_about() {
    let x = |text: &str| input(text).range(1.0).read().positions.unwrap()[0][0];
    assert_eq!(x("id;x;y\na;1.250,5;0\n"), 1250.5);
    assert_eq!(x("id,x,y\na,\"1,250.5\",0\n"), 1250.5);
    assert_eq!(x("id;x;y\na;1,250;0\n"), 1.25);
    input("id,x,y\na,900,0\nb,\"1,250\",0\n").range(1.0).refused(3, "thousands");
    input("id;x;y\na;0,5;0\nb;1.250;0\n").range(1.0).refused(3, "thousands");
}

#[test]
fn every_column_that_is_ignored_is_named() {
    input(",id,x,y\n0,a,1,1\n").range(1.0).notes("ignored column 1");
    input("id,lat,lon,alt,power\na,1,1,5,0\n").range(1.0).notes("ignored columns `alt`, `power`");
    input("src,dst,rssi,weight\na,b,-70,1\n").notes("ignored columns `rssi`, `weight`");
    input("src,dst,rssi,weight\na,b,-70,1\n").radio().notes("ignored column `weight`");
    input("a b 1\nb c 2\n").named("a.edges").notes("ignored column 3");
    input("a b {'w': [1, 2], 'n': 'x, y: z'}\n").notes("ignored attributes `n`, `w`");
}

#[test]
fn a_column_of_delivery_ratios_gives_each_directions_mean() {
    let table = input("src,dst,pdr\na,b,0.5\na,b,1\nb,a,0\nb,c,0.25\nc,d,\n").links("a-b b-c c-d");
    assert_eq!(table.ratios(), [(0, 1, 0.75), (1, 0, 0.0), (1, 2, 0.25), (2, 1, 0.25)]);
    for text in ["tx,rx,PRR\na,b,50\nb,a,1\n", "tx;rx;PDR (%)\na;b;50 %\nb;a;1\n"] {
        assert_eq!(input(text).notes("for percent").ratios(), [(0, 1, 0.5), (1, 0, 0.01)]);
    }
}
