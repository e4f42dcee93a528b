//! The first signal ends a command in good order, with its results so far. The second ends it at
//! once, and leaves earlier results as they were.

use crate::progress;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level;
use slotmesh_coordinator::cleanup;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock, mpsc};
use std::thread;
use std::time::{Duration, Instant};

/// Signals this close together are one: `timeout` signals the process, and then its group.
const SAME_SIGNAL: Duration = Duration::from_millis(250);
/// How long a standard error that nobody reads may hold a signal up.
const LOG_PATIENCE: Duration = Duration::from_millis(500);

/// What the first signal sets. Until there is one, there is nothing to save.
static STOP: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// Held by the thread that is ending the process.
static EXITING: Mutex<()> = Mutex::new(());

/// Handles signals from now on. Call it once, before the input is read.
pub fn listen() -> io::Result<()> {
    let hang_up = Some(SIGHUP).filter(|&signal| !is_ignored(signal));
    let mut signals = Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))?;
    let handle = move || {
        let mut first: Option<Instant> = None;
        for signal in &mut signals {
            match (STOP.get(), first) {
                (None, _) => exit(signal, "stopping"),
                (Some(stop), None) => {
                    log("stopping after this cycle; Ctrl-C again ends at once, without its result");
                    stop.store(true, Ordering::Relaxed);
                    first = Some(Instant::now());
                }
                // A terminal that closes may hang up more than once, and nobody is there to wait.
                (_, Some(first)) if signal == SIGHUP || first.elapsed() < SAME_SIGNAL => {}
                _ => exit(signal, "ending at once"),
            }
        }
    };
    thread::Builder::new().name("signals".into()).spawn(handle).map(drop)
}

/// From now on the first signal sets `flag`, and leaves it to the command to end.
pub fn raise_on_interrupt(flag: &Arc<AtomicBool>) -> io::Result<()> {
    STOP.set(flag.clone()).map_err(|_| io::Error::other("signals already stop another run"))
}

/// Never returns if a signal is ending the process, whose cleaning up may have failed the command.
pub fn yield_to_exit() {
    drop(EXITING.lock());
}

/// Station processes need no telling: the kernel kills them with their parent.
fn exit(signal: i32, message: &'static str) -> ! {
    let _exiting = EXITING.lock();
    cleanup::before_exit(Duration::MAX);
    within_patience(move || {
        progress::clear();
        tracing::info!("{message}");
    });
    // A shell leaves its loop only if the command died of the signal. A container's first process
    // cannot do that.
    if std::process::id() != 1 {
        low_level::emulate_default_handler(signal).ok();
    }
    low_level::exit(128 + signal)
}

fn log(message: &'static str) {
    within_patience(move || tracing::info!("{message}"));
}

fn within_patience(write: impl FnOnce() + Send + 'static) {
    let (done, wait) = mpsc::channel();
    let write = move || {
        write();
        done.send(())
    };
    if thread::Builder::new().spawn(write).is_ok() {
        wait.recv_timeout(LOG_PATIENCE).ok();
    }
}

/// As it is under `nohup`, whose user wants the command to outlive the terminal.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
