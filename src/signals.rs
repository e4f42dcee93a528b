//! The signals that end a command in good order, with its results so far.

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub fn raise_on_interrupt(flag: &Arc<AtomicBool>) -> std::io::Result<()> {
    let hang_up = Some(SIGHUP).filter(|&signal| !is_ignored(signal));
    let mut signals = [SIGINT, SIGTERM].into_iter().chain(hang_up);
    signals.try_for_each(|signal| signal_hook::flag::register(signal, flag.clone()).map(drop))
}

/// As it is under `nohup`, whose user wants the command to outlive the terminal.
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let mask = mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}
