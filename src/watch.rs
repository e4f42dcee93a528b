//! The options that let a run be watched: the dashboard, metrics and captures.

use crate::{logging, progress};
use slotmesh_coordinator::dashboard::{Dashboard, Listen, Token};
use slotmesh_coordinator::error::{Error, InputError};
use slotmesh_coordinator::output::Capture;
use slotmesh_coordinator::scenario::{Period, Scenario};
use slotmesh_coordinator::session::{Controls, Observer};
use slotmesh_coordinator::text;
use std::io::Write;
use std::net::{Ipv4Addr, SocketAddr};
use std::path::PathBuf;
use std::time::Duration;

const TOKEN_VARIABLE: &str = "SLOTMESH_UI_TOKEN";
/// Slow enough for the eye.
const UI_PACE: Duration = Duration::from_millis(100);

#[derive(clap::Args)]
#[command(next_help_heading = "Watch")]
pub struct WatchOptions {
    /// Serve a live dashboard on loopback; the run is paced, and stays up until stopped
    #[arg(long)]
    ui: bool,
    /// Serve the dashboard here; off loopback it needs a token [default: 127.0.0.1:7480]
    #[arg(long, value_name = "ADDR:PORT", value_parser = address)]
    ui_listen: Option<SocketAddr>,
    /// Take the token from this file [default: $SLOTMESH_UI_TOKEN, or a new one off loopback]
    #[arg(long, value_name = "FILE")]
    ui_token_file: Option<PathBuf>,
    /// Serve only /metrics for Prometheus here, and leave the pace and the end as they are
    #[arg(long, value_name = "ADDR:PORT", value_parser = address)]
    metrics: Option<SocketAddr>,
    /// The least time from one cycle to the next, or 0 [default: 100ms with --ui, else 0]
    #[arg(long, value_name = "TIME", value_parser = pace)]
    pace: Option<Duration>,
    /// Write the stations' datagrams to this pcapng file
    #[arg(long, value_name = "FILE")]
    pcap: Option<PathBuf>,
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    let port = text.strip_prefix("localhost:").unwrap_or(text).parse::<u16>();
    (port.map(|port| (Ipv4Addr::LOCALHOST, port).into()).or_else(|_| text.parse()))
        .map_err(|_| "give a port, or an IP address and a port such as 0.0.0.0:7480")
}

fn pace(text: &str) -> Result<Duration, String> {
    match text {
        "0" | "0ms" | "0s" => Ok(Duration::ZERO),
        _ => text.parse().map(Period::get),
    }
}

/// What the options have set up.
pub struct Watchers {
    servers: Vec<Dashboard>,
    capture: Option<Capture>,
    pcap: Option<PathBuf>,
}

impl WatchOptions {
    /// Whether there is a dashboard, which keeps the run up.
    pub fn has_page(&self) -> bool {
        self.ui || self.ui_listen.is_some()
    }

    pub fn start(
        &self,
        scenario: &Scenario,
        controls: &mut Controls,
        logging: &logging::Options,
    ) -> Result<Watchers, Error> {
        // The real-time clock is a pace already.
        let needs_pace = self.has_page() && scenario.cycle_time.is_none();
        controls.pace = self.pace.or(needs_pace.then_some(UI_PACE)).unwrap_or(controls.pace);
        controls.stay |= self.has_page();

        let capture = self.pcap.as_deref().map(Capture::create).transpose()?;
        // Read once for both servers, since its file may be a pipe.
        let token = if self.has_page() || self.metrics.is_some() { self.token()? } else { None };
        let mut servers = Vec::new();
        let mut serve = |what, address, start: &dyn Fn(Listen) -> Result<Dashboard, Error>| {
            let mut listen = Listen::default();
            (listen.address, listen.token) = (address, token.clone());
            // A token that the user gave is kept out of the logs.
            let hint = if listen.token.is_some() { " (add ?token=TOKEN)" } else { "" };
            let server = start(listen)?;
            announce(logging, what, server.url(), hint);
            servers.push(server);
            Ok::<(), Error>(())
        };
        if self.has_page() {
            let page = |listen| Dashboard::serve(listen, controls.remote().clone());
            serve("dashboard", self.ui_listen, &page)?;
        }
        if self.metrics.is_some() {
            serve("metrics", self.metrics, &Dashboard::serve_metrics)?;
        }
        Ok(Watchers { servers, capture, pcap: self.pcap.clone() })
    }

    /// The one that the user has given, if any.
    fn token(&self) -> Result<Option<Token>, InputError> {
        // Compose sets a variable that has no value to nothing.
        let variable = std::env::var_os(TOKEN_VARIABLE).filter(|token| !token.is_empty());
        let token = match (&self.ui_token_file, variable) {
            (Some(file), _) => Token::new(&text::read(file)?).map_err(|error| error.in_file(file)),
            (None, Some(token)) => Token::new(&token.to_string_lossy())
                .map_err(|error| InputError::new(format!("{TOKEN_VARIABLE}: {error}"))),
            (None, None) => return Ok(None),
        };
        token.map(Some)
    }
}

/// Even under --quiet, since a chosen port or a generated token is told nowhere else.
fn announce(logging: &logging::Options, what: &str, url: &str, hint: &str) {
    if !logging.is_json() {
        progress::suspend(|| writeln!(std::io::stderr(), "{what}: {url}{hint}")).ok();
    } else if tracing::enabled!(tracing::Level::INFO) {
        tracing::info!(url, "{what}");
    } else {
        tracing::warn!(url, "{what}");
    }
}

impl Watchers {
    pub fn captures(&self) -> bool {
        self.capture.is_some()
    }

    pub fn observers(&mut self) -> impl Iterator<Item = &mut dyn Observer> {
        let servers = self.servers.iter_mut().map(|server| server as &mut dyn Observer);
        servers.chain(self.capture.as_mut().map(|capture| capture as &mut dyn Observer))
    }

    /// Stops the servers, and puts the capture in its place. Gives that place, if it is whole.
    pub fn finish(self) -> Result<Option<PathBuf>, Error> {
        let whole = self.capture.as_ref().is_some_and(Capture::is_whole);
        self.capture.map_or(Ok(()), Capture::commit)?;
        Ok(self.pcap.filter(|_| whole))
    }
}
