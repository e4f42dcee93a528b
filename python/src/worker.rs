//! Work on other threads, for which Python waits without its lock, and only until Ctrl-C.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use slotmesh_sim::error::Error;
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

pyo3::import_exception!(slotmesh, InputError);
pyo3::import_exception!(slotmesh, RunError);

/// How long a signal may have to wait.
const POLL: Duration = Duration::from_millis(20);

/// The replies of one piece of work. Without them the work goes on, and is forgotten when it ends.
pub struct Worker<T> {
    replies: Mutex<Receiver<Result<T, Error>>>,
    /// The process that has the threads.
    process: u32,
}

impl<T: Send + 'static> Worker<T> {
    /// What `work` gives is its last reply.
    pub fn start(
        work: impl FnOnce(&Sender<Result<T, Error>>) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<Self> {
        // The threads of rayon's global pool would be missing after a fork, as in `multiprocessing`.
        let pool = rayon::ThreadPoolBuilder::new().panic_handler(drop).build();
        let pool = pool.map_err(|it| RunError::new_err(format!("cannot start a thread: {it}")))?;
        let (sender, replies) = mpsc::channel();
        pool.spawn(move || drop(sender.send(work(&sender))));
        Ok(Self { replies: Mutex::new(replies), process: std::process::id() })
    }

    /// The next reply.
    pub fn wait(&self, python: Python<'_>) -> PyResult<T> {
        if self.process != std::process::id() {
            return Err(PyRuntimeError::new_err("this episode began before a fork; call reset()"));
        }
        let poll = || match self.replies.lock() {
            Ok(replies) => replies.recv_timeout(POLL),
            Err(_) => Err(RecvTimeoutError::Disconnected),
        };
        loop {
            match python.detach(poll) {
                Ok(Ok(reply)) => return Ok(reply),
                Ok(Err(Error::Input(error))) => return Err(InputError::new_err(error.to_string())),
                Ok(Err(error)) => return Err(RunError::new_err(error.to_string())),
                Err(RecvTimeoutError::Timeout) => python.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(RunError::new_err("the engine has ended"));
                }
            }
        }
    }
}
