//! The system's allocator, with an error message in place of an abort when memory runs out.

use slotmesh_coordinator::cleanup;
use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::{self, Write};
use std::io::{IsTerminal, stderr};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;
use tracing_subscriber::fmt::format::Writer;
use tracing_subscriber::fmt::time::{FormatTime, SystemTime};

const MESSAGE: &str = "out of memory; use fewer stations or links, or fewer --jobs in a sweep, or \
                       allow more memory (see ulimit -v and ulimit -d)";
/// The thread that holds up the cleaning may itself be one that has run out.
const CLEANUP_PATIENCE: Duration = Duration::from_secs(1);

static JSON: AtomicBool = AtomicBool::new(false);

/// As a program's `#[global_allocator]`, it ends the process with a message and status 1 when
/// memory runs out, and leaves no temporary files.
#[derive(Debug, Clone, Copy)]
pub struct Allocator;

/// Whether the message is to be a line of a JSON log.
pub fn report_as_json(json: bool) {
    JSON.store(json, Relaxed);
}

// SAFETY: each call goes to `System` unchanged, so its contract holds, and nothing here unwinds.
#[allow(unsafe_code, reason = "stable Rust has no other hook for an allocation that fails")]
unsafe impl GlobalAlloc for Allocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() { out_of_memory() } else { block }
}

#[cold]
fn out_of_memory() -> ! {
    static REPORTED: AtomicBool = AtomicBool::new(false);
    thread_local!(static CLEANING: Cell<bool> = const { Cell::new(false) });
    // Cleaning up can run out too, and then comes back here.
    if !CLEANING.replace(true) {
        while REPORTED.swap(true, Relaxed) {
            std::thread::sleep(Duration::from_secs(1));
        }
        report().ok();
        cleanup::before_exit(CLEANUP_PATIENCE);
    }
    signal_hook::low_level::exit(1)
}

fn report() -> fmt::Result {
    let mut line = Line { bytes: [0; 512], length: 0 };
    if JSON.load(Relaxed) {
        line.write_str(r#"{"timestamp":""#)?;
        SystemTime.format_time(&mut Writer::new(&mut line))?;
        writeln!(line, r#"","level":"ERROR","message":"{MESSAGE}","target":"slotmesh"}}"#)?;
    } else {
        let erase_progress = if stderr().is_terminal() { "\r\x1b[2K" } else { "" };
        writeln!(line, "{erase_progress}error: {MESSAGE}")?;
    }
    // Past the stream's lock, which a thread that has run out may hold.
    rustix::io::write(stderr(), &line.bytes[..line.length]).map(drop).map_err(|_| fmt::Error)
}

/// Text on the stack.
struct Line {
    bytes: [u8; 512],
    length: usize,
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let room = self.bytes.get_mut(self.length..self.length + text.len()).ok_or(fmt::Error)?;
        room.copy_from_slice(text.as_bytes());
        self.length += text.len();
        Ok(())
    }
}
