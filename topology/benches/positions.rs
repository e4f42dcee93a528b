//! How time and memory grow from 100,000 to 1,000,000 positions, from the file to its links.
//!
//! Each measurement has a process of its own, since a process has only one peak of memory.

use rustix::time::{ClockId, clock_gettime};
use slotmesh_topology::text;
use slotmesh_topology::{read, spatial};
use std::error::Error;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SIZES: [u32; 3] = [100_000, 300_000, 1_000_000];
const REPEATS: usize = 7;
/// With one station per unit of area, this gives each about ten peers.
const RANGE: f64 = 1.8;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().collect();
    if let [_, flag, file] = &arguments[..]
        && flag == "--measure"
    {
        return measure(file.as_ref());
    }
    // `cargo test --all-targets` also runs this, unoptimised and without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let mut first = None;
    println!("| positions | links | CPU time (s) | ratio | peak memory (MiB) | ratio |");
    println!("|---|---|---|---|---|---|");
    for size in SIZES {
        let file = folder.path().join("positions.csv");
        write_positions(&file, size)?;
        let mut runs = (0..REPEATS).map(|_| in_child(&file)).collect::<Result<Vec<_>>>()?;
        runs.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let [links, seconds, memory] = runs[REPEATS / 2];
        let (first_seconds, first_memory) = *first.get_or_insert((seconds, memory));
        let (slower, larger) = (seconds / first_seconds, memory / first_memory);
        println!("| {size} | {links} | {seconds:.3} | {slower:.1} | {memory:.0} | {larger:.1} |");
    }
    Ok(())
}

/// Uniformly scattered over a square, at the same density for every size.
fn write_positions(file: &Path, size: u32) -> Result<()> {
    let mut random = blake3::Hasher::new().finalize_xof();
    let mut coordinate = || {
        let mut bytes = [0; 4];
        random.fill(&mut bytes);
        f64::from(u32::from_le_bytes(bytes)) / f64::from(u32::MAX) * f64::from(size).sqrt()
    };
    let mut out = BufWriter::new(std::fs::File::create(file)?);
    writeln!(out, "id,x,y")?;
    for station in 0..size {
        writeln!(out, "n{station},{:.3},{:.3}", coordinate(), coordinate())?;
    }
    Ok(out.flush()?)
}

/// Links, seconds and mebibytes.
fn in_child(file: &Path) -> Result<[f64; 3]> {
    let output = Command::new(std::env::current_exe()?).arg("--measure").arg(file).output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    Ok(serde_json::from_slice(&output.stdout)?)
}

fn measure(file: &Path) -> Result<()> {
    let mut options = read::Options::default();
    options.range = Some(RANGE);
    let topology = read::parse(file, &text::read_bytes(file)?, &options)?;
    let points = topology.positions.as_deref().ok_or("no positions")?;
    let links = spatial::pairs_in_range(points, topology.space, RANGE)?.len();

    let used = clock_gettime(ClockId::ProcessCPUTime);
    let seconds = used.tv_sec as f64 + used.tv_nsec as f64 / 1e9;
    let status = std::fs::read_to_string("/proc/self/status")?;
    let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).ok_or("no VmHWM")?;
    let kibibytes: f64 = peak.trim_end_matches("kB").trim().parse()?;
    println!("[{links}, {seconds}, {}]", kibibytes / 1024.0);
    Ok(())
}
