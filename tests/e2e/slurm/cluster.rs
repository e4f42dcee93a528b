//! A real Slurm with two hosts, which dies with the test. Jobs are those of an ordinary user.

use crate::product::{BINARY, Desk, Ran};
use crate::running::{Running, until};
use std::fs;
use std::process::Command;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");
const NOBODY: u32 = 65_534;

pub struct Cluster {
    /// The first field, so that the daemons end before their folder goes.
    namespaces: Running,
    /// The shared file system. It has the binary and the batch scripts.
    pub desk: Desk,
}

impl Cluster {
    pub fn start() -> Self {
        let desk = Desk::new();
        for folder in ["cluster", "tmp"] {
            fs::create_dir(desk.path(folder)).unwrap();
        }
        // The user may have no way into the repository.
        let mut copy = Command::new("install");
        copy.args([BINARY, "run.sbatch", "sweep.sbatch"]).arg(desk.path(""));
        Ran::from(copy.current_dir(format!("{ROOT}/deploy/slurm")).output().unwrap()).expect(0);
        for folder in ["", "tmp"] {
            std::os::unix::fs::chown(desk.path(folder), Some(NOBODY), Some(NOBODY)).unwrap();
        }
        let mut command = Command::new("setpriv");
        command.args(
            "--pdeathsig KILL unshare --kill-child --pid --mount-proc --net --uts".split(' '),
        );
        command.arg(format!("{ROOT}/tests/e2e/slurm/cluster.sh")).current_dir(desk.path("cluster"));
        let mut namespaces = Running::start(command);
        namespaces.says("the cluster is up");
        Self { namespaces, desk }
    }

    /// Runs `script` on the controller's host. It must succeed.
    #[track_caller]
    pub fn shell(&self, script: &str) -> String {
        let (pid, home) = (self.namespaces.pid(), self.desk.path("").display().to_string());
        let mut command = Command::new("nsenter");
        command.args([
            "--net",
            "--uts",
            "--mount",
            &format!("--target={pid}"),
            &format!("--wdns={home}"),
        ]);
        command.arg(format!("--pid=/proc/{pid}/ns/pid_for_children"));
        command.args([format!("--setuid={NOBODY}"), format!("--setgid={NOBODY}")]);
        command.args(["bash", "-ec", script]).env_clear();
        command.env("PATH", format!("{home}:/usr/bin:/bin")).env("TMPDIR", self.desk.path("tmp"));
        command.env("SLURM_CONF", self.desk.path("cluster/slurm.conf"));
        Running::start(command).finish().expect(0).stdout.trim_end().to_owned()
    }

    /// Gives the job's id. `line` is for a shell.
    #[track_caller]
    pub fn submit(&self, line: &str) -> String {
        self.shell(&format!("sbatch --parsable {line}"))
    }

    /// What a job, or a task such as `7_0`, has printed so far.
    pub fn log(&self, job: &str) -> String {
        fs::read_to_string(self.desk.path(&format!("slurm-{job}.out"))).unwrap_or_default()
    }

    /// Waits until nothing of a job or task is in the queue, and gives its state and its
    /// `STATUS:SIGNAL`.
    pub fn finish(&self, job: &str) -> String {
        let wait = format!("while [[ $(squeue --noheader --jobs={job}) ]]; do sleep 0.2; done");
        let facts = self.shell(&format!("{wait}; scontrol show job {job}"));
        let fact = |name| facts.split_whitespace().find_map(|it| it.strip_prefix(name)).unwrap();
        format!("{} {}", fact("JobState="), fact("ExitCode="))
    }

    /// Waits until the job has ended with `status`, and gives its log.
    #[track_caller]
    pub fn expect(&self, job: &str, status: i32) -> String {
        let state = if status == 0 { "COMPLETED" } else { "FAILED" };
        assert_eq!(self.finish(job), format!("{state} {status}:0"), "{}", self.log(job));
        self.log(job)
    }

    /// Waits for a whole line of the job's log with `marker`, and gives what follows that.
    #[track_caller]
    pub fn says(&self, job: &str, marker: &str) -> String {
        until(marker, || Some(self.log(job).split_once(marker)?.1.split_once('\n')?.0.to_owned()))
    }

    /// The names of the user's processes on all hosts, but for the one that lists them.
    pub fn processes(&self) -> Vec<String> {
        let names = self.shell(&format!("exec ps --user {NOBODY} -o comm="));
        names.lines().filter(|&name| name != "ps").map(String::from).collect()
    }
}
