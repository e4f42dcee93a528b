//! Collisions, throughput, loss and packets over time.

use super::history::{History, Interval};
use super::markup::put;
use super::{Snapshot, packets};
use slotmesh_topology::count::grouped;

const WIDTH: f64 = 400.0;

struct Measure {
    class: &'static str,
    title: &'static str,
    of: fn(&Interval) -> f64,
    /// The least that the scale reaches, so that noise does not fill it.
    floor: f64,
    text: fn(f64) -> String,
}

const MEASURES: [Measure; 3] = [
    Measure {
        class: "colliding",
        title: "Colliding stations",
        of: |interval| interval.colliding as f64,
        floor: 2.0,
        text: |count| grouped(count as usize),
    },
    Measure {
        class: "throughput",
        title: "Throughput, last cycle",
        of: Interval::throughput,
        floor: 0.1,
        text: |share| format!("{share:.3}"),
    },
    Measure {
        class: "loss",
        title: "Messages lost",
        of: Interval::loss,
        floor: 0.01,
        text: |share| format!("{:.1}%", 100.0 * share),
    },
];

const OF_PACKETS: [Measure; 3] = [
    Measure {
        class: "goodput",
        title: "Goodput, last cycle",
        of: Interval::goodput,
        floor: 1.0,
        text: packets::bit_rate,
    },
    Measure {
        class: "delay",
        title: "Mean delay, last cycle",
        of: Interval::delay,
        floor: 1e-4,
        text: packets::seconds,
    },
    Measure {
        class: "queue",
        title: "Longest queue",
        of: |interval| interval.queue.into(),
        floor: 2.0,
        text: |count| grouped(count as usize),
    },
];

/// Each chart is there for the whole run and for the last cycles. The page shows one of the two.
pub(super) fn draw(snapshot @ Snapshot { history, status, .. }: &Snapshot) -> String {
    let recent: Vec<Interval> = history.recent.iter().copied().collect();
    let mut html = String::new();
    let mut measures = MEASURES;
    if snapshot.radio().is_some() {
        measures[0].title = "With a spoilt reception";
    }
    for measure in measures.iter().chain(OF_PACKETS.iter().filter(|_| snapshot.data.is_some())) {
        let now = match recent.last() {
            Some(_) if measure.class == "colliding" && status.colliding.is_none() => "?".into(),
            Some(last) if measure.class == "delay" && last.delay() == 0.0 => "–".into(),
            last => (measure.text)(last.map_or(0.0, measure.of)),
        };
        let Measure { class, title, .. } = measure;
        put!(
            html,
            "<figure class=\"card chart {class}\"><figcaption>{title}<b>{now}</b></figcaption>"
        );
        plot(&mut html, "whole", measure, &history.whole, history);
        plot(&mut html, "recent", measure, &recent, history);
        html.push_str("</figure>");
    }
    html
}

fn plot(
    html: &mut String,
    span: &str,
    measure: &Measure,
    intervals: &[Interval],
    history: &History,
) {
    let (Some(first), Some(last)) = (intervals.first(), intervals.last()) else { return };
    let (first, last) = (first.first(), last.last);
    let peak = intervals.iter().map(measure.of).fold(0.0, f64::max);
    let x = |cycles: u32| WIDTH * f64::from(cycles) / f64::from(last - first + 1);
    let y = |interval| 100.0 - 97.0 * (measure.of)(interval) / peak.max(measure.floor);
    let (mut line, start) = (String::new(), y(&intervals[0]));
    for interval in intervals {
        put!(line, "V{:.1}H{:.1}", y(interval), x(interval.last + 1 - first));
    }
    let mut marks = String::new();
    for cycle in history.changes.iter().filter(|cycle| (first..=last).contains(cycle)) {
        put!(marks, "M{:.1} 0V100", x(cycle - first));
    }
    put!(
        html,
        "<div class=\"{span}\"><small>peak {}</small><svg xmlns=\"http://www.w3.org/2000/svg\" \
         viewBox=\"0 0 {WIDTH} 100\" preserveAspectRatio=\"none\" role=\"img\" aria-label=\"{} by cycle\">\
         <path class=\"area\" d=\"M0 100{line}V100z\"/><path class=\"changes\" d=\"{marks}\"/>\
         <path class=\"line\" d=\"M0 {start:.1}{line}\"/></svg>\
         <div class=\"axis\"><i>cycle {}</i><i>{}</i></div></div>",
        (measure.text)(peak),
        measure.title.trim_end_matches(", last cycle"),
        grouped(first as usize),
        grouped(last as usize),
    );
}
