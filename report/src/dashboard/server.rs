//! The web server's thread.

use axum::Router;
use std::io;
use std::net::TcpListener;
use std::thread::JoinHandle;
use std::time::Duration;
use tokio::sync::watch;

/// How long the last frame and the last answers have to get out.
const GRACE: Duration = Duration::from_millis(500);

/// Once it is dropped it holds no connection, however its clients behave.
#[derive(Debug)]
pub(super) struct Server {
    stop: watch::Sender<bool>,
    thread: Option<JoinHandle<()>>,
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
        let stop = watch::Sender::new(false);
        let stopped = || {
            let mut stop = stop.subscribe();
            async move { drop(stop.changed().await) }
        };
        let serving = axum::serve(listener, router).with_graceful_shutdown(stopped());
        let (serving, stopped) = (runtime.spawn(serving.into_future()), stopped());
        let thread = std::thread::Builder::new().name("dashboard".into()).spawn(move || {
            runtime.block_on(async {
                stopped.await;
                tokio::time::timeout(GRACE, serving).await.ok();
            });
            runtime.shutdown_background();
        })?;
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.stop.send_replace(true);
        self.thread.take().map(JoinHandle::join);
    }
}
