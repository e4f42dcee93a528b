//! `slotmesh sweep`.

use crate::product::{Desk, example};
use rustix::process::{Pid, Signal, kill_process};
use std::process::Stdio;
use std::time::{Duration, Instant};

const FILES: [&str; 5] =
    ["runs.csv", "summary.csv", "throughput.svg", "converged_at.svg", "convergence_percentage.svg"];

/// Of a table without quoted cells.
pub fn column(csv: &str, name: &str) -> Vec<String> {
    let mut rows = csv.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let at = rows.next().unwrap().iter().position(|&it| it == name).expect(name);
    rows.map(|row| row[at].to_owned()).collect()
}

/// The two folders have the same tables and usual plots, byte for byte.
#[track_caller]
pub fn assert_same(desk: &Desk, a: &str, b: &str) {
    for file in FILES {
        assert_eq!(desk.read(&format!("{a}/{file}")), desk.read(&format!("{b}/{file}")), "{file}");
    }
}

#[test]
fn each_row_is_the_run_that_sim_gives_on_any_number_of_threads() {
    let desk = Desk::new();
    let sweep = "sweep --vary protocol.channels=1,2 --vary link.loss=0,0.1 --seeds 2 --seed 5";
    desk.run(&format!("{sweep} --jobs 1 --out one")).expect(0);
    desk.run(&format!("{sweep} --jobs 3 --out three")).expect(0);
    assert_same(&desk, "one", "three");
    let runs = desk.read("one/runs.csv");
    assert_eq!(column(&runs, "protocol.channels").concat(), "11112222");
    assert_eq!(column(&runs, "seed").concat(), "56565656");
    let single = desk.json("sim --channels 2 --loss 0.1 --seed 5");
    for (name, value) in single.as_object().unwrap().iter().filter(|(name, _)| *name != "format") {
        if value.is_number() || value.is_string() {
            assert_eq!(column(&runs, name)[6], value.to_string().trim_matches('"'), "{name}");
        }
    }
}

#[test]
fn a_file_gives_its_own_order_paths_baselines_and_plots() {
    let desk = Desk::new();
    std::fs::create_dir(desk.path("lab")).unwrap();
    desk.write("lab/=<a>.edges", "a b\nb c\nc d\n").write("lab/pair.edges", "a b\n");
    let file = r#"
        seeds = [3, 1]
        baselines = ["reclaim", "elimination"]
        scenario.events = [{ cycle = 50, scramble = true }]
        [vary]
        "topology.file" = ["=<a>.edges", "pair.edges"]
        cycles = [200, 300]
        [[plots]]
        name = "central"
        x = "topology.file"
        y = ["reclaim_throughput", "throughput"]
        only = { cycles = 200 }
        statistic = "median"
        log_y = true
    "#;
    let text = desk.write("lab/two.toml", file).run("sweep lab/two.toml").expect(0).stdout;
    assert!(text.contains("reclaim  elimination\n") && text.contains("0.500    0.375\n"), "{text}");
    let runs = desk.read("sweep-two/runs.csv");
    assert!(runs.starts_with("topology.file,scenario.cycles,seed,"), "{runs}");
    assert!(runs.contains("\n'=<a>.edges,200,3,4,3,"), "{runs}");
    assert_eq!(column(&runs, "reclaim_throughput")[3..5], ["0.5", "0.5"]);
    assert_eq!(column(&runs, "recovery_changes").concat(), "11111111");
    let summary = desk.read("sweep-two/summary.csv");
    assert!(summary.contains("\npair.edges,300,throughput,2,0.5,0.0,0.0,0.5,"), "{summary}");
    let plot = desk.read("sweep-two/central.svg");
    assert!(plot.contains("=&lt;a&gt;.edges") && plot.contains("Medians with quartiles"), "{plot}");
}

#[test]
fn a_stopped_sweep_resumes_to_the_same_files() {
    let desk = Desk::new();
    let sweep = "sweep --vary link.loss=0.1,0.2 --seeds 8 --full --cycles 400 --jobs 1 --out";
    desk.run(&format!("{sweep} whole")).expect(0);
    let lines = || {
        std::fs::read_to_string(desk.path("cut/sweep.journal")).map_or(0, |it| it.lines().count())
    };
    for (signal, status) in [(Signal::INT, Some(1)), (Signal::KILL, None)] {
        let (before, begun) = (lines(), Instant::now());
        let mut child =
            desk.command(&format!("{sweep} cut")).stderr(Stdio::null()).spawn().unwrap();
        while lines() == before && begun.elapsed() < Duration::from_secs(60) {
            std::thread::sleep(Duration::from_millis(1));
        }
        kill_process(Pid::from_child(&child), signal).unwrap();
        assert_eq!(child.wait().unwrap().code(), status);
    }
    let (journal, done) = (desk.read("cut/sweep.journal"), lines());
    desk.write("cut/sweep.journal", &journal[..journal.len() - 9]);
    let text = desk.run(&format!("{sweep} cut")).expect(0).stdout;
    assert!(text.contains(&format!("16 ({} resumed)", done - 1)), "{text}");
    assert_same(&desk, "whole", "cut");
    assert!(desk.run(&format!("{sweep} cut")).stdout.contains("16 (16 resumed)"));
}

#[test]
fn only_runs_that_still_hold_are_resumed() {
    let desk = Desk::new();
    let resumes = |options: &str, count: &str| {
        let text =
            desk.run(&format!("sweep lab.edges --seeds 2 --out out {options}")).expect(0).stdout;
        assert!(text.contains(&format!("({count} resumed)")), "{options}: {text}");
    };
    desk.write("lab.edges", "a b\nb c\n");
    resumes("--vary link.loss=0,0.1", "0");
    std::fs::copy(desk.path("out/throughput.svg"), desk.path("out/kept.svg")).unwrap();
    resumes("--vary link.loss=0.2,0.1 --plot fairness", "2");
    assert_eq!(column(&desk.read("out/runs.csv"), "link.loss"), ["0.2", "0.2", "0.1", "0.1"]);
    assert!(!desk.path("out/throughput.svg").exists() && desk.path("out/kept.svg").exists());
    resumes("--vary link.loss=0.2,0.1 --channels 2", "0");
    desk.write("lab.edges", "a b\nb c\nc d\n");
    resumes("--vary link.loss=0,0.1", "0");
    desk.write("out/sweep.journal", desk.read("out/sweep.journal").replace(",4,3,", ",9,3,"));
    resumes("--vary link.loss=0,0.1", "0");
    assert_eq!(column(&desk.read("out/runs.csv"), "station_count").concat(), "4444");
}

#[test]
fn bad_input_is_refused_by_name_before_anything_starts() {
    let desk = Desk::new();
    desk.write("lab.edges", "a b\nb c\n");
    for (options, parts) in [
        ("--vary protocol.gama=1,2", &["`protocol.gama`", "did you mean `gamma`"][..]),
        ("--vary protocol.channels=1,0", &["`protocol.channels`", "0 is out of range"]),
        ("--channels 0", &["--channels"]),
        ("--vary traffic.receivers.a=['b'],['c']", &["receiver `c` is not a peer of `a`"]),
        ("--vary link.loss=0,0.0", &["twice"]),
        ("--vary link.loss=", &["no values"]),
        ("--vary seed=1,2", &["--seeds"]),
        ("--vary link.loss=0,1 --seeds 999999999", &["100000 runs"]),
        ("--vary link.loss=0,1 --plot thruput", &["did you mean `throughput`"]),
        ("--baseline poisson_aloha", &["topology.poisson"]),
    ] {
        desk.run(&format!("sweep lab.edges --out out {options}")).expect(2).says(parts);
    }
    for (lines, parts) in [
        ("[vary]\nlink.los = [0]", &["bad.toml: line 3", "`loss`"][..]),
        ("[vary]\nlink.loss = 0.1", &["line 3", "needs a list"]),
        ("\ncycles = 5", &["line 3", "scenario.cycles"]),
        ("seedz = 3", &["line 2", "did you mean `seeds`"]),
        ("vary.link.loss = [0]\n[[plots]]\ny = 'seed'\nname = '../up'", &["line 3", "`../up`"]),
    ] {
        desk.write("bad.toml", format!("scenario = 'lab.edges'\n{lines}"));
        desk.run("sweep bad.toml --out out").expect(2).says(parts);
    }
    assert!(!desk.path("out").exists());
    desk.write("runs.csv", "mine").run("sweep lab.edges --out .").expect(2).says(&["runs.csv"]);
    assert_eq!(desk.read("runs.csv"), "mine");
}

#[test]
fn every_example_sweep_draws_its_plots() {
    let desk = Desk::new();
    for folder in ["paper", "impairment"] {
        let files = std::fs::read_dir(example(folder)).unwrap().map(|entry| entry.unwrap().path());
        for file in files.filter(|file| file.extension().is_some_and(|it| it == "toml")) {
            let mut command =
                desk.command("sweep --seeds 1 --cycles 2 --set topology.poisson.side=5");
            let ran = crate::product::Ran::from(command.arg(&file).output().unwrap()).expect(0);
            assert!(ran.stdout.contains(".svg"), "{}", file.display());
        }
    }
}

#[test]
fn a_seed_that_draws_no_station_is_a_row_without_figures() {
    let desk = Desk::new();
    let sweep = "sweep --set topology.poisson.side=1 --baseline reclaim --out out --vary";
    let ran = desk.run(&format!("{sweep} topology.poisson.density=0,1")).expect(0);
    let runs = desk.read("out/runs.csv");
    let empty: Vec<bool> = column(&runs, "station_count").iter().map(|it| it == "0").collect();
    let count = empty.iter().filter(|&&empty| empty).count();
    assert!(empty.len() == 20 && (11..20).contains(&count), "{runs}");
    for name in ["converged", "throughput", "reclaim_throughput"] {
        assert!(column(&runs, name).iter().map(String::is_empty).eq(empty.clone()), "{name}");
    }
    let text = ran.says(&[&format!("{count} of 20 runs draw an empty network")]).stdout;
    assert!(text.contains(&format!(" {0} of {0} ", 20 - count)), "{text}");
    desk.run(&format!("{sweep} topology.poisson.density=0")).expect(2).says(&["every seed"]);
}

#[test]
fn runs_that_seek_no_schedule_are_not_said_to_fail_at_it() {
    let desk = Desk::new();
    let table = |options: &str| -> Vec<String> {
        let text = desk.run(&format!("sweep --seeds 2 {options}")).expect(0).stdout;
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
    };
    assert_eq!(table("--cycles 1 --baseline reclaim")[0], "reclaim");
    assert_eq!(table("--cycles 9 --protocol aloha")[0], "throughput over all cycles");
    let mixed = table("--cycles 300 --vary protocol.name=vote,aloha");
    assert!(
        mixed[1].starts_with("vote 2 of 2 ") && mixed[2].starts_with("aloha - - 0."),
        "{mixed:?}"
    );
    assert_eq!([0, 1, 2].map(|at| mixed[at].ends_with(" over all cycles")), [false, false, true]);
    assert_eq!(table("--cycles 9 --vary protocol.name=aloha,csma")[2], "csma -");
    assert_eq!(table("--cycles 9 --protocol csma")[0], "runs 2 (2 resumed)");
    assert!(table("--cycles 1")[1].starts_with("0 of 2"));
}

#[test]
fn a_varied_network_replaces_the_built_in_one() {
    let desk = Desk::new();
    for (vary, counts) in [
        ("topology.line.stations=3,4", "34"),
        ("topology.grid.rows=1,2 --vary topology.grid.columns=2,3", "2346"),
    ] {
        desk.run(&format!("sweep --seeds 1 --out out --vary {vary}")).expect(0);
        assert_eq!(column(&desk.read("out/runs.csv"), "station_count").concat(), counts);
    }
}
