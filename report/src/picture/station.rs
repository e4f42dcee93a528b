//! One station on the map: its shape, its dial and its id.

use super::layout::{FEW_ISOLATED, Map};
use super::markup::{Text, put, short};
use super::palette::{GREY, colour};
use super::snapshot::DrawnStation;
use super::{Snapshot, Spot};
use slotmesh_proto::{Holding, Slot};
use std::f64::consts::TAU;

/// Up to this many stations, of at least this radius, there is room for each one's id and dial.
const DETAILED: (usize, f64) = (80, 11.0);
/// If no id has more characters than this, they stand inside the discs.
const INSIDE: usize = 3;
/// The most slots that a station's tooltip names.
const SLOTS_NAMED: usize = 6;

/// How all the stations of a map are drawn.
#[derive(Clone, Copy)]
pub(super) struct Style {
    r: f64,
    pub detailed: bool,
    inside: bool,
    /// Whether stations without links have their ids beside them.
    names_isolated: bool,
}

impl Style {
    pub fn new(Snapshot { members, graph, .. }: &Snapshot, map: &Map) -> Self {
        let mut linked = members.iter().filter(|member| !member.isolated);
        let count = linked.clone().count();
        let detailed = count <= DETAILED.0 && map.radius >= DETAILED.1;
        let fits = |it: &DrawnStation| short(graph.name(it.station), 14).chars().count() <= INSIDE;
        Self {
            r: map.radius,
            detailed,
            inside: detailed && linked.all(fits),
            names_isolated: detailed && members.len() - count <= FEW_ISOLATED,
        }
    }
}

pub(super) fn draw(
    svg: &mut String,
    snapshot: &Snapshot,
    member: &DrawnStation,
    [x, y]: Spot,
    Style { r, detailed, inside, names_isolated }: Style,
) {
    let DrawnStation { station, holding, collides, unknown, isolated, .. } = member;
    let (name, fill) = (snapshot.graph.name(*station), colour(holding.guaranteed()));
    let class = [(*collides, " collides"), (*unknown, " unknown"), (*isolated, " isolated")];
    let class: String = class.iter().filter(|(is, _)| *is).map(|(_, class)| *class).collect();
    put!(
        svg,
        "<g class=\"station{class}\" data-station=\"{station}\" \
         transform=\"translate({x:.1} {y:.1})\"><title>{}: {}{}</title><g>",
        Text(&short(name, 80)),
        slots(holding),
        class.replace(' ', ", "),
    );
    let hollow = if *unknown { " fill-opacity=\".15\"" } else { "" };
    let (r, inside) = if *isolated { ((0.3 * r).clamp(2.0, 6.0), false) } else { (r, inside) };
    if *collides {
        let (tip, width) = ((1.35 * r).max(r + 3.5), (r / 4.0).clamp(2.2, 4.0));
        put!(
            svg,
            "<path class=\"body\" fill=\"{fill}\"{hollow} stroke=\"#e5383b\" \
             stroke-width=\"{width:.1}\" d=\"M0 -{tip:.1} {tip:.1} 0 0 {tip:.1} -{tip:.1} 0z\"/>"
        );
    } else if *unknown {
        // A square, since any broken ring could be taken for a dial.
        let (half, side) = (0.9 * r, 1.8 * r);
        put!(
            svg,
            "<rect class=\"body\" x=\"-{half:.1}\" y=\"-{half:.1}\" width=\"{side:.1}\" \
             height=\"{side:.1}\" fill=\"{fill}\"{hollow} stroke=\"#465063\"/>"
        );
    } else if *isolated {
        put!(svg, "<circle class=\"body\" r=\"{r:.1}\" fill=\"{GREY}\"/>");
    } else {
        if detailed {
            dial(svg, holding, &fill, 0.98 * r, snapshot.protocol.schedules());
        }
        let disc = if detailed { 0.76 * r } else { r };
        put!(svg, "<circle class=\"body\" r=\"{disc:.1}\" fill=\"{fill}\"/>");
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
        if detailed && (!isolated || names_isolated) { "" } else { " display=\"none\"" },
        Text(&label),
    );
}

/// The cycle as a clock face, with the times at which the station sends. As in the schedule, the
/// slots beyond a `guaranteed` one are pale.
fn dial(svg: &mut String, holding: &Holding, fill: &str, r: f64, guaranteed: bool) {
    let point = |units: f64| {
        let (sin, cos) = libm::sincos(TAU * units / f64::from(Slot::UNITS));
        format!("{:.1} {:.1}", r * sin, -r * cos)
    };
    let (mut solid, mut pale) = (String::new(), String::new());
    for (place, span) in holding.iter().map(|state| state.slot.span()).enumerate() {
        let path = if guaranteed && place > 0 { &mut pale } else { &mut solid };
        // In two halves, since one arc cannot be a whole circle.
        let (start, end) = (f64::from(span.start), f64::from(span.end));
        put!(path, "M{}", point(start));
        for to in [start.midpoint(end), end] {
            put!(path, "A{r:.1} {r:.1} 0 0 1 {}", point(to));
        }
    }
    put!(
        svg,
        "<g fill=\"none\" stroke=\"{fill}\" stroke-width=\"{:.1}\">\
         <circle class=\"dial\" r=\"{:.1}\" stroke-width=\"1\"/>\
         <path class=\"sends\" d=\"{solid}\"/>",
        0.36 * r,
        1.18 * r,
    );
    if !pale.is_empty() {
        put!(svg, "<path class=\"extra\" d=\"{pale}\"/>");
    }
    svg.push_str("</g>");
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
