//! The layout of docs/reference/design.md: imports run one way, between crates and within each.

#[path = "layout/imports.rs"]
mod imports;

use imports::Crate;
use serde_json::Value;
use std::path::Path;
use std::process::Command;

/// A crate may import only those that follow it in one of these.
const CHAINS: [&[&str]; 2] = [
    &[
        "slotmesh-python",
        "slotmesh",
        "slotmesh-coordinator",
        "slotmesh-report",
        "slotmesh-sim",
        "slotmesh-scenario",
        "slotmesh-topology",
        "slotmesh-proto",
    ],
    &["slotmesh", "slotmesh-node", "slotmesh-proto"],
];

fn cargo(arguments: &str) -> String {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments.split(' ')).arg("--offline");
    let output = cargo.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn text<'a>(object: &'a Value, key: &str) -> &'a str {
    object[key].as_str().unwrap()
}

/// The workspace's packages, without the examples.
fn packages() -> Vec<Value> {
    let metadata: Value =
        serde_json::from_str(&cargo("metadata --no-deps --format-version 1")).unwrap();
    let mut packages = metadata["packages"].as_array().unwrap().clone();
    let examples = Path::new(text(&metadata, "workspace_root")).join("examples");
    packages.retain(|package| !Path::new(text(package, "manifest_path")).starts_with(&examples));
    for name in CHAINS.concat() {
        assert!(packages.iter().any(|package| package["name"] == name), "{name} is gone");
    }
    packages
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut found = Vec::new();
    for package in packages() {
        let src = Path::new(text(&package, "manifest_path")).with_file_name("src");
        let modules = Crate::read(&|file| std::fs::read_to_string(src.join(file)).ok());
        let name = text(&package, "name");
        found.extend(modules.circular_imports().iter().map(|line| format!("{name}: {line}")));
    }
    assert!(found.is_empty(), "move what these share to a file of its own: {found:#?}");
}

#[test]
fn crates_import_one_way() {
    for package in packages() {
        let name = text(&package, "name");
        let after = |chain: &'static [&str]| chain.iter().skip_while(|&&it| it != name).skip(1);
        let allowed: Vec<&str> = CHAINS.into_iter().flat_map(after).copied().collect();
        // A test may set a node against a coordinator.
        let dependencies = package["dependencies"].as_array().unwrap().iter();
        for own in dependencies.filter(|it| it["path"].is_string() && it["kind"] != "dev") {
            assert!(allowed.contains(&text(own, "name")), "{name} imports {}", own["name"]);
        }
    }
}

/// The socket, web and plot crates among those that `package` needs when it is built alone.
fn socket_web_and_plot_crates(package: &str) -> Vec<String> {
    let tree = cargo(&format!("tree -p {package} -e normal --prefix none --format {{p}},{{f}},"));
    let barred = |line: &str| {
        let name = line.split(' ').next()?;
        let listed = ["tokio", "socket2", "mio", "axum", "hyper", "plotters", "nix"];
        (listed.contains(&name) || name == "rustix" && line.contains(",net,")).then(|| name.into())
    };
    tree.lines().filter_map(barred).collect()
}

#[test]
fn the_simulator_needs_no_socket_web_or_plot_crate() {
    assert_eq!(socket_web_and_plot_crates("slotmesh-sim"), [""; 0]);
    let of_a_node = socket_web_and_plot_crates("slotmesh-node");
    assert!(["socket2", "rustix"].iter().all(|it| of_a_node.contains(&it.to_string())));
}

/// In a crate where `a` imports `b`, `b` imports `c`, and `c` is as given.
fn circle_closed_by(c: &str) -> Vec<String> {
    let files = [
        ("lib.rs", "mod a; mod b; mod c; pub use a::{Inner as Renamed}; pub struct Root;"),
        ("a/mod.rs", "mod part; pub use part::Inner; pub struct A;"),
        ("a/part.rs", "use super::A; use crate::b::B; pub struct Inner;"),
        ("b.rs", "pub struct B(super::c::C);"),
        ("c.rs", c),
    ];
    let source = |file: &str| Some(files.iter().find(|(name, _)| *name == file)?.1.to_owned());
    Crate::read(&source).circular_imports()
}

#[test]
fn a_circle_is_found_however_the_import_is_written() {
    for c in [
        "use crate::a::Inner;",
        "use super::{Root, a::{Inner as Other}};",
        "use crate::Renamed;",
        "use super::*; struct C(Renamed);",
        "use crate as root; struct C(root::Renamed);",
        "fn f() { println!(\"{}\", crate::a::Inner::new()); }",
    ] {
        let expected = ["a::part imports b", "b imports c", "c imports a::part"];
        assert_eq!(circle_closed_by(c), expected, "{c}");
    }
}

#[test]
fn a_circle_is_found_among_the_parts_of_a_module() {
    let found = circle_closed_by("mod x { use super::y::Y; } mod y { use super::x::{self}; }");
    assert_eq!(found, ["c::x imports c::y", "c::y imports c::x"]);
}

#[test]
fn a_parent_a_comment_and_a_string_close_no_circle() {
    for c in [
        "use crate::Root;",
        "/// [`crate::a::A`]\nstruct C; // use crate::a;",
        "const C: &str = \"crate::a::A\";",
        "use super::*; fn f(a: Root) {}",
    ] {
        assert_eq!(circle_closed_by(c), [""; 0], "{c}");
    }
}
