//! Steering a run from outside.

use crate::product::Desk;
use crate::running::assert_sim_repeats;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("line.toml", "topology.line.stations = 6");
    desk
}

#[test]
fn live_changes_take_effect_at_a_boundary_and_are_saved() {
    let desk = desk();
    let run = desk.start("run line.toml --paused --out out");
    assert_eq!(desk.await_status(|_| true)["cycle"], 1);
    let steps = [
        ("link-up 0 5", 6, 6),
        ("link_down 2 3", 6, 5),
        ("one-way-down 0 1", 6, 4),
        ("one-way-up 0 1", 6, 5),
        ("join -1 --at -1,0 --peers 3", 7, 7),
        ("move 4 -9 0.5", 7, 5),
        ("leave 5", 6, 4),
        ("partition 0 1", 6, 2),
        ("heal", 6, 4),
        ("receivers 1 0", 6, 4),
        ("loss 0.1", 6, 4),
        ("link-loss -1 3 0.2", 6, 4),
        ("scramble", 6, 4),
        ("event link_model={delay=0.6}", 6, 4),
    ];
    for (cycle, (change, stations, links)) in (2..).step_by(3).zip(steps) {
        let said = desk.run(&format!("ctl {change}")).expect(0).stdout;
        assert!(said.starts_with(&format!("from cycle {cycle}: ")), "{said}");
        let status = desk.json("ctl step 3");
        let found = ["cycle", "stations", "links"].map(|key| status[key].as_u64().unwrap());
        assert_eq!(found, [cycle + 2, stations, links], "{change}");
    }
    desk.run("ctl resume").expect(0);
    run.finish().expect(0);
    assert_eq!(assert_sim_repeats(&desk)["changes"].as_array().unwrap().len(), steps.len());
}

#[test]
fn a_bad_command_gets_an_error_and_leaves_the_run_unharmed() {
    let desk = desk();
    let run = desk.start("run line.toml --paused --json");
    desk.await_status(|_| true);
    for (bad, cause) in [
        ("leave nobody", "no station `nobody`"),
        ("link-up 1 1", "two stations"),
        ("join 1", "already"),
        ("join x --at 1,1 --peers 0 nobody", "no station `nobody`"),
        ("scramble 0 nobody", "no station `nobody`"),
        ("receivers 0 5", "not a peer"),
        ("loss 1.5", "from 0 to 1"),
        ("move 0 nan", "invalid type"),
        ("event explode=true", "unknown name `explode`"),
        ("event #", "one change"),
        ("explode", "unrecognized subcommand"),
    ] {
        desk.run(&format!("ctl {bad}")).expect(2).says(&[cause]);
    }
    desk.run("ctl resume").expect(0);
    assert_eq!(
        run.finish().expect(0).json()["fingerprint"],
        desk.json("sim line.toml")["fingerprint"]
    );
}

#[test]
fn a_run_that_is_stopped_or_held_open_is_repeated_to_the_same_cycle() {
    for (steps, status) in [(0, 3), (400, 0)] {
        let desk = desk();
        let run = desk.start("run line.toml --paused --out out");
        desk.await_status(|_| true);
        desk.run(&format!("ctl step {steps}")).expect(0);
        desk.run("ctl leave 0").expect(0);
        desk.run("ctl stop").expect(0);
        run.finish().expect(status);
        let result = assert_sim_repeats(&desk);
        assert_eq!((&result["cycles"], &result["station_count"]), (&(steps + 1).into(), &6.into()));
    }
}

#[test]
fn several_runs_are_told_apart_by_process_id() {
    let desk = desk();
    let runs = ["run line.toml --paused", "run --paused"].map(|line| desk.start(line));
    for (run, stations) in runs.iter().zip([6, 44]) {
        let line = format!("ctl --pid {} status --json", run.pid());
        let ran = crate::running::until("it answers", || {
            Some(desk.run(&line)).filter(|ran| ran.status == Some(0))
        });
        assert_eq!(ran.json()["stations"], stations);
    }
    desk.run("ctl stop").expect(2).says(&["--pid", &runs[0].pid().to_string()]);
}
