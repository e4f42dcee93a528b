//! The page, its stream of frames, and its commands.

use super::access::secret;
use super::renderer::RenderState;
use crate::picture::page::{self, Page};
use crate::picture::{Parts, Spot, StationReceptions};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::sse::{Event, KeepAlive, Sse};
use axum::response::{Html, IntoResponse};
use axum::routing::{get, post};
use axum::{Json, Router};
use futures_util::stream::{self, StreamExt};
use serde::Deserialize;
use slotmesh_sim::graph::Graph;
use slotmesh_sim::scenario::{Change, Position};
use slotmesh_sim::session::{Command, Remote, Status};
use slotmesh_topology::name::Name;
use std::convert::Infallible;
use std::sync::Arc;

/// The most pages that are open at a time. Each may hold a frame that it has yet to read.
const VIEWERS: usize = 32;
/// The farthest that a station can be dragged, in the map's units.
const FARTHEST: f64 = 10_000.0;

type Refusal = (StatusCode, String);

#[derive(Clone)]
struct Run {
    render_state: Arc<RenderState>,
    remote: Remote,
}

pub(super) fn router(render_state: Arc<RenderState>, remote: Remote) -> Router {
    Router::new()
        .route("/", get(index))
        .route("/events", get(events))
        .route("/command", post(command))
        .route("/drag", post(drag))
        .route("/focus", post(focus))
        .route("/receptions", post(receptions))
        .with_state(Run { render_state, remote })
}

fn refuse(cause: impl Into<String>) -> Refusal {
    (StatusCode::CONFLICT, cause.into())
}

async fn index() -> Result<impl IntoResponse, Refusal> {
    let failed = |error| (StatusCode::INTERNAL_SERVER_ERROR, format!("no random bytes: {error}"));
    let nonce = secret().map_err(failed)?;
    let page = Page {
        kind: "live",
        title: "slotmesh",
        nonce: &nonce,
        header: include_str!("controls.html"),
        parts: &Parts::default(),
        footer: "",
        script: include_str!("live.js"),
    };
    let policy = format!("{}; frame-ancestors 'none'", page::policy(&nonce));
    Ok(([(header::CONTENT_SECURITY_POLICY, policy)], Html(page.html())))
}

/// A page gets the latest frame whenever it has taken the one before, and misses those between.
async fn events(State(run): State<Run>) -> Result<impl IntoResponse, Refusal> {
    if run.render_state.frames.receiver_count() >= VIEWERS {
        let cause = format!("{VIEWERS} pages are open already; close one");
        return Err((StatusCode::SERVICE_UNAVAILABLE, cause));
    }
    let mut frames = run.render_state.frames.subscribe();
    // The frame that is there may be old, unless it is the last.
    if frames.borrow().ended {
        frames.mark_changed();
    }
    run.render_state.request();
    let events = stream::unfold(Some(frames), async |frames| {
        let mut frames = frames?;
        frames.changed().await.ok()?;
        let latest = frames.borrow_and_update().clone();
        let frame = latest.frame.map(|json| Event::default().data(&*json));
        let end = latest.ended.then(|| Event::default().event("end").data("{}"));
        let events = frame.into_iter().chain(end).map(Ok::<_, Infallible>);
        Some((stream::iter(events), (!latest.ended).then_some(frames)))
    });
    Ok(Sse::new(events.flatten()).keep_alive(KeepAlive::default()))
}

async fn ask(remote: &Remote, command: Command) -> Result<Status, Refusal> {
    let answer = remote.send(command);
    match tokio::task::spawn_blocking(move || answer.recv()).await {
        Ok(Ok(answer)) => answer.map_err(refuse),
        _ => Err(refuse("the run is over")),
    }
}

async fn command(
    State(run): State<Run>,
    Json(command): Json<Command>,
) -> Result<Json<Status>, Refusal> {
    ask(&run.remote, command).await.map(Json)
}

#[derive(Deserialize)]
struct Drag {
    station: u32,
    to: Spot,
}

/// Where links are listed only the drawing changes, and the answer is null.
async fn drag(
    State(run): State<Run>,
    Json(Drag { station, to }): Json<Drag>,
) -> Result<Json<Option<Status>>, Refusal> {
    let to = to.map(|axis| axis.clamp(-FARTHEST, FARTHEST));
    let change = {
        let drawn = run.render_state.drawn();
        let graph = drawn.graph.as_ref().filter(|graph| graph.is_present(station));
        let graph = graph.ok_or_else(|| refuse("that station is not in the network"))?;
        let from = graph.position(station).filter(|_| drawn.by_range);
        let point = from.and_then(|from| drawn.layout.position(to, from));
        let position = point.map(|point| Position::try_from(point.to_vec()));
        let position = position.transpose().map_err(refuse)?;
        position.map(|to| Change::Move { station: graph.name(station).clone(), to })
    };
    let status = match change {
        Some(change) => Some(ask(&run.remote, Command::Change(change)).await?),
        None => None,
    };
    // A move holds from the next cycle. Until then the station is drawn where it was dropped.
    let until = status.as_ref().map_or(u32::MAX, |status| status.cycle);
    run.render_state.drawn().layout.pin(station, to, until);
    run.render_state.request();
    Ok(Json(status))
}

#[derive(Deserialize)]
#[serde(untagged)]
enum StationRef {
    Number(u32),
    Id(Name),
}

impl StationRef {
    fn find(self, graph: Option<&Graph>) -> Result<u32, Refusal> {
        let found = graph.and_then(|graph| match self {
            Self::Number(station) => graph.is_present(station).then_some(station),
            Self::Id(id) => graph.stations().find(|&station| *graph.name(station) == id),
        });
        found.ok_or_else(|| refuse("there is no such station in the network"))
    }
}

/// Has a large network drawn around a station, and answers with its number.
async fn focus(
    State(run): State<Run>,
    Json(wanted): Json<StationRef>,
) -> Result<Json<u32>, Refusal> {
    let graph = run.render_state.drawn().graph.clone();
    let station = wanted.find(graph.as_deref())?;
    run.render_state.focus_on(station);
    Ok(Json(station))
}

/// A station's links in the cycle of the last frame. The run's thread has no part in it.
async fn receptions(
    State(run): State<Run>,
    Json(wanted): Json<StationRef>,
) -> Result<Json<StationReceptions>, Refusal> {
    let work = move || {
        let drawn = run.render_state.drawn();
        let (cycle, judge) = drawn.judged.clone().ok_or_else(|| match drawn.graph {
            Some(_) => refuse("this run has no physical radio; start it with --radio"),
            None => refuse("no frame has been drawn yet; read one from /events first"),
        })?;
        drop(drawn);
        let station = wanted.find(Some(judge.graph()))?;
        Ok(Json(StationReceptions::new(&judge, cycle, station)))
    };
    tokio::task::spawn_blocking(work).await.map_err(|_| refuse("the run is over"))?
}
