//! The `slotmesh` command.

#[global_allocator]
static ALLOCATOR: slotmesh::Allocator = slotmesh::Allocator;

fn main() -> std::process::ExitCode {
    slotmesh::main(&Default::default())
}
