//! What became of the packets, as a table with a row for each flow.

use super::Snapshot;
use super::markup::{Text, label, put};
use super::snapshot::FLOWS;
use slotmesh_sim::packets::{FlowOutcome, Totals};
use slotmesh_topology::count::grouped;

/// Nothing in a run without flows.
pub(super) fn draw(Snapshot { data, flows, .. }: &Snapshot) -> String {
    let Some(data) = data else { return String::new() };
    let (control, queue) = (100.0 * data.control_airtime, data.queue);
    let mut html = format!(
        "<section class=\"card\"><div class=\"heading\"><h2>Packets</h2><span class=\"quiet\">\
         queues hold {:.2} on average and {} at most; control messages would take {control:.1}% of the air\
         </span></div><table><tr><th>Flow</th><th>Offered</th><th>Delivered</th><th>Dropped</th>\
         <th>In flight</th><th>Mean delay</th><th>99%</th><th>Goodput</th></tr>",
        queue.mean, queue.max,
    );
    for (number, FlowOutcome { name, from, to, programs, totals, .. }) in
        flows.iter().enumerate().take(FLOWS)
    {
        let name = name.as_ref().map_or(number.to_string(), label);
        let (from, to) =
            (from.as_ref().map_or("all".into(), label), to.as_ref().map_or("peers".into(), label));
        let title = if *programs { "programs".into() } else { format!("{name}: {from} → {to}") };
        row(&mut html, &title, totals);
    }
    if flows.len() > 1 {
        row(
            &mut html,
            if flows.len() > FLOWS { "all, with those not listed" } else { "all" },
            &data.totals,
        );
    }
    html + "</table></section>"
}

fn row(html: &mut String, name: &str, totals: &Totals) {
    let count = |count: u64| grouped(count as usize);
    let causes = totals.dropped.by_cause().into_iter().filter(|&(_, dropped)| dropped > 0);
    let causes: Vec<_> = causes
        .map(|(cause, dropped)| format!("{} {}", count(dropped), cause.replace('_', " ")))
        .collect();
    let [mean, p99] =
        [totals.delay.mean, totals.delay.p99].map(|it| it.map_or("–".into(), seconds));
    let dropped = if causes.is_empty() { "0".into() } else { causes.join("<br>") };
    put!(*html, "<tr><th>{}</th>", Text(name));
    for cell in [
        count(totals.offered),
        count(totals.delivered),
        dropped,
        count(totals.in_flight),
        mean,
        p99,
        bit_rate(totals.goodput),
    ] {
        put!(*html, "<td>{cell}</td>");
    }
    html.push_str("</tr>");
}

pub(super) fn seconds(time: f64) -> String {
    if time < 1.0 { format!("{:.1} ms", 1e3 * time) } else { format!("{time:.2} s") }
}

pub(super) fn bit_rate(rate: f64) -> String {
    if rate < 1e6 {
        format!("{:.1} kbit/s", rate / 1e3)
    } else {
        format!("{:.2} Mbit/s", rate / 1e6)
    }
}
