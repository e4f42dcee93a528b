//! The map: stations coloured by slot, their links, and what collides.

use super::layout::{Extent, Map};
use super::markup::put;
use super::snapshot::DrawnStation;
use super::station::{self, Style};
use super::{Snapshot, Spot};
use slotmesh_topology::count::counted;
use std::collections::BTreeSet;

pub(super) fn draw(snapshot: &Snapshot, map: &Map) -> String {
    let style = Style::new(snapshot, map);
    let detailed = style.detailed;
    let margin = if detailed { 2.6 * map.radius + 14.0 } else { 3.0 * map.radius + 8.0 };
    let Extent(least, _) = map.extent;
    // A small drawing is not blown up to fill the page.
    let size = map.extent.size().map(|side| (side + 2.0 * margin).max(700.0));
    let [left, top] = [0, 1].map(|at| least[at] - (size[at] - map.extent.size()[at]) / 2.0);
    let mut svg = String::new();
    put!(
        svg,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"map{}{}\" role=\"img\" \
         viewBox=\"{left:.1} {top:.1} {:.1} {:.1}\" aria-label=\"{}, {} colliding\">",
        if detailed { " detailed" } else { "" },
        if snapshot.radio().is_some() { " radio" } else { "" },
        size[0],
        size[1],
        counted(snapshot.members.len(), "station"),
        snapshot.members.iter().filter(|member| member.collides).count(),
    );
    links(&mut svg, snapshot, map);
    spoilt_paths(&mut svg, snapshot, map);
    // Those that collide come last, so that nothing covers them.
    for collides in [false, true] {
        let members = snapshot.members.iter().zip(&map.spots);
        for (member, &spot) in members.filter(|(member, _)| member.collides == collides) {
            station::draw(&mut svg, snapshot, member, spot, style);
        }
    }
    svg + "</svg>"
}

/// On a line a link is an arc. The page's script bends its own the same way.
fn segment(path: &mut String, map: &Map, from: usize, to: usize) {
    let ([x0, y0], [x1, y1]) = (map.spots[from], map.spots[to]);
    put!(path, "M{x0:.1} {y0:.1}");
    if map.is_line {
        let top = y0.midpoint(y1) - (0.6 * (x1 - x0).abs()).min(160.0);
        put!(path, "Q{:.1} {top:.1} {x1:.1} {y1:.1}", x0.midpoint(x1));
    } else {
        put!(path, " {x1:.1} {y1:.1}");
    }
}

fn links(svg: &mut String, snapshot: &Snapshot, map: &Map) {
    let graph = &snapshot.graph;
    let (mut used, mut idle, mut one_way, mut tips) = Default::default();
    let mut count = 0.0_f64;
    for (to, &DrawnStation { station, .. }) in snapshot.members.iter().enumerate() {
        for &heard in graph.hears(station) {
            let Some(from) = snapshot.place(heard) else { continue };
            if graph.peers(station).binary_search(&heard).is_err() {
                segment(&mut one_way, map, from, to);
                tip(&mut tips, map.spots[from], map.spots[to], map.radius);
            } else if from < to {
                let carries = graph.sends_to(station, heard) || graph.sends_to(heard, station);
                segment(if carries { &mut used } else { &mut idle }, map, from, to);
                count += 1.0;
            }
        }
    }
    // The more links there are, the fainter is each.
    let (width, opacity) = ((map.radius / 14.0).clamp(0.8, 1.8), 1.15 / count.max(1.0).powf(0.125));
    put!(
        svg,
        "<g class=\"links\" fill=\"none\" stroke=\"#8993a4\" stroke-width=\"{width:.1}\" \
         stroke-opacity=\"{:.2}\"><path d=\"{used}\"/><path opacity=\".35\" d=\"{idle}\"/>\
         <path class=\"one-way\" stroke-opacity=\"1\" stroke-dasharray=\"2 4\" d=\"{one_way}\"/>\
         <path stroke-opacity=\"1\" d=\"{tips}\"/></g>",
        opacity.min(0.7),
    );
}

/// An arrowhead that stops short of the station at `to`.
fn tip(path: &mut String, from: Spot, to: Spot, radius: f64) {
    let heading = libm::atan2(from[1] - to[1], from[0] - to[0]);
    let step = |[x, y]: Spot, turn: f64, length: f64| {
        let (sin, cos) = libm::sincos(heading + turn);
        [x + cos * length, y + sin * length]
    };
    let point @ [x, y] = step(to, 0.0, 1.6 * radius);
    let [[x0, y0], [x1, y1]] = [-0.5, 0.5].map(|turn| step(point, turn, 4.0 + 0.3 * radius));
    put!(path, "M{x0:.1} {y0:.1} {x:.1} {y:.1} {x1:.1} {y1:.1}");
}

/// The links over which colliding signals reach their receiver. Under a physical radio a spoiler
/// may have no link to it, so only the sender's is drawn.
fn spoilt_paths(svg: &mut String, snapshot: &Snapshot, map: &Map) {
    let parties = if snapshot.radio().is_some() { 1 } else { 2 };
    let arcs = snapshot.collisions.iter().flat_map(|collision| {
        [collision.sender, collision.spoiler]
            .map(|from| (from, collision.receiver))
            .into_iter()
            .take(parties)
    });
    let drawn = arcs.filter_map(|(a, b)| snapshot.place(a.min(b)).zip(snapshot.place(a.max(b))));
    let pairs: BTreeSet<_> = drawn.filter(|(a, b)| a != b).collect();
    let mut path = String::new();
    pairs.iter().for_each(|&(a, b)| segment(&mut path, map, a, b));
    put!(
        svg,
        "<path class=\"spoilt\" fill=\"none\" stroke=\"#e5383b\" stroke-width=\"{:.1}\" \
         stroke-opacity=\"{:.2}\" stroke-dasharray=\"5 3\" d=\"{path}\"/>",
        (map.radius / 6.0).clamp(1.0, 2.5),
        (2.5 / (pairs.len() as f64).max(1.0).powf(0.3)).min(0.9),
    );
}
