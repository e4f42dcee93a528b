//! The whole slotmesh command line, with `--protocol nama` in it.

mod nama;

fn main() -> std::process::ExitCode {
    slotmesh::main(&slotmesh::Protocols::default().with::<nama::Nama>())
}
