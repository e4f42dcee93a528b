//! Adjacency matrices and adjacency lists.

use crate::input::input;
use slotmesh_topology::read::Format;

#[test]
fn a_matrix_may_be_full_or_a_triangle() {
    for text in [
        "0 1 0 1\n1 0 1 0\n0 1 0 0\n1 0 0 0\n",
        "0,1,0,1\n0,0,1,0\n0,0,0,0\n0,0,0,0\n",
        "0.0e+00 2.5 0 1\n2.5 0 7 0\n0 7 0 0\n1 0 0 0\n",
        "1 1 0 1\n1 1 1 0\n0 1 1 0\n1 0 0 1\n",
        "0\n1 0\n0 1 0\n1 0 0 0\n",
        "1\n0 1\n1 0 0\n",
        "0 1 0 1\n0 1 0\n0 0\n0\n",
        "1 0 1\n1 0\n0\n",
        ",0,1,2,3\n0,0,1,0,1\n1,1,0,1,0\n2,0,1,0,0\n3,1,0,0,0\n",
        "0,1,2,3\n0,1,0,1\n1,0,1,0\n0,1,0,0\n1,0,0,0\n",
    ] {
        let matrix = input(text).stations(&["0", "1", "2", "3"]).links("0-1 0-3 1-2");
        assert_eq!(matrix.read().format, Some(Format::AdjacencyMatrix), "for {text:?}");
    }
}

#[test]
fn a_matrix_may_have_ids_above_or_beside_it() {
    for text in [
        "id;a;b;c\na;0;0,5;0\nb;0,9;0;1\nc;0;1;0\n",
        "  a b c\na 0 1 0\nb 1 0 1\nc 0 1 0\n",
        "a,b,c\n0,1,0\n1,0,1\n0,1,0\n",
        "a 0 1 0\nb 1 0 1\nc 0 1 0\n",
        ",a,b,c\na,-,1,\nb,,-,1\nc,,,-\n",
        ",a,b,c\na,,,\nb,1,,\nc,0,1,\n",
        "a\nb 1\nc 0 1\n",
        "Links of the lab\n\n,C,A,B\na,0,0,1\nb,1,1,0\nc,0,0,1\n",
        "a b c\na 1 0\nb 1\nc\n",
        "a 0\nb 1 0\nc 0 1 0\n",
    ] {
        input(text).stations(&["a", "b", "c"]).links("a-b b-c");
    }
}

#[test]
fn a_matrix_of_distances_or_gains_is_refused() {
    let distances = "0 5 9\n5 0 4\n9 4 0\n";
    input(distances).refused(1, "distances");
    input(distances).format(Format::AdjacencyMatrix).links("0-1 0-2 1-2");
    input("0 0 0\n0 0 -70\n0 -70 0\n").refused(2, "holds -70");
    input(",a,b,c,d\na,0,1,0,0\nb,1,0,1,0\nc,0,1,0,0\ne,0,0,0,0\n")
        .refused(1, "`d` has a column and no row");
    input(",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\nTotal,1,2,1\n")
        .refused(5, "`Total` has a row and no column");
    input(",a,b,c\na,0,1,0\nb,1,0,n/a\nc,0,1,0\n").refused(3, "holds `n/a`");
}

#[test]
fn a_small_table_of_positions_is_no_matrix() {
    input("a 0 0 0\nb 1 0 0\nc 0 1 0\n").range(1.0).links("a-b a-c");
    input("x,y,z\n0,0,0\n1,0,0\n0,1,0\n").range(1.0).links("0-1 0-2");
    input("0 0 0 0\n1 0 0 0\n2 5 0 0\n3 5 5 0\n").range(1.0).links("0-1");
}

#[test]
fn an_adjacency_list_is_told_by_a_row_for_each_id() {
    for text in [
        "a b c\nb c\nc\nd\n",
        "a,b,c\nb,c\nc\nd\n",
        "a: b c\nb: c\nc:\nd:\n",
        "a: b, c\nb: a, c\nc: a, b\nd:\n",
    ] {
        let list = input(text).stations(&["a", "b", "c", "d"]).links("a-b a-c b-c");
        assert_eq!(list.read().notes, [""; 0], "for {text:?}");
    }
    input("3\n0 1\n1 2\n2 0\n").refused(1, "two ids");
    input("1 2 3\n4 1\n").named("a.adjlist").links("1-2 1-3 1-4");
    input("a b c\nd a\n").named("a.adjlist").refused(1, "`b` begins no line");
    input("a b c\nd a\n").format(Format::AdjacencyList).links("a-b a-c a-d");
}

#[test]
fn weights_that_happen_to_be_ids_make_no_adjacency_list() {
    input("0 1 2\n1 2 3\n2 3 1\n3 0 2\n").links("0-1 0-3 1-2 2-3");
}
