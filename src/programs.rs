//! What `run` and `node` do for real programs before any station starts.

use crate::{child, logging};
use slotmesh_coordinator::ctl;
use slotmesh_coordinator::error::InputError;
use slotmesh_coordinator::graph::Graph;
use slotmesh_node::programs::{self, Programs};
use std::path::Path;

/// Of the options in the help.
pub const HEADING: &str = "Real programs";
/// Within the result folder.
const LOGS: &str = "programs";
const NEIGHBOURS: &str = "net.ipv4.neigh.default.gc_thresh3";

/// For nodes that start `each`, and keep its output under `out`.
pub fn options(each: Option<String>, out: Option<&Path>) -> Programs {
    let mut options = Programs::default();
    options.logs = out.filter(|_| each.is_some()).map(|out| out.join(LOGS).into());
    (options.each, options.owner) = (each, std::process::id());
    // Looking also removes what killed runs have left.
    match ctl::folder().and_then(|folder| programs::stations(&folder).map(|_| folder)) {
        Ok(folder) => options.registry = Some(folder.into()),
        Err(error) => tracing::warn!("exec will find no station; set XDG_RUNTIME_DIR: {error}"),
    }
    options
}

/// Tries one station and makes the folder for logs, so that what is wrong is said once.
pub fn prepare(
    options: &Programs,
    stations: usize,
    logging: &logging::Options,
) -> anyhow::Result<()> {
    anyhow::ensure!(child::allows_programs(logging, stations)?, "no station was started");
    let Some(logs) = options.logs.as_ref().map(Path::new) else { return Ok(()) };
    let writable = std::fs::create_dir_all(logs)
        .and_then(|()| Ok(rustix::fs::access(logs, rustix::fs::Access::WRITE_OK)?));
    writable.map_err(|error| {
        let cause = format!("cannot keep the output of --each here: {error}; choose another --out");
        InputError::new(cause).in_file(logs).into()
    })
}

/// All namespaces share the kernel's table, and a full one drops packets without a word. Only the
/// machine's first network namespace shows its size.
pub fn check_neighbour_table(graph: &Graph) {
    let size = std::fs::read_to_string(format!("/proc/sys/{}", NEIGHBOURS.replace('.', "/")));
    let needed = 2 * graph.link_count() + graph.station_count();
    if let Some(size) =
        size.ok().and_then(|it| it.trim().parse::<usize>().ok()).filter(|&it| it < needed)
    {
        let (wanted, ipv6) = (4 * needed, NEIGHBOURS.replace("ipv4", "ipv6"));
        tracing::warn!(
            "programs that talk to all peers need {needed} entries in the kernel's neighbour table, \
             which holds {size}; raise it with `sudo sysctl -w {NEIGHBOURS}={wanted} {ipv6}={wanted}`"
        );
    }
}
