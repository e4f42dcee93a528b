//! The batch scripts in `deploy/slurm`.

mod cluster;

use crate::running::until;
use crate::shards::entries;
use crate::sweep::assert_same;
use cluster::Cluster;
use serde_json::Value;
use std::fs;
use std::os::unix::fs::MetadataExt;

const GRID: &str = "topology.grid = { rows = 3, columns = 3 }\n";
/// No busy machine makes a station count as lost.
const RUN: &str = "--nodes=2 run.sbatch 'my net.toml' --station-timeout 30s";

fn with_grid() -> Cluster {
    let cluster = Cluster::start();
    cluster.desk.write("my net.toml", GRID).write("net.toml", GRID);
    cluster
}

#[test]
#[ignore = "needs root, Slurm and munge"]
fn an_array_with_killed_and_repeated_tasks_gives_the_files_of_one_sweep() {
    let cluster = with_grid();
    let options = "--full --seeds 4 --jobs 2 --vary cycles=9";
    let sweep = format!("sweep.sbatch 'my net.toml' --out 'my out' {options}");

    // Each task has a short run and an endless one, so it is sure to be at work when it is killed.
    let killed = cluster.submit(&format!("--array=0-3 {sweep},2000000000"));
    until("the short runs are done", || {
        (entries(&cluster.desk, "my out").len() == 4).then_some(())
    });
    cluster.shell(&format!("scancel --signal=KILL --full {killed}_0; scancel {killed}"));
    cluster.finish(&killed);
    cluster.says(&format!("{killed}_3"), "stopped after 1 of 2 runs");

    // These die in the middle of a line, at a limit on the size of files that they inherit.
    let sweep = format!("{sweep},20,30,40,50,60");
    let limited = format!("prlimit --fsize=1500 --core=0 sbatch --parsable --array=1-3 {sweep}");
    assert!(cluster.finish(&cluster.shell(&limited)).starts_with("FAILED"));
    let kept = entries(&cluster.desk, "my out").len();
    assert!((5..24).contains(&kept), "{kept}");

    let array = cluster.submit(&format!("--array=1-3 {sweep}"));
    let last = cluster.submit(&format!("--dependency=afterany:{array} {sweep}"));
    let gaps = cluster.submit(&format!("--array=0,2 {sweep}"));
    assert!(cluster.expect(&last, 0).contains(" 24 (24 resumed)"), "{}", cluster.log(&last));
    assert!(cluster.log(&format!("{array}_3")).contains(" 2/3\n"));
    assert!(cluster.expect(&format!("{gaps}_2"), 2).contains("without gaps"));
    assert_eq!(entries(&cluster.desk, "my out").len(), 24);
    cluster.desk.run(&format!("sweep net.toml --out whole {options},20,30,40,50,60")).expect(0);
    assert_same(&cluster.desk, "whole", "my out");
}

#[test]
#[ignore = "needs root, Slurm and munge"]
fn two_emulations_share_both_hosts_and_one_gives_sims_result_and_one_is_cancelled() {
    let cluster = with_grid();
    let jobs = ["'my out' --quiet", "cut"]
        .map(|options| cluster.submit(&format!("{RUN} --paused --out {options}")));
    let controls = jobs.each_ref().map(|job| cluster.says(job, "steer it on host1 with: "));
    for ctl in &controls {
        let key = fs::metadata(ctl.rsplit(' ').next().unwrap()).unwrap();
        assert_eq!((key.len(), key.mode() & 0o777), (32, 0o600));
        let hosts = until("all stations have come", || {
            let nodes = cluster.shell(&format!("{ctl} nodes --json || echo []"));
            let nodes: Vec<Value> = serde_json::from_str(&nodes).unwrap();
            let on = |host| nodes.iter().filter(|node| node["host"] == host).count();
            let stations = nodes.iter().filter(|node| !node["station"].is_null());
            (stations.count() == 9).then(|| ["host1", "host2"].map(on))
        });
        assert_eq!(hosts, [5, 4]);
    }
    assert!(cluster.processes().iter().filter(|&name| name == "slotmesh").count() > 18);

    cluster.shell(&format!("{} resume", controls[0]));
    cluster.expect(&jobs[0], 0);
    let (result, sim) =
        (cluster.desk.read_json("my out/result.json"), cluster.desk.json("sim net.toml"));
    for key in ["fingerprint", "cycles", "stations"] {
        assert_eq!(result[key], sim[key], "{key}");
    }

    cluster.shell(&format!("scancel {}", jobs[1]));
    assert!(cluster.finish(&jobs[1]).starts_with("CANCELLED"));
    until("no process is left", || cluster.processes().is_empty().then_some(()));
    assert_eq!(cluster.desk.read_json("cut/result.json")["ending"], "interrupted");
    assert_eq!(cluster.shell("find tmp -type f"), "");
}

#[test]
#[ignore = "needs root, Slurm and munge"]
fn an_emulation_ends_with_the_coordinators_status_and_takes_its_options() {
    let cluster = with_grid();
    cluster.desk.write("one.toml", "topology.line.stations = 1");
    let cases = [
        (format!("{RUN} --cycles 1 --json"), 3, "\"fingerprint\""),
        (format!("{RUN} --channels 0"), 2, "--channels"),
        (format!("{RUN} --listen=0.0.0.0:7400"), 2, "leave --listen out"),
        (format!("{RUN} --out /proc/nowhere"), 2, "choose another --out"),
        (format!("{RUN} --transport multicast"), 0, "9 stations"),
        (format!("--export=ALL,SLOTMESH_KEY_FILE=net.toml {RUN}"), 0, "--key-file net.toml"),
        ("--nodes=2 run.sbatch one.toml".into(), 0, "1 of 1"),
        ("--nodes=1 run.sbatch net.toml --station-timeout 30s".into(), 0, "on 127.0.0.1:"),
    ];
    for (job, status, text) in
        cases.map(|(line, status, text)| (cluster.submit(&line), status, text))
    {
        assert!(cluster.expect(&job, status).contains(text), "{text}: {}", cluster.log(&job));
    }
}
