//! The thread that turns snapshots into frames, and what it shares with the run and the server.

use crate::graph::Graph;
use crate::picture::{Frame, Layout, Snapshot};
use std::io;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, mpsc};
use std::time::Instant;
use tokio::sync::watch;

const NOBODY: u32 = u32::MAX;
/// After a frame the thread rests this many times as long, to leave the cores to the run.
const REST: u32 = 4;

/// The latest that there is to show.
#[derive(Debug, Clone, Default)]
pub(super) struct Showing {
    /// As JSON.
    pub frame: Option<Arc<str>>,
    pub ended: bool,
}

/// What the last frame was drawn from.
#[derive(Debug, Default)]
pub(super) struct Canvas {
    pub layout: Layout,
    pub graph: Option<Arc<Graph>>,
    /// Whether links follow from positions.
    pub by_range: bool,
}

/// The run's thread touches only the atomics, so nothing here can hold it up.
#[derive(Debug)]
pub(super) struct Studio {
    /// Each of its receivers is a page that is open.
    pub showing: watch::Sender<Showing>,
    canvas: Mutex<Canvas>,
    busy: AtomicBool,
    requested: AtomicBool,
    /// The station that a large network is drawn around.
    focus: AtomicU32,
}

impl Studio {
    pub fn canvas(&self) -> MutexGuard<'_, Canvas> {
        self.canvas.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks for a frame, even though the run stands still.
    pub fn request(&self) {
        self.requested.store(true, Relaxed);
    }

    pub fn focus_on(&self, station: u32) {
        self.focus.store(station, Relaxed);
        self.request();
    }

    fn paint(&self, snapshot: &Snapshot) {
        let mut canvas = self.canvas();
        let frame = Frame::draw(snapshot, &mut canvas.layout);
        (canvas.graph, canvas.by_range) = (Some(snapshot.graph.clone()), snapshot.range.is_some());
        drop(canvas);
        let frame = serde_json::to_string(&frame).ok().map(Arc::from);
        self.showing.send_replace(Showing { frame, ended: false });
    }
}

/// The run's end of the studio. Dropping it ends the frames.
#[derive(Debug)]
pub(super) struct Easel {
    studio: Arc<Studio>,
    snapshots: mpsc::Sender<Snapshot>,
}

impl Easel {
    pub fn set_up() -> io::Result<(Self, Arc<Studio>)> {
        let studio = Arc::new(Studio {
            showing: watch::Sender::default(),
            canvas: Mutex::default(),
            busy: AtomicBool::new(false),
            requested: AtomicBool::new(false),
            focus: AtomicU32::new(NOBODY),
        });
        let (snapshots, queue) = mpsc::channel();
        let painter = studio.clone();
        std::thread::Builder::new().name("painter".into()).spawn(move || {
            let mut next = queue.recv().ok();
            while let Some(snapshot) = next {
                let begun = Instant::now();
                painter.paint(&snapshot);
                drop(snapshot);
                // Only the run's last snapshot comes while it rests.
                next = queue.recv_timeout(REST * begun.elapsed()).ok().or_else(|| {
                    painter.busy.store(false, Relaxed);
                    queue.recv().ok()
                });
            }
            painter.showing.send_modify(|showing| showing.ended = true);
        })?;
        Ok((Self { studio: studio.clone(), snapshots }, studio))
    }

    pub fn is_watched(&self) -> bool {
        self.studio.showing.receiver_count() > 0
    }

    pub fn is_ready(&self) -> bool {
        self.is_watched() && !self.studio.busy.load(Relaxed)
    }

    pub fn take_request(&self) -> bool {
        self.studio.requested.swap(false, Relaxed)
    }

    pub fn focus(&self) -> Option<u32> {
        Some(self.studio.focus.load(Relaxed)).filter(|&station| station != NOBODY)
    }

    pub fn put(&self, snapshot: Snapshot) {
        // The drawing stays around its first middle, and does not follow the collisions about.
        if let Some(around) = snapshot.around() {
            self.studio.focus.compare_exchange(NOBODY, around, Relaxed, Relaxed).ok();
        }
        self.studio.busy.store(true, Relaxed);
        self.snapshots.send(snapshot).ok();
    }
}
