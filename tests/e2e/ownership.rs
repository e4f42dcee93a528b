//! Slotmesh replaces or deletes only what it wrote, and only while that is unchanged.

use crate::product::Desk;
use crate::running::{signal, until};
use rustix::process::Signal;
use std::collections::BTreeMap;
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

const RUN: &str = "sim lab.toml --trace --out out";
const RUN_FILES: [&str; 6] =
    ["result.json", "cycles.csv", "changes.csv", "report.html", "states.csv", "collisions.csv"];
const SWEEP: &str = "sweep lab.edges --vary link.loss=0,0.2 --seeds 2 --plot throughput --out out";
const SWEEP_FILES: [&str; 4] = ["runs.csv", "summary.csv", "throughput.svg", "sweep.journal"];

fn lab() -> Desk {
    let desk = Desk::new();
    fs::create_dir(desk.path("out")).unwrap();
    desk.write("lab.edges", "a b\nb c\nc d\n");
    desk.write("lab.toml", "topology.file = 'lab.edges'\nevents = [{ cycle = 5, leave = 'a' }]");
    desk
}

/// With `out` as a release wrote it. `stored` is a folder below `tests`.
fn released(stored: &str) -> Desk {
    let desk = lab();
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(stored).read_dir().unwrap()
    {
        let file = file.unwrap();
        fs::copy(file.path(), desk.path("out").join(file.file_name())).unwrap();
    }
    desk
}

fn contents(desk: &Desk) -> BTreeMap<PathBuf, Option<Vec<u8>>> {
    let files = desk.path("out").read_dir().unwrap().map(|file| file.unwrap().path());
    files.map(|file| (file.clone(), file.is_file().then(|| fs::read(file).unwrap()))).collect()
}

#[track_caller]
fn assert_refused(desk: &Desk, command: &str, name: &str) {
    let before = contents(desk);
    assert_eq!(desk.run(command).expect(2).says(&[name, "would be lost"]).stdout, "");
    assert!(contents(desk) == before, "{name}");
}

fn each_name() -> impl Iterator<Item = (&'static str, &'static str)> {
    RUN_FILES.map(|name| (RUN, name)).into_iter().chain(SWEEP_FILES.map(|name| (SWEEP, name)))
}

/// The path at the end of an error.
fn kept_at(stderr: &str) -> &str {
    stderr.trim_end().rsplit(' ').next().unwrap()
}

#[test]
fn a_users_file_link_or_folder_is_refused_under_every_name() {
    for (command, name) in each_name().chain([(RUN, ".slotmesh-run"), (SWEEP, ".slotmesh-sweep")]) {
        let (desk, path) = (lab(), format!("out/{name}"));
        assert_refused(desk.write(&path, "abc\n"), command, name);
        fs::remove_file(desk.path(&path)).unwrap();
        symlink("../nowhere", desk.path(&path)).unwrap();
        assert_refused(&desk, command, name);
        assert!(!desk.path("nowhere").exists());
        fs::remove_file(desk.path(&path)).unwrap();
        fs::create_dir(desk.path(&path)).unwrap();
        assert_refused(&desk, command, name);
    }
}

#[test]
fn a_result_that_the_user_redirected_is_the_users() {
    let desk = lab();
    desk.write("out/result.json", desk.run("sim lab.toml --json").stdout);
    assert_refused(&desk, RUN, "result.json");
}

#[test]
fn a_file_with_a_note_added_is_refused_in_new_and_released_folders() {
    for (command, name) in each_name() {
        let fresh = lab();
        fresh.run(command).expect(0);
        let old = released(if command == RUN { "released/run" } else { "released/sweep" });
        for desk in [fresh, old] {
            let path = format!("out/{name}");
            let text = desk.read(&path);
            assert_refused(desk.write(&path, text.clone() + "my note\n"), command, name);
            desk.write(&path, text).run(command).expect(0);
        }
    }
}

#[test]
fn an_edit_inside_a_released_file_is_found() {
    for (command, name, old, new) in [
        (RUN, "result.json", "\"seed\"", "\"note\": 1,\n  \"seed\""),
        (RUN, "result.json", "\"channel\": 0", "\"channel\": 1"),
        (RUN, "cycles.csv", "\n2,4,", "\n2,5,"),
        (RUN, "cycles.csv", "\n2,", "\r\n2,"),
        (RUN, "changes.csv", "\n4,", "\n5,"),
        (RUN, "states.csv", "\n2,a,", "\n1,a,"),
        (RUN, "collisions.csv", "\n1,", "\n99,"),
        (RUN, "report.html", "<main>", "<main><p>Mine"),
        (RUN, "report.html", "<h2>Result", "<h2>My result"),
        (SWEEP, "runs.csv", ",4,5,", ",4,6,"),
        (SWEEP, "summary.csv", "link_count,2,5.0", "link_count,2,6.0"),
        (SWEEP, "throughput.svg", "<rect", "<g/>\n<rect"),
    ] {
        let desk = released(if command == RUN { "released/run" } else { "released/sweep" });
        let (path, text) = (format!("out/{name}"), desk.read(&format!("out/{name}")));
        assert!(text.contains(old), "{name}: {old}");
        assert_refused(desk.write(&path, text.replacen(old, new, 1)), command, name);
    }
}

#[test]
fn a_released_folder_is_replaced_but_for_its_input() {
    for stored in ["released/run", "fixtures/format-1/vote", "fixtures/format-1/claim"] {
        let desk = released(stored);
        let input = fs::read(desk.path("out/input-lab.edges")).ok();
        let result = desk.json("sim lab.edges --out out");
        assert_eq!(desk.read_json("out/result.json"), result);
        assert_eq!(desk.json("sim out/scenario.toml"), result);
        for stale in ["changes.csv", "states.csv", "collisions.csv"] {
            assert!(!desk.path("out").join(stale).exists(), "{stale}");
        }
        assert!(input.is_none_or(|it| it == desk.read("out/input-lab.edges").as_bytes()));
    }
}

#[test]
fn an_input_copy_is_replaced_only_if_it_is_unchanged_and_no_scenario_needs_it() {
    let desk = lab();
    let run = |edges: &str| {
        let result = desk.write("lab.edges", edges).json("sim lab.edges --out out");
        assert_eq!(desk.json("sim out/scenario.toml"), result);
    };
    desk.json("sim --out out");
    desk.write("out/input-lab.edges", "x y");
    // Even the same bytes do not make it slotmesh's.
    ["x y", "a b", "a c"].into_iter().for_each(run);
    assert_eq!(
        [desk.read("out/input-lab.edges"), desk.read("out/input-2-lab.edges")],
        ["x y", "a c"]
    );
    desk.write("out/input-2-lab.edges", "a c # mine");
    run("a d");
    desk.write("out/kept.toml", desk.read("out/scenario.toml"));
    run("a e");
    assert_eq!(desk.read("out/input-2-lab.edges"), "a c # mine");
    assert_eq!(desk.read("out/input-3-lab.edges"), "a d");
}

#[test]
fn an_edited_file_that_is_not_in_the_way_stays() {
    for (first, name, second) in [
        (RUN, "out/states.csv", "sim --out out"),
        (SWEEP, "out/throughput.svg", "sweep lab.edges --seeds 1 --out out"),
    ] {
        let desk = lab();
        desk.run(first).expect(0);
        let edited = desk.read(name) + "\n";
        desk.write(name, &edited).run(second).expect(0);
        assert_eq!(desk.read(name), edited);
    }
}

#[test]
fn a_file_that_comes_or_changes_during_the_run_costs_neither_itself_nor_the_result() {
    for name in ["out/changes.csv", "out/cycles.csv", "out/.slotmesh-run"] {
        let desk = lab();
        let earlier = desk.json("sim --out out");
        let run = desk.start("run lab.toml --full --cycles 99999 --pace 5ms --json --out out");
        desk.await_status(|status| status["cycle"].as_u64() > Some(60));
        desk.write(name, "mine").run("ctl stop").expect(0);
        let ran = run.finish().expect(1).says(&[&name[4..], "the new files are in"]);
        assert_eq!((desk.read(name), desk.read_json("out/result.json")), ("mine".into(), earlier));
        let kept = kept_at(&ran.stderr);
        assert_eq!(desk.read_json(&format!("{kept}/result.json")), ran.json());
        // Without its manifest the earlier scenario counts as the user's.
        let scenario = if name.ends_with("-run") { "scenario.repeat" } else { "scenario" };
        let repeated = desk.json(&format!("sim {kept}/{scenario}.toml"));
        assert_eq!(repeated["fingerprint"], ran.json()["fingerprint"]);
    }
}

#[test]
fn a_table_saved_during_a_sweep_is_kept() {
    let desk = lab();
    let sweep = desk.start(&format!("{SWEEP} --full --cycles 2000000000 --jobs 1"));
    until("the table is there", || desk.path("out/runs.csv").exists().then_some(()));
    desk.write("out/runs.csv", "mine");
    signal(sweep.pid(), Signal::INT);
    let ran = sweep.finish().expect(1).says(&["runs.csv", "the new files are in"]);
    assert_eq!(desk.read("out/runs.csv"), "mine");
    assert!(desk.read(&format!("{}/runs.csv", kept_at(&ran.stderr))).starts_with("link.loss,seed"));
}

#[test]
fn a_capture_of_another_tool_or_one_that_comes_during_the_run_is_kept() {
    let desk = lab();
    desk.json("sim lab.edges --pcap own.pcapng");
    let mut other = fs::read(desk.path("own.pcapng")).unwrap();
    let last = other.windows(4).rposition(|four| four == b"SMSH").unwrap();
    other[last] = b'x';
    for bytes in [other, 0xa1b2_c3d4_u32.to_le_bytes().repeat(6)] {
        desk.write("other", &bytes).run("sim lab.edges --pcap other").expect(2).says(&["--pcap"]);
        assert_eq!(fs::read(desk.path("other")).unwrap(), bytes);
    }

    let run = desk.start("run lab.edges --full --cycles 99999 --pace 5ms --pcap own.pcapng");
    desk.await_status(|status| status["cycle"].as_u64() > Some(2));
    desk.write("own.pcapng", "mine").run("ctl stop").expect(0);
    let ran = run.finish().expect(1).says(&["the new capture is"]);
    assert_eq!(desk.read("own.pcapng"), "mine");
    assert!(fs::read(kept_at(&ran.stderr)).unwrap().windows(4).any(|four| four == b"SMSH"));
}

#[test]
fn the_manifests_of_release_0_2_0_vouch_for_its_files() {
    for (stored, command, other_evidence, manifest) in [
        ("fixtures/format-1/radio-flows", RUN, "scenario.toml", ".slotmesh-run"),
        ("released/sweep-0.2.0", SWEEP, "sweep.journal", ".slotmesh-sweep"),
    ] {
        for (removed, status) in [(&[other_evidence][..], 0), (&[other_evidence, manifest], 2)] {
            let desk = released(stored);
            removed.iter().for_each(|name| fs::remove_file(desk.path("out").join(name)).unwrap());
            desk.run(command).expect(status);
        }
    }
}
