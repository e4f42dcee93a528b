//! What must hold of any valid scenario. `SLOTMESH_SCENARIOS=N` tries that many.

mod scenario;

use crate::engines::assert_same;
use crate::product::Desk;
use slotmesh_coordinator::outcome::{Ending, Outcome};
use slotmesh_coordinator::session::simulate;

fn sim(toml: &str) -> Outcome {
    simulate(scenario::plan(toml).unwrap()).unwrap()
}

#[test]
fn what_has_settled_stays_as_it_is() {
    let count = std::env::var("SLOTMESH_SCENARIOS").map_or(600, |count| count.parse().unwrap());
    let (mut settled, mut warned) = (0, 0);
    for toml in (0..count).map(scenario::draw) {
        let plan = scenario::plan(&toml).unwrap();
        if !plan.warnings().is_empty() {
            warned += 1;
            continue;
        }
        let first = simulate(plan).unwrap();
        if first.ending == Ending::Settled {
            settled += 1;
            let later = sim(&format!("full = true\ncycles = {}\n{toml}", first.cycles + 1_500));
            let course = |it: &Outcome| (it.colliding, it.converged_at, it.convergence_time);
            assert_eq!(course(&later), course(&first), "{toml}");
        }
    }
    eprintln!("of {count} scenarios, {settled} settled and {warned} had a warning");
    assert!(settled > count * 2 / 3 && warned < count / 10, "{settled} and {warned}");
}

#[test]
fn processes_give_the_result_of_the_simulation() {
    for seed in 0..24 {
        let (desk, toml) = (Desk::new(), scenario::draw(seed));
        let flows =
            ["", "flows = [{ to = 0, rate = 20, stop = 99 }, { rate = 3 }]\ndata.retries = 1\n"];
        desk.write("it.toml", flows[usize::from(seed % 3 == 0)].to_owned() + &toml);
        let transport = ["multicast", "unicast"][seed as usize % 2];
        let run = desk.run(&format!("run it.toml --cycles 250 --json --transport {transport}"));
        let sim = desk.run("sim it.toml --cycles 250 --json");
        assert_eq!(run.status, sim.status, "{toml}{}", run.stderr);
        assert_same(run.json(), &sim.json());
    }
}
