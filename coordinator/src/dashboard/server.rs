//! The web server's thread.

use axum::Router;
use std::io;
use std::net::TcpListener;
use std::sync::mpsc;
use std::time::Duration;
use tokio::sync::oneshot;

/// How long the last frame and the last answers have to get out.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Debug)]
pub(super) struct Server {
    stop: Option<oneshot::Sender<()>>,
    /// It closes when the thread ends.
    stopped: mpsc::Receiver<()>,
}

impl Server {
    pub fn start(listener: TcpListener, router: Router) -> io::Result<Self> {
        let mut builder = tokio::runtime::Builder::new_current_thread();
        let runtime = builder.enable_all().max_blocking_threads(16).build()?;
        listener.set_nonblocking(true)?;
        let listener = {
            let _inside = runtime.enter();
            tokio::net::TcpListener::from_std(listener)?
        };
        let (stop, stopping) = oneshot::channel();
        let (alive, stopped) = mpsc::channel();
        std::thread::Builder::new().name("dashboard".into()).spawn(move || {
            let serving = axum::serve(listener, router).with_graceful_shutdown(async {
                stopping.await.ok();
            });
            if let Err(error) = runtime.block_on(serving.into_future()) {
                tracing::warn!("the web server has stopped: {error}");
            }
            drop(alive);
        })?;
        Ok(Self { stop: Some(stop), stopped })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        drop(self.stop.take());
        self.stopped.recv_timeout(GRACE).ok();
    }
}
