//! The live page and `/metrics`: an [`Observer`] that shows a run, and steers it through a
//! [`Remote`].
//!
//! The run's thread only takes snapshots: while somebody watches, when the last one has been drawn,
//! and for a bounded part of its time. One thread draws them, and another serves the latest frame
//! to whoever is ready for it.

mod access;
mod metrics;
mod renderer;
mod routes;
mod server;

pub use access::Token;

use crate::picture::{History, Snapshot};
use access::AccessControl;
use metrics::Reading;
use renderer::Renderer;
use server::Server;
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::record::Recovery;
use slotmesh_sim::session::{Observer, Remote, RunState, Status};
use std::io::ErrorKind;
use std::net::{Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener};
use std::time::{Duration, Instant};
use tokio::sync::watch;

/// Where the page is, unless that port is taken.
const PORT: u16 = 7_480;
/// The least time between two snapshots or readings, and in multiples of what the last one took.
const INTERVAL: Duration = Duration::from_millis(80);
const REST: u32 = 25;

/// Where to listen, and whom to let in.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Listen {
    /// The server's address. Without one it listens on loopback.
    pub address: Option<SocketAddr>,
    /// The token that requests must carry. Off loopback, one is generated if none is given.
    pub token: Option<Token>,
}

/// A web server that shows a run. It serves until it is dropped.
#[derive(Debug)]
pub struct Dashboard {
    url: String,
    readings: watch::Sender<Reading>,
    read: Throttle,
    page: Option<LivePage>,
    // Last, so that it stops once the frames have ended.
    _server: Server,
}

#[derive(Debug)]
struct LivePage {
    renderer: Renderer,
    history: History,
    drawn: Throttle,
}

/// Lets something be done once for each new status, and not too often.
#[derive(Debug)]
struct Throttle {
    last: Option<Status>,
    due: Instant,
}

impl Throttle {
    fn new() -> Self {
        Self { last: None, due: Instant::now() }
    }

    fn run(&mut self, status: &Status, work: impl FnOnce()) {
        let begun = Instant::now();
        if begun >= self.due && self.last.as_ref() != Some(status) {
            work();
            self.last = Some(status.clone());
            self.due = begun + INTERVAL.max(REST * begun.elapsed());
        }
    }
}

impl Dashboard {
    /// Serves the page and `/metrics`.
    pub fn serve(listen: Listen, remote: Remote) -> Result<Self, Error> {
        Self::start(listen, Some(remote))
    }

    /// Serves `/metrics` alone, so nobody can steer the run through it.
    pub fn serve_metrics(listen: Listen) -> Result<Self, Error> {
        Self::start(listen, None)
    }

    /// What to open. It holds the token only if that was generated.
    pub fn url(&self) -> &str {
        &self.url
    }

    fn start(Listen { address, token }: Listen, remote: Option<Remote>) -> Result<Self, Error> {
        let failed = || Error::io("start the web server");
        let listener = bind(address)?;
        let mut address = listener.local_addr().map_err(failed())?;
        let is_open = token.is_none() && !address.ip().to_canonical().is_loopback();
        let generated = is_open.then(Token::generate).transpose().map_err(failed())?;
        let query = generated.as_ref().map_or(String::new(), Token::query);
        match address {
            _ if !address.ip().is_unspecified() => {}
            SocketAddr::V4(_) => address.set_ip(Ipv4Addr::LOCALHOST.into()),
            SocketAddr::V6(_) => address.set_ip(Ipv6Addr::LOCALHOST.into()),
        }
        let path = if remote.is_some() { "" } else { "metrics" };

        let (readings, latest) = watch::channel(Reading::default());
        let (mut router, mut page) = (metrics::router(latest), None);
        if let Some(remote) = remote {
            let (renderer, render_state) = Renderer::start().map_err(failed())?;
            router = router.merge(routes::router(render_state, remote));
            page = Some(LivePage { renderer, history: History::default(), drawn: Throttle::new() });
        }
        let router = AccessControl::new(token.or(generated)).guard(router);
        Ok(Self {
            url: format!("http://{address}/{path}{query}"),
            readings,
            read: Throttle::new(),
            page,
            _server: Server::start(listener, router).map_err(failed())?,
        })
    }
}

fn bind(address: Option<SocketAddr>) -> Result<TcpListener, Error> {
    let Some(address) = address else {
        let on = |port| TcpListener::bind((Ipv4Addr::LOCALHOST, port));
        return on(PORT).or_else(|_| on(0)).map_err(Error::io("listen on loopback"));
    };
    TcpListener::bind(address).map_err(|error| {
        let way_out = match error.kind() {
            ErrorKind::AddrNotAvailable => "give an address of this machine",
            _ => "choose another port, or 0 for any",
        };
        InputError::new(format!("cannot listen on {address}: {error}; {way_out}")).into()
    })
}

impl Observer for Dashboard {
    fn cycle(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        if let Some(page) = &mut self.page {
            page.history.add(run_state.record());
        }
        self.idle(run_state);
        Ok(())
    }

    fn idle(&mut self, run_state: &RunState<'_>) {
        self.read
            .run(run_state.status(), || drop(self.readings.send_replace(Reading::take(run_state))));
        if let Some(LivePage { renderer, history, drawn }) = &mut self.page
            && renderer.is_ready()
        {
            if renderer.take_request() {
                drawn.last = None;
            }
            drawn.run(run_state.status(), || {
                renderer.put(Snapshot::take(run_state, history, renderer.focus()))
            });
        }
    }

    fn recovery(&mut self, recovery: &Recovery) -> Result<(), Error> {
        if let Some(page) = &mut self.page {
            page.history.mark(recovery);
        }
        Ok(())
    }

    fn end(&mut self, run_state: &RunState<'_>) {
        self.readings.send_replace(Reading::take(run_state));
        if let Some(LivePage { renderer, history, .. }) = self.page.take()
            && renderer.is_watched()
        {
            renderer.put(Snapshot::take(run_state, &history, renderer.focus()));
        }
    }
}
