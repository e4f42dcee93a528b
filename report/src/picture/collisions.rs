//! The collisions in words. Each is a button that chooses its sender.

use super::Snapshot;
use super::markup::{Text, put, short};
use slotmesh_sim::judge::{Cause, Collision};
use slotmesh_topology::count::counted;
use std::collections::HashSet;

const LISTED: usize = 40;

pub(super) fn draw(snapshot @ Snapshot { collisions, graph, status, .. }: &Snapshot) -> String {
    // Under a radio the spoiler is only the strongest of many, and need not be near.
    let (clear, spoiling, collide) = match snapshot.radio() {
        Some(_) => ("No reception is spoilt", "interference", "have a spoilt reception"),
        None => ("Nothing collides", "hidden terminal", "collide"),
    };
    let colliding = match status.colliding {
        Some(0) => return format!("<p class=\"clear\">{clear}.</p>"),
        None => return "<p class=\"quiet\">None is known, but reports are missing.</p>".into(),
        Some(count) => counted(count, "station"),
    };
    // One line for each pair. Choosing it tells of the other receivers.
    let mut pairs = HashSet::new();
    let mut distinct = collisions
        .iter()
        .filter(|Collision { sender: a, spoiler: b, .. }| pairs.insert((a.min(b), a.max(b))));
    let mut html = String::from("<ul class=\"collisions\">");
    for &Collision { sender, spoiler, receiver, cause } in distinct.by_ref().take(LISTED) {
        let [from, by, at] = [sender, spoiler, receiver]
            .map(|station| format!("<b>{}</b>", Text(&short(graph.name(station), 24))));
        let (words, kind) = match cause {
            Cause::HalfDuplex => (format!("{at} cannot hear {from} while it sends"), "half duplex"),
            Cause::HiddenTerminal => (format!("{by} spoils {from} at {at}"), spoiling),
        };
        put!(
            html,
            "<li><button type=\"button\" data-choose=\"{sender}\"><span>{words}</span>\
             <small>{kind}</small></button></li>"
        );
    }
    html.push_str("</ul>");
    if distinct.next().is_some() {
        put!(html, "<p class=\"quiet\">And more: {colliding} {collide}.</p>");
    }
    html
}
