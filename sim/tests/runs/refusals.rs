//! Scenarios that are refused, with the line and the cause, and those that must survive saving.

use crate::seeded;
use proptest::prelude::*;
use slotmesh_sim::plan::Plan;
use slotmesh_sim::scenario::{Change, Scenario};

const LINE: &str = "[topology]\nlinks = [['alpha', 'b'], ['b', 'c']]\n";

#[track_caller]
fn refused(toml: &str, line: usize, cause: &str) {
    let error = Scenario::parse(toml).and_then(Plan::new).unwrap_err();
    assert!(error.line == Some(line) && error.cause.contains(cause), "{error}");
}

#[test]
fn an_unknown_key_gets_the_near_one() {
    refused("sead = 1", 1, "unknown key `sead`; did you mean `seed`?");
    refused("[protocol]\n\ngama = 1.1", 3, "did you mean `gamma`?");
    refused("seed = 1\ngamma = 1.1", 2, "did you mean `protocol.gamma`?");
    refused("[topology]\npoisson = { densty = 1 }", 2, "did you mean `density`?");
    refused("[protocol]\nname = 'vot'", 2, "unknown name `vot`; did you mean `vote`?");
    refused("[protocol]\nresolution = 'fine'", 2, "use one of adaptive, lower, upper, clique");
    refused("[[events]]\ncycle = 1\nlinkup = ['a', 'b']", 3, "did you mean `link_up`?");
    refused("[[events]]\ncylce = 1\nleave = 'a'", 1, "did you mean `cycle`?");
    refused(
        "[[events]]\ncycle = 1\njoin = { station = 'a', peer = [] }",
        3,
        "did you mean `peers`?",
    );
}

#[test]
fn a_value_out_of_range_gets_the_range() {
    refused(
        "[protocol]\nchannels = 0",
        2,
        "0 is out of range; give a whole number from 1 to 64\n    channels = 0",
    );
    refused("[protocol]\nchannels = 1.5", 2, "whole number");
    refused("[protocol]\ngamma = 0.5", 2, "from 1 to 1000");
    refused("[protocol]\nepsilon = nan", 2, "NaN is out of range");
    refused("[protocol]\nmemory = 0", 2, "from 1 to 100000");
    refused("[protocol]\nmemory = 'long'", 2, "\"auto\" or a whole number");
    refused("[link]\nloss = -0.1", 2, "from 0 to 1");
    refused("cycles = 0", 1, "out of range");
    refused("cycle_time = '50'", 1, "such as 50ms");
    refused("[topology]\npoisson.dimensions = 3", 2, "from 1 to 2");
    refused("[[events]]\ncycle = 0\nheal = true", 2, "out of range");
    refused("[[events]]\ncycle = 2\nloss = 2", 3, "from 0 to 1");
    refused("[[events]]\ncycle = 2\nloss = inf", 3, "number");
    refused("seed = 1\nformat = 2\nnovelty = true", 2, "newer than this slotmesh");
}

#[test]
fn a_network_must_be_one_and_not_empty_or_vast() {
    refused("seed = 1\n[topology]", 2, "no network");
    refused("[topology]\nring.stations = 3\nstar.leaves = 3", 1, "only one of");
    refused("[topology]\nlinks = []", 1, "empty");
    refused("[topology]\npoisson.density = 0", 1, "empty");
    refused("[topology]\npoisson = { side = 1e6, density = 1e6 }", 1, "limit");
    refused("[topology]\ngrid = { rows = 5000000, columns = 5000000 }", 1, "limit");
    refused("[topology]\nline.stations = 100000\nrange = 1e9", 1, "limit");
}

#[test]
fn an_event_is_rehearsed_at_load() {
    let event =
        |event: &str, cause| refused(&format!("{LINE}[[events]]\ncycle = 9\n{event}"), 5, cause);
    event("leave = 'alpa'", "there is no station `alpa`; did you mean `alpha`?");
    event("link_up = ['b', 'z']", "no station `z`");
    event("link_down = ['b', 'b']", "two stations");
    event("partition = ['b', 7]", "no station `7`");
    event("scramble = ['z']", "no station `z`");
    event("join = 'b'", "in the network already");
    event("join = 'z'", "needs `at` or `peers`");
    event("move = { station = 'b', to = [1, 1] }", "links are listed");
    event("receivers = { station = 'alpha', to = ['c'] }", "receiver `c` is not a peer of `alpha`");
    event("place = { station = 'b', slot = '0', channel = 1 }", "no channel 1");
    event("place = { station = 'b', slot = '012' }", "string of at most 16 bits");
    let twice =
        format!("{LINE}[[events]]\ncycle = 9\nleave = 'b'\n[[events]]\ncycle = 5\nleave = 'b'");
    refused(&twice, 5, "not in the network then");
    refused(&format!("{LINE}[[events]]\ncycle = 9"), 3, "changes nothing");
    refused(&format!("{LINE}[[events]]\nleave = 'b'"), 3, "missing key `cycle`");
    refused(&format!("{LINE}[[events]]\ncycle = 9\nleave = 'b'\nheal = true"), 3, "one change");
    refused(&format!("{LINE}[traffic.receivers]\nb = []\nc = ['alpha']"), 5, "not a peer");
    refused(&format!("{LINE}[motion]\nspeed = 1"), 3, "need still positions");
}

#[test]
fn an_event_that_passes_a_limit_is_refused_at_load() {
    let star = "[topology]\nstar.leaves = 2000\n[[events]]\ncycle = 3\n";
    let join = format!("{star}join = {{ station = 'n', peers = [0] }}");
    refused(&join, 5, "limit of 2000 peers at station `0`");
    crate::plan(&format!("{join}\n[[events]]\ncycle = 3\nleave = 1"));
    crate::plan(&format!("cycles = 2\n{join}"));
}

#[test]
fn a_key_that_cannot_be_set_leaves_the_scenario_alone() {
    let mut scenario = Scenario::parse(LINE).unwrap();
    let before = scenario.to_toml().unwrap();
    for (bad, cause) in [
        ("protocol.gama=2", "did you mean `gamma`?"),
        ("protocol.gamma=0", "out of range"),
        ("protocol.gamma=nan", "finite"),
        ("seed.x=1", "no such key"),
        ("seed", "KEY=VALUE"),
    ] {
        assert!(scenario.assign(bad).unwrap_err().cause.contains(cause), "{bad}");
    }
    assert_eq!(scenario.to_toml().unwrap(), before);
}

const EVERYTHING: &str = r#"
seed = 9
cycle_time = "1s 500ms"
topology = { line = { stations = 4 }, range = 1.25 }
traffic = { multicast = 0.5, receivers = { 0 = [1] } }
motion = { speed = 0.1, min_speed = 0.05, pause = 2, until = 5 }
events = [
  { cycle = 2, link_up = [0, 2] }, { cycle = 2, link_down = [0, 2] },
  { cycle = 3, one_way_up = [0, 3] }, { cycle = 3, one_way_down = [0, 3] },
  { cycle = 4, join = { station = "a \"b\"\n=1", at = [1, 2], peers = [3] } },
  { cycle = 5, leave = 1 }, { cycle = 5, join = 1 }, { cycle = 6, move = { station = 2, to = [9] } },
  { cycle = 7, partition = [0] }, { cycle = 8, heal = true }, { cycle = 9, loss = 0.25 },
  { cycle = 9, receivers = { station = 2, to = [] } }, { cycle = 9, link_model = { delay = 1 } },
  { cycle = 9, link_loss = { from = 0, to = 1, loss = 1 } }, { cycle = 10, scramble = true },
  { cycle = 10, scramble = 0 }, { cycle = 10, scramble = [0, 2] },
  { cycle = 11, place = { station = 0, slot = "" } },
]
"#;

#[test]
fn every_event_survives_saving() {
    let scenario = Scenario::parse(EVERYTHING).unwrap();
    let saved = scenario.to_toml().unwrap();
    assert_eq!(Scenario::parse(&saved).unwrap().events, scenario.events);
    for event in &scenario.events {
        assert_eq!(Change::parse(&event.change.to_string()).as_ref(), Ok(&event.change));
    }
    assert_eq!(crate::sim(&saved), crate::sim(EVERYTHING));
}

proptest! {
    #![proptest_config(seeded(3_000))]

    #[test]
    fn a_mangled_scenario_runs_or_is_refused(
        at in 0..EVERYTHING.len() - 4,
        cut in 0..4_usize,
        patch in "[-0-9\\[\\]{}\",.= a-z\n]{0,3}|1e308|-1|é",
    ) {
        let toml = format!("cycles = 14{}{patch}{}", &EVERYTHING[..=at], &EVERYTHING[at + 1 + cut..]);
        match Scenario::parse(&toml).and_then(Plan::new) {
            Ok(plan) if plan.graph().station_count() > 100 => {}
            Ok(plan) => prop_assert!(slotmesh_sim::session::simulate(plan).unwrap().cycles <= 14),
            Err(error) => prop_assert!(error.line.is_some(), "{}", error),
        }
    }
}
