//! What became of the packets, for people.

use slotmesh_coordinator::outcome::Outcome;
use slotmesh_coordinator::packets::{FlowOutcome, Totals};
use slotmesh_coordinator::topology::count::agreeing;
use std::time::Duration;

/// More flows than this are left to the result.
const FLOWS_SHOWN: usize = 8;

/// The label and the text of each row of the summary.
pub fn rows(Outcome { data, flows, .. }: &Outcome) -> Vec<(String, String)> {
    let Some(data) = data else { return Vec::new() };
    let mut rows = Vec::new();
    let mut row = |label: &str, text: String| rows.push((label.to_owned(), text));
    let Totals { offered, delivered, dropped, in_flight, delay, goodput, .. } = data.totals;
    let share = percent(&data.totals);
    row("packets", format!("{delivered} of {offered} delivered{share}, {in_flight} in flight"));
    let causes = dropped.by_cause().into_iter().filter(|&(_, count)| count > 0);
    let causes: Vec<_> = causes.map(|(cause, count)| format!("{count} {cause}")).collect();
    if !causes.is_empty() {
        row("dropped", causes.join(", "));
    }
    if let [Some(mean), Some(p50), Some(p99), Some(max)] =
        [delay.mean, delay.p50, delay.p99, delay.max].map(|it| it.map(time))
    {
        row("delay", format!("mean {mean}, median {p50}, 99% {p99}, longest {max}"));
    }
    let control = 100.0 * data.control_airtime;
    row(
        "goodput",
        format!("{goodput:.0} bit/s; control messages would take {control:.1}% of the air"),
    );
    row("queues", format!("{:.2} packets on average, {} at most", data.queue.mean, data.queue.max));
    for (at, flow) in flows.iter().enumerate().take(FLOWS_SHOWN).filter(|_| flows.len() > 1) {
        row(&if flow.programs { "programs".into() } else { format!("flow {at}") }, describe(flow));
    }
    if flows.len() > FLOWS_SHOWN {
        row("", "and more, which --json lists as flows".into());
    }
    if dropped.no_route > 0 {
        let had = agreeing(
            dropped.no_route,
            "packet had no route to its",
            "packets had no route to their",
        );
        row("note", format!("{had} destination"));
    }
    if data.without_time > 0 {
        let who =
            agreeing(data.without_time, "station no time in its", "stations no time in their");
        row("note", format!("`data.guard` and `data.header` leave {who} slots"));
    }
    if data.late_frames > 0 {
        let (one, others) =
            ("frame came after its end; it counts", "frames came after their end; they count");
        row("late", format!("{} all the same", agreeing(data.late_frames, one, others)));
    }
    rows
}

fn describe(FlowOutcome { name, from, to, programs, totals, .. }: &FlowOutcome) -> String {
    let name = name.as_ref().map(|name| format!("`{name}`, ")).unwrap_or_default();
    let from = from.as_ref().map_or("all".into(), |from| format!("`{from}`"));
    let to = to.as_ref().map_or("peers".into(), |to| format!("`{to}`"));
    let delay =
        totals.delay.mean.map(|mean| format!(", mean delay {}", time(mean))).unwrap_or_default();
    let which = if *programs { String::new() } else { format!("{name}{from} to {to}: ") };
    format!("{which}{} of {}{}{delay}", totals.delivered, totals.offered, percent(totals))
}

/// Rounded down, so that 100% means all.
fn percent(totals: &Totals) -> String {
    let share = totals.delivery_ratio.map(|ratio| (1_000.0 * ratio + 1e-9).floor() / 10.0);
    share.map(|share| format!(" ({share:.1}%)")).unwrap_or_default()
}

fn time(seconds: f64) -> String {
    format!("{:.1?}", Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
