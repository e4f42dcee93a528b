//! The command as the Python package calls it: `slotmesh --called-by PID`.
//!
//! It then dies with that process, and its arguments come on standard input, where their length has
//! no limit. A zero byte ends each. A run prints `cycles.csv` before its result.

use crate::child;
use std::ffi::{OsStr, OsString};
use std::io::Read;
use std::os::unix::ffi::OsStrExt;

/// If `given` is such a call, binds this process to the caller and gives the true arguments.
pub fn arguments(given: &[OsString]) -> Option<anyhow::Result<Vec<OsString>>> {
    let [program, flag, pid] = given else { return None };
    let caller = pid.to_str().filter(|_| flag == "--called-by")?.parse().ok()?;
    let read = || {
        child::die_with_parent(caller)?;
        let mut bytes = Vec::new();
        std::io::stdin().read_to_end(&mut bytes)?;
        let each = bytes.strip_suffix(&[0]).unwrap_or(&bytes).split(|&byte| byte == 0);
        Ok([&**program].into_iter().chain(each.map(OsStr::from_bytes)).map(Into::into).collect())
    };
    Some(read())
}
