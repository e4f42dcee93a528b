//! The map: stations coloured by slot, their links, and what collides.

use super::layout::{Extent, Map};
use super::markup::{Text, counted, grouped, put, short};
use super::palette::colour;
use super::snapshot::Member;
use super::{Snapshot, Spot};
use slotmesh_proto::{Holding, Slot};
use std::collections::BTreeSet;
use std::f64::consts::TAU;

/// Up to this many stations, of at least this radius, there is room for each one's id and dial.
const DETAILED: (usize, f64) = (80, 11.0);
/// If no id has more characters than this, they stand inside the discs.
const INSIDE: usize = 3;
/// The most slots that a station's tooltip names.
const SLOTS_NAMED: usize = 6;

/// How all the stations of a map are drawn.
#[derive(Clone, Copy)]
struct Look {
    r: f64,
    detailed: bool,
    inside: bool,
}

pub(super) fn caption(snapshot: &Snapshot) -> String {
    let (status, graph) = (&snapshot.status, &snapshot.graph);
    let mut text =
        format!("{}, {}", counted(status.stations, "station"), counted(status.links, "link"));
    if status.unknown > 0 {
        put!(text, ", {} unknown", grouped(status.unknown));
    }
    if let Some(around) = snapshot.around {
        let (drawn, name) = (grouped(snapshot.members.len()), short(graph.name(around), 24));
        put!(text, "; drawn are the {drawn} around {}", Text(&name));
    }
    text
}

pub(super) fn draw(snapshot: &Snapshot, map: &Map) -> String {
    let detailed = snapshot.members.len() <= DETAILED.0 && map.radius >= DETAILED.1;
    let fits =
        |member: &Member| short(snapshot.graph.name(member.station), 14).chars().count() <= INSIDE;
    let look =
        Look { r: map.radius, detailed, inside: detailed && snapshot.members.iter().all(fits) };
    let margin = if detailed { 2.6 * map.radius + 14.0 } else { 3.0 * map.radius + 8.0 };
    let Extent(least, _) = map.extent;
    // A small drawing is not blown up to fill the page.
    let size = map.extent.size().map(|side| (side + 2.0 * margin).max(700.0));
    let [left, top] = [0, 1].map(|at| least[at] - (size[at] - map.extent.size()[at]) / 2.0);
    let mut svg = String::new();
    put!(
        svg,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"map{}\" role=\"img\" \
         viewBox=\"{left:.1} {top:.1} {:.1} {:.1}\" aria-label=\"{}, {} colliding\">",
        if detailed { " detailed" } else { "" },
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
            station(&mut svg, snapshot, member, spot, look);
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
    for (to, &Member { station, .. }) in snapshot.members.iter().enumerate() {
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

/// The links over which colliding signals reach their receiver.
fn spoilt_paths(svg: &mut String, snapshot: &Snapshot, map: &Map) {
    let arcs = snapshot.collisions.iter().flat_map(|collision| {
        [collision.sender, collision.spoiler].map(|from| (from, collision.receiver))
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

fn station(
    svg: &mut String,
    snapshot: &Snapshot,
    member: &Member,
    [x, y]: Spot,
    Look { r, detailed, inside }: Look,
) {
    let Member { station, holding, collides, unknown, .. } = member;
    let (name, fill) = (snapshot.graph.name(*station), colour(holding.guaranteed()));
    let class = [(*collides, " collides"), (*unknown, " unknown")];
    let class: String = class.iter().filter(|(is, _)| *is).map(|(_, class)| *class).collect();
    put!(
        svg,
        "<g class=\"station{class}\" data-station=\"{station}\" \
         transform=\"translate({x:.1} {y:.1})\"><title>{}: {}{}</title><g>",
        Text(&short(name, 80)),
        slots(holding),
        class.replace(' ', ", "),
    );
    let hollow = if *unknown { " fill-opacity=\".25\" stroke-dasharray=\"3 2\"" } else { "" };
    if *collides {
        let (tip, width) = ((1.35 * r).max(r + 3.5), (r / 4.0).clamp(2.2, 4.0));
        put!(
            svg,
            "<path class=\"body\" fill=\"{fill}\"{hollow} stroke=\"#e5383b\" \
             stroke-width=\"{width:.1}\" d=\"M0 -{tip:.1} {tip:.1} 0 0 {tip:.1} -{tip:.1} 0z\"/>"
        );
    } else {
        if detailed {
            dial(svg, holding, &fill, 1.08 * r);
        }
        let disc = if detailed { 0.84 * r } else { r };
        put!(svg, "<circle class=\"body\" r=\"{disc:.1}\" fill=\"{fill}\"{hollow}/>");
    }
    let label = short(name, 14);
    let (class, y, size) = match label.chars().count() {
        length if inside => {
            let size = r * if length == INSIDE { 0.62 } else { 0.76 };
            ("inside", 0.36 * size, size)
        }
        _ => {
            let size = (0.65 * r).clamp(13.0, 17.0);
            ("id", 1.35 * r + size, size)
        }
    };
    put!(
        svg,
        "<text class=\"{class}\" text-anchor=\"middle\" y=\"{y:.1}\" font-size=\"{size:.1}\"{}>{}</text>\
         </g></g>",
        if detailed { "" } else { " display=\"none\"" },
        Text(&label),
    );
}

/// The cycle as a clock face, with the times at which the station sends.
fn dial(svg: &mut String, holding: &Holding, fill: &str, r: f64) {
    let mut path = String::new();
    let hand = |units: f64| {
        let (sin, cos) = libm::sincos(TAU * units / f64::from(Slot::UNITS));
        format!("{:.1} {:.1}", r * sin, -r * cos)
    };
    for span in holding.iter().map(|state| state.slot.span()) {
        // In two halves, since one arc cannot be a whole circle.
        let (start, end) = (f64::from(span.start), f64::from(span.end));
        put!(path, "M{}", hand(start));
        for to in [start.midpoint(end), end] {
            put!(path, "A{r:.1} {r:.1} 0 0 1 {}", hand(to));
        }
    }
    put!(
        svg,
        "<g fill=\"none\" stroke-width=\"{:.1}\"><circle class=\"face\" r=\"{r:.1}\" \
         stroke=\"{fill}\" stroke-opacity=\".25\"/><path class=\"hand\" stroke=\"#465063\" \
         d=\"{path}\"/></g>",
        0.2 * r,
    );
}

fn slots(holding: &Holding) -> String {
    let named = holding.iter().take(SLOTS_NAMED).map(|state| {
        let (index, count) = (state.slot.index(), state.slot.resolution().slot_count());
        format!("slot {index} of {count} on channel {}", state.channel.0)
    });
    let more = holding.get(SLOTS_NAMED).map(|_| format!("{} more", holding.len() - SLOTS_NAMED));
    let none = holding.is_empty().then(|| "no slot".to_owned());
    named.chain(more).chain(none).collect::<Vec<_>>().join(", ")
}
