//! The physical radio: its budget, the judge under it, and the protocols.

mod budget;
mod claim;
mod judge;

use slotmesh_sim::outcome::Outcome;
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::session;

fn plan(toml: &str) -> Plan {
    Plan::new(Scenario::parse(toml).unwrap()).unwrap()
}

fn sim(toml: &str) -> Outcome {
    session::simulate(plan(toml)).unwrap()
}

/// The plan of `toml` on a topology file with this content. `topology` has further keys of that table.
fn plan_on(
    name: &str,
    content: &str,
    topology: &str,
    toml: &str,
) -> Result<Plan, slotmesh_sim::error::InputError> {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join(name);
    std::fs::write(&file, content).unwrap();
    Scenario::parse(&format!("{toml}\n[topology]\nfile = {file:?}\n{topology}")).and_then(Plan::new)
}
