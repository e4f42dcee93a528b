//! The thread that turns snapshots into frames, and what it shares with the run and the server.

use crate::picture::{Frame, Layout, Snapshot};
use slotmesh_sim::graph::Graph;
use slotmesh_sim::judge::Judge;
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
pub(super) struct Latest {
    /// As JSON.
    pub frame: Option<Arc<str>>,
    pub ended: bool,
}

/// What the last frame was drawn from.
#[derive(Debug, Default)]
pub(super) struct Drawn {
    pub layout: Layout,
    pub graph: Option<Arc<Graph>>,
    /// Whether links follow from positions.
    pub by_range: bool,
    /// Under a physical radio: the cycle, and its judge.
    pub judged: Option<(u32, Arc<Judge>)>,
}

/// The run's thread touches only the atomics, so nothing here can hold it up.
#[derive(Debug)]
pub(super) struct RenderState {
    /// Each of its receivers is a page that is open.
    pub frames: watch::Sender<Latest>,
    drawn: Mutex<Drawn>,
    busy: AtomicBool,
    requested: AtomicBool,
    /// The station that a large network is drawn around.
    focus: AtomicU32,
}

impl RenderState {
    pub fn drawn(&self) -> MutexGuard<'_, Drawn> {
        self.drawn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Asks for a frame, even though the run stands still.
    pub fn request(&self) {
        self.requested.store(true, Relaxed);
    }

    pub fn focus_on(&self, station: u32) {
        self.focus.store(station, Relaxed);
        self.request();
    }

    fn render(&self, snapshot: &Snapshot) {
        let mut drawn = self.drawn();
        let frame = Frame::draw(snapshot, &mut drawn.layout);
        (drawn.graph, drawn.by_range) = (Some(snapshot.graph.clone()), snapshot.range.is_some());
        drawn.judged = snapshot.judge.clone().map(|judge| (snapshot.status.cycle, judge));
        drop(drawn);
        let frame = serde_json::to_string(&frame).ok().map(Arc::from);
        self.frames.send_replace(Latest { frame, ended: false });
    }
}

/// The run's end of the render state. Dropping it ends the frames.
#[derive(Debug)]
pub(super) struct Renderer {
    render_state: Arc<RenderState>,
    snapshots: mpsc::Sender<Snapshot>,
}

impl Renderer {
    pub fn start() -> io::Result<(Self, Arc<RenderState>)> {
        let render_state = Arc::new(RenderState {
            frames: watch::Sender::default(),
            drawn: Mutex::default(),
            busy: AtomicBool::new(false),
            requested: AtomicBool::new(false),
            focus: AtomicU32::new(NOBODY),
        });
        let (snapshots, queue) = mpsc::channel();
        let shared = render_state.clone();
        std::thread::Builder::new().name("renderer".into()).spawn(move || {
            let mut next = queue.recv().ok();
            while let Some(snapshot) = next {
                let begun = Instant::now();
                shared.render(&snapshot);
                drop(snapshot);
                // Only the run's last snapshot comes while it rests.
                next = queue.recv_timeout(REST * begun.elapsed()).ok().or_else(|| {
                    shared.busy.store(false, Relaxed);
                    queue.recv().ok()
                });
            }
            shared.frames.send_modify(|frames| frames.ended = true);
        })?;
        Ok((Self { render_state: render_state.clone(), snapshots }, render_state))
    }

    pub fn is_watched(&self) -> bool {
        self.render_state.frames.receiver_count() > 0
    }

    pub fn is_ready(&self) -> bool {
        self.is_watched() && !self.render_state.busy.load(Relaxed)
    }

    pub fn take_request(&self) -> bool {
        self.render_state.requested.swap(false, Relaxed)
    }

    pub fn focus(&self) -> Option<u32> {
        Some(self.render_state.focus.load(Relaxed)).filter(|&station| station != NOBODY)
    }

    pub fn put(&self, snapshot: Snapshot) {
        // The drawing stays around its first middle, and does not follow the collisions about.
        if let Some(around) = snapshot.around() {
            self.render_state.focus.compare_exchange(NOBODY, around, Relaxed, Relaxed).ok();
        }
        self.render_state.busy.store(true, Relaxed);
        self.snapshots.send(snapshot).ok();
    }
}
