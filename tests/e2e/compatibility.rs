//! What earlier releases stored. A new format adds a folder under `tests/fixtures`, and the files
//! in the old folders never change.

use crate::product::Desk;
use serde_json::Value;
use slotmesh_coordinator::outcome::Outcome;
use std::path::{Path, PathBuf};

fn stored_runs() -> Vec<PathBuf> {
    let children = |folder: &Path| folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures");
    let runs: Vec<PathBuf> = children(&fixtures).flat_map(|format| children(&format)).collect();
    assert!(runs.len() >= 2);
    runs
}

/// Everything in `old` is in `new`, which may have more fields.
#[track_caller]
fn assert_kept(old: &Value, new: &Value) {
    match (old, new) {
        (Value::Object(old), _) => old.iter().for_each(|(key, old)| assert_kept(old, &new[key])),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
            old.iter().zip(new).for_each(|(old, new)| assert_kept(old, new));
        }
        _ => assert_eq!(old, new),
    }
}

#[test]
fn stored_results_open_whole_and_stored_scenarios_repeat_them() {
    for run in stored_runs() {
        let desk = Desk::new();
        std::os::unix::fs::symlink(&run, desk.path("stored")).unwrap();
        let stored = desk.read_json("stored/result.json");
        assert_kept(&stored, &serde_json::to_value(Outcome::open(&run).unwrap()).unwrap());
        assert_kept(&stored, &desk.json("sim stored/scenario.toml"));
        desk.run("check stored/scenario.toml stored/result.json").expect(0);
        let graphml = desk.run("export stored/result.json --format graphml").expect(0).stdout;
        assert_eq!(graphml.matches("<node ").count(), stored["stations"].as_array().unwrap().len());
    }
}
