//! Text that is no table does not pass for one.

use crate::input::input;

#[test]
fn a_known_format_is_named_and_no_option_is_advised() {
    for (text, name) in [
        ("*Vertices 2\n1 a\n2 b\n*Edges\n1 2\n", "Pajek"),
        (">>graph6<<Bg\n", "graph6"),
        ("a -- b\nb -- c\n", "arrows"),
        ("LINESTRING(1 2, 3 4)\nLINESTRING(3 4, 5 6)\n", "WKT"),
        ("id,shape\n1,POINT Z (1 2 3)\n2,POINT Z (4 5 6)\n", "WKT"),
        ("gain\t0\t1\t-54.2\ngain\t1\t0\t-55.0\nnoise\t0\t-105.1\t4.00\n", "TOSSIM"),
        ("Table: Topology\nDest. IP\tLast hop IP\tLQ\n10.0.0.1\t10.0.0.2\t1.000\n", "OLSR"),
        (r#"{"topology": [{"destinationIP": "10.0.0.1", "lastHopIP": "10.0.0.2"}]}"#, "OLSR"),
        ("[B.A.T.M.A.N. adv 2019.2, MainIF/MAC: eth0]\naa:01 0.5s (255) aa:02\n", "B.A.T.M.A.N."),
        ("{ \"primary\" : \"a\" }\n{ \"router\" : \"a\", \"neighbor\" : \"b\" }\n", "B.A.T.M.A.N."),
        ("node n1 {\n type router\n}\n", ".imn"),
        ("set opt(nn) 3\nset opt(x) 500\n", "Tcl"),
        ("3 4\n1 2\n2 3\n3 1\n1 3\n", "counts them"),
        ("0 2\n1 {}\n2 {}\n1 0\n2 0\n", "multiline"),
    ] {
        for input in [input(text), input(text).range(10.0)] {
            let cause = input.parse().err().unwrap_or_else(|| panic!("accepted {text:?}")).cause;
            assert!(cause.contains(name) && !cause.contains("--format"), "{cause}");
        }
    }
}

#[test]
fn unknown_text_is_refused_with_what_was_seen() {
    for (text, line, seen) in [
        ("New York San Jose\nSan Jose Los Angeles\n", 1, "`San` follows two ids here"),
        ("Hub San Jose\nHub Los Angeles\n", 1, "`Jose` follows two ids"),
        ("Hub Room 1 {}\nHub Room 2 {}\n", 1, "before the dictionary"),
        ("width: 5\nheight: 7\n", 1, "`width:` is no id"),
        ("f(a b)\ng(b c)\n", 1, "`f(a` is no id"),
        ("roof 12.5\nmast 20.25\n", 1, "a name and a value"),
        ("roof (1, 2)\nmast (3, 4)\n", 1, "a name and a value"),
        ("4 3\n2 3\n1 4 3\n1 2\n", 3, "3 fields and most have 2"),
        ("name,age\nroof,30\nmast,41\n", 2, "a name and a value"),
        ("a,hears,b\nb,hears,c\n", 1, "`b` follows two ids here"),
        ("0 1 0 1\n1 0 1 0\n0 1 0 0\n", 1, "as a matrix does"),
        ("v 1\nv 2\ne 1 2\n", 3, "3 fields and most have 2"),
        ("node 1 10 20\nnode 2 30 40\nlink 1 2\n", 1, "cannot tell what the columns hold"),
        ("day,rain,sun\nmon,3.5,4\ntue,0.5,9\n", 2, "cannot tell what the columns hold"),
        ("Room 1 Hall 2\nRoom 3 Hall 4\n", 1, "cannot tell what the columns hold"),
    ] {
        input(text).refused(line, seen);
    }
}

#[test]
fn an_edge_list_may_have_weights_labels_and_commas_in_its_ids() {
    input("roof mast\nmast barn 0.8\nwell well\n").links("barn-mast mast-roof");
    input("a b\nc d\n").links("a-b c-d").notes("no two share a station");
    input("a b wifi\nb c lora\n").links("a-b b-c");
    input("a b good\nb c good\nc d poor\nd a poor\n").links("a-b a-d b-c c-d");
    input("a b good\nb c poor\n").named("lab.edges").links("a-b b-c");
    input("Mast - north,Barn\nBarn,Well\n").links("Barn-Mast - north Barn-Well");
    input("A,+X B,+X 2.5\nA,+X C,+Y 1\n").links("A,+X-B,+X A,+X-C,+Y");
    input("(0, 1),(1, 1)\nhub,(0, 1)\n").links("(0, 1)-(1, 1) (0, 1)-hub");
    input("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 2\n2 1\n3 2\n").links("1-2 2-3");
}

#[test]
fn a_wide_table_is_no_bonnmotion() {
    input("0 1 5 3 2 2\n0 2 5 4 2 2\n").links("0-1 0-2").notes("ignored columns 3, 4, 5, 6");
    input("0.0 1.0 2.0 0.0 0.0 0.0\n5.0 1.0 2.0 0.0 0.0 0.0\n")
        .range(9.0)
        .refused(1, "add a header");
}
