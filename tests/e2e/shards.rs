//! `slotmesh sweep --shard`.

use crate::product::{BINARY, Desk, Ran};
use crate::running::{signal, until};
use crate::sweep::{assert_same, column};
use rustix::process::Signal;
use std::collections::HashSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Twelve runs.
const SWEEP: &str = "sweep --vary topology.ring.stations=4,9 --vary link.loss=0,0.1 --seeds 3";

/// Those of the shards in `out`.
pub fn journals(desk: &Desk, out: &str) -> Vec<PathBuf> {
    let files = desk.path(out).join("sweep.shards").read_dir().into_iter().flatten();
    files.map(|file| file.unwrap().path()).collect()
}

/// The key of each whole line in them.
pub fn entries(desk: &Desk, out: &str) -> Vec<String> {
    let texts: Vec<_> =
        journals(desk, out).iter().map(|it| fs::read_to_string(it).unwrap()).collect();
    let lines = texts.iter().flat_map(|text| text.split_inclusive('\n'));
    lines.filter(|it| it.ends_with('\n')).map(|it| it.split(' ').nth(1).unwrap().into()).collect()
}

/// The command `line` must have so many `runs`, and find so many of them done.
#[track_caller]
fn assert_resumes(desk: &Desk, line: &str, runs: usize, resumed: usize) -> Ran {
    let ran = desk.run(line).expect(0);
    assert!(ran.stdout.contains(&format!(" {runs} ({resumed} resumed)")), "{}", ran.stdout);
    ran
}

/// The last command must find `resumed` runs in `out`, and give an unsharded sweep's files.
#[track_caller]
fn assert_completes(desk: &Desk, resumed: usize) -> Ran {
    let ran = assert_resumes(desk, &format!("{SWEEP} --out out"), 12, resumed);
    desk.run(&format!("{SWEEP} --out whole")).expect(0);
    assert_same(desk, "whole", "out");
    ran
}

fn shard(part: &str) -> String {
    format!("{SWEEP} --out out --shard {part}")
}

/// With a copy of a folder below `tests` as `out`.
fn stored(folder: &str) -> Desk {
    let (desk, from) = (Desk::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests"));
    let copy = Command::new("cp").arg("-R").args([from.join(folder), desk.path("out")]).output();
    Ran::from(copy.unwrap()).expect(0);
    desk
}

#[test]
fn shards_at_once_do_each_run_once_and_leave_the_tables_to_the_last_command() {
    let desk = Desk::new();
    for running in ["0/3", "1/3", "2/3"].map(|part| desk.start(&shard(part))) {
        assert!(running.finish().expect(0).stdout.contains(" 4 (0 resumed)"));
    }
    assert_eq!(desk.path("out").read_dir().unwrap().count(), 1);
    for journal in journals(&desk, "out") {
        let text = fs::read_to_string(journal).unwrap();
        let large = text.lines().filter(|line| line.split(',').nth(1) == Some("9"));
        assert_eq!(large.count(), 2, "{text}");
    }
    assert_resumes(&desk, &shard("1/3"), 4, 4);
    assert_completes(&desk, 12);
    assert_eq!((journals(&desk, "out").len(), entries(&desk, "out").len()), (3, 12));
}

#[test]
fn a_shard_that_runs_twice_at_once_doubles_no_row() {
    let desk = Desk::new();
    for running in [(); 3].map(|()| desk.start(&shard("0/2"))) {
        running.finish().expect(0);
    }
    // Whether or not those overlapped.
    fs::copy(&journals(&desk, "out")[0], desk.path("out/sweep.shards/twin.journal")).unwrap();
    assert_completes(&desk, 6);
    assert_eq!(desk.read("out/sweep.journal"), "");
    assert_resumes(&desk, &shard("1/2"), 6, 6);
}

#[test]
fn a_shard_that_dies_in_the_middle_of_a_line_keeps_the_lines_before() {
    let desk = Desk::new();
    // The kernel cuts the write short at this size, and kills the writer.
    let mut limited = Command::new("prlimit");
    limited.args(["--fsize=1500", "--core=0", BINARY]).args(shard("0/2").split(' '));
    assert_eq!(limited.current_dir(desk.path("")).output().unwrap().status.code(), None);
    let (torn, kept) = (journals(&desk, "out").remove(0), entries(&desk, "out").len());
    assert!(fs::metadata(torn).unwrap().len() == 1500 && (1..6).contains(&kept), "{kept}");
    assert_resumes(&desk, &shard("0/2"), 6, kept);
    assert_eq!(entries(&desk, "out").len(), 6);
    assert_completes(&desk, 6);
}

#[test]
fn a_live_shard_holds_nobody_up_and_a_signal_costs_only_the_run_under_way() {
    for (sent, status) in [(Signal::TERM, Some(1)), (Signal::KILL, None)] {
        let (desk, sweep) =
            (Desk::new(), "sweep --full --seeds 2 --jobs 2 --out out --vary cycles=9");
        let live = desk.start(&format!("{sweep},2000000000 --shard 0/2"));
        until("the short run is done", || entries(&desk, "out").pop());
        assert_resumes(&desk, sweep, 2, 1);
        signal(live.pid(), sent);
        let ran = live.finish();
        assert_eq!(ran.status, status);
        assert!(status.is_none() || ran.stderr.contains("stopped after 1 of 2 runs"), "{ran:?}");
        assert_resumes(&desk, sweep, 2, 2);
    }
}

#[test]
fn a_shard_starts_while_the_last_command_holds_the_folder() {
    let desk = Desk::new();
    let _last = desk.start("sweep --full --cycles 2000000000 --seeds 1 --jobs 1 --out out");
    until("the table is there", || desk.path("out/runs.csv").exists().then_some(()));
    assert_resumes(&desk, &shard("0/2"), 6, 0);
}

#[test]
fn another_number_of_shards_repeats_no_run_even_if_it_exceeds_the_runs() {
    let desk = Desk::new();
    assert_resumes(&desk, &shard("12/13"), 0, 0);
    assert_resumes(&desk, &shard("99999999999/100000000000"), 0, 0);
    for part in ["1/5", "3/13", "0/2", "1/2"] {
        desk.run(&shard(part)).expect(0);
    }
    let keys = entries(&desk, "out");
    assert_eq!((keys.len(), keys.iter().collect::<HashSet<_>>().len()), (12, 12));
    assert_completes(&desk, 12);
}

#[test]
fn runs_with_other_settings_are_named_and_kept_but_not_used() {
    let desk = Desk::new();
    let other = shard("0/2 --channels 2");
    assert_resumes(&desk, &other, 6, 0);
    assert_resumes(&desk, &shard("1/2"), 6, 0);
    assert_completes(&desk, 6).says(&["6 stored runs have other settings"]);
    assert_resumes(&desk, &other, 6, 6);
}

#[test]
fn a_users_files_stay_as_they_are() {
    let desk = Desk::new();
    fs::create_dir(desk.path("out")).unwrap();
    desk.write("out/sweep.shards", "mine").run(&shard("0/2")).expect(2).says(&["sweep.shards"]);
    fs::rename(desk.path("out/sweep.shards"), desk.path("out/runs.csv")).unwrap();
    std::os::unix::fs::symlink("..", desk.path("out/sweep.shards")).unwrap();
    desk.run(&shard("0/2")).expect(2).says(&["sweep.shards"]);
    fs::remove_file(desk.path("out/sweep.shards")).unwrap();

    assert_resumes(&desk, &shard("0/2"), 6, 0).says(&["warning: ", "runs.csv"]);
    desk.run(&format!("{SWEEP} --out out")).expect(2).says(&["runs.csv", "would be lost"]);
    fs::rename(desk.path("out/runs.csv"), desk.path("out/sweep.shards/my.journal")).unwrap();
    fs::create_dir(desk.path("out/sweep.shards/folder.journal")).unwrap();
    assert_completes(&desk, 6).says(&["cannot read", "folder.journal"]);
    assert_eq!(desk.read("out/sweep.shards/my.journal"), "mine");
}

#[test]
fn a_bad_shard_is_refused_before_anything_starts() {
    let desk = Desk::new();
    for part in ["2", "1/", "/2", "a/b", "-1/2", "0.5/2", "0/2/3", "0/99999999999999999999"] {
        desk.run(&shard(part)).expect(2).says(&["--shard", "write I/N"]);
    }
    desk.run(&shard("0/0")).expect(2).says(&["1 or more"]);
    desk.run(&shard("4/4")).expect(2).says(&["counts from 0", "3/4"]);
    desk.run(&shard("0/2 --plot thruput")).expect(2).says(&["did you mean `throughput`"]);
    assert!(!desk.path("out").exists());
}

#[test]
fn a_folder_of_release_0_1_0_keeps_its_files_until_the_same_runs_are_done_again() {
    let desk = stored("released/sweep");
    let files = ["out/sweep.journal", "out/runs.csv", "out/summary.csv", "out/throughput.svg"];
    let before = files.map(|name| desk.read(name));
    desk.write("lab.edges", include_str!("../released/run/input-lab.edges"));
    let sweep = "sweep lab.edges --vary link.loss=0,0.1 --seeds 2 --out out";
    assert_eq!(assert_resumes(&desk, &format!("{sweep} --shard 0/2"), 2, 0).stderr, "");
    assert_eq!(files.map(|name| desk.read(name)), before);
    let mut stopped = desk.start(&format!("{sweep} --full --cycles 2000000000"));
    stopped.says("the earlier tables and plots stay");
    signal(stopped.pid(), Signal::TERM);
    stopped.finish().expect(1);
    assert_eq!(files.map(|name| desk.read(name)), before);
    assert_resumes(&desk, sweep, 4, 2).says(&["4 stored runs", "another build"]);
    assert_eq!(desk.read(files[0]), before[0]);
    for name in before[1].lines().next().unwrap().split(',') {
        assert_eq!(column(&desk.read(files[1]), name), column(&before[1], name), "{name}");
    }
}

/// The stored folder has no manifest, so only rows that are read from its shards can vouch for
/// its tables.
#[test]
fn stored_shard_journals_open() {
    let sweep = "sweep out/scenario.toml --vary link.loss=0,0.1 --seeds 2 --out out";
    let desk = stored("fixtures/shards-1/ring");
    let before = desk.read("out/runs.csv");
    desk.run(sweep).expect(0);
    assert_eq!(column(&desk.read("out/runs.csv"), "fingerprint"), column(&before, "fingerprint"));

    let desk = stored("fixtures/shards-1/ring");
    fs::remove_file(&journals(&desk, "out")[0]).unwrap();
    desk.run(sweep).expect(2).says(&["runs.csv", "would be lost"]);
}
