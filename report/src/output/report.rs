//! `report.html`: the dashboard's pictures of the last cycle, the figures, and how to repeat the run.

use crate::picture::markup::{Text, put};
use crate::picture::page::Page;
use crate::picture::{
    Frame, History, Layout, PackedReceptions, PageData, Snapshot, radio_settings,
};
use serde::Serialize;
use slotmesh_sim::outcome::{Ending, FaultKind, Outcome};
use slotmesh_sim::session::RunState;
use slotmesh_sim::throughput::Throughput;
use slotmesh_topology::count::{counted, grouped};
use std::io::{self, Write};

/// The most changes or faults, and bytes of the scenario, that a report shows.
const ROWS: usize = 50;
const SCENARIO_BYTES: usize = 32 << 10;

#[derive(Debug, Default)]
pub(super) struct Report {
    pub history: History,
    last: Option<Snapshot>,
}

/// What `report.js` reads.
#[derive(Serialize)]
struct ReportData {
    #[serde(flatten)]
    page: PageData,
    #[serde(skip_serializing_if = "Option::is_none")]
    receptions: Option<PackedReceptions>,
}

impl Report {
    pub fn end(&mut self, run_state: &RunState<'_>) {
        self.last = Some(Snapshot::take(run_state, &self.history, None));
    }

    /// `scenario` is the name and the text of the file that repeats the run.
    pub fn write(
        &self,
        out: &mut dyn Write,
        outcome: &Outcome,
        scenario: (&str, &str),
    ) -> io::Result<()> {
        let snapshot = self.last.as_ref().ok_or(io::Error::other("the run has not ended"))?;
        let Frame { parts, data: page, .. } = Frame::draw(snapshot, &mut Layout::default());
        let data = ReportData { page, receptions: PackedReceptions::new(snapshot) };
        // Inside a script element only `<` can begin markup.
        let json = serde_json::to_string(&data)?.replace('<', "\\u003c");
        let cards =
            [figures(outcome), repeat(scenario), changes(outcome), faults(outcome)].concat();
        let footer = format!(
            "<footer>{cards}</footer>\n\
             <script type=\"application/json\" id=\"roster\">{json}</script>"
        );
        let page = Page {
            kind: "report",
            title: &format!("slotmesh report: {}", counted(outcome.station_count, "station")),
            nonce: &blake3::hash(footer.as_bytes()).to_hex()[..32],
            header: &verdict(outcome),
            parts: &parts,
            footer: &footer,
            script: include_str!("report.js"),
        };
        out.write_all(page.html().as_bytes())
    }
}

fn verdict(outcome: &Outcome) -> String {
    let (tone, text) = match (outcome.converged_at, outcome.colliding) {
        _ if !outcome.protocol.schedules() => ("", "random access".into()),
        (Some(cycle), _) => {
            let what = if outcome.radio.is_some() { "spoilt reception" } else { "collision" };
            ("good", format!("no {what} from cycle {} on", grouped(cycle as usize)))
        }
        (None, 0) => ("bad", format!("{} unknown", counted(outcome.unknown, "station"))),
        (None, count) if outcome.radio.is_some() => {
            let stalled = if outcome.ending == Ending::Stalled { "stalled: " } else { "" };
            ("bad", format!("{stalled}{} with a spoilt reception", counted(count, "station")))
        }
        (None, count) => ("bad", counted(count, "colliding station")),
    };
    let cycles = counted(outcome.cycles as usize, "cycle");
    format!("<span class=\"badge {tone}\">{text}</span><span>Report of {cycles}</span>")
}

fn card(title: &str, body: &str) -> String {
    format!("<section class=\"card\"><div class=\"heading\"><h2>{title}</h2></div>{body}</section>")
}

fn figures(outcome: &Outcome) -> String {
    let ([least, most], throughput) = (outcome.throughput_bounds, Throughput::of(outcome));
    let dilution = throughput.dilution().map(|words| format!(": {words}")).unwrap_or_default();
    let ending = match outcome.ending {
        Ending::Settled => "the network settled",
        Ending::Stalled => "stalled: receptions are spoilt, and no station means to move",
        Ending::Drained => "no packet is left",
        Ending::CycleLimit => "the limit of cycles",
        Ending::Interrupted => "interrupted",
        Ending::Failed => "a failure",
        _ => "stopped",
    };
    let (half_duplex, hidden) = (outcome.half_duplex, outcome.hidden_terminal);
    let (bytes, bits, messages) = (outcome.wire_bytes, outcome.paper_bits, outcome.messages);
    let missed = [messages.emulated_lost, messages.emulated_late, messages.missed];
    let missed = missed.into_iter().fold(0, u64::saturating_add);
    let (colliding, spoiler, ideal) = match outcome.radio {
        Some(_) => ("Stations with a spoilt reception", "interference", " on the ideal graph"),
        None => ("Colliding stations", "a hidden terminal", ""),
    };
    let radio = outcome.radio.as_ref().map(|budget| ("Radio", radio_settings(budget)));
    let rows = [
        ("Ending", ending.to_owned()),
        ("Channels", outcome.channels.to_string()),
        (
            colliding,
            format!(
                "{} ({half_duplex} by half duplex, {hidden} by {spoiler})",
                grouped(outcome.colliding)
            ),
        ),
        ("Last change of a slot", format!("cycle {}", grouped(outcome.convergence_time as usize))),
        ("Throughput", format!("{throughput}{dilution}")),
        ("Bounds with one slot each", format!("{least:.3} to {most:.3}{ideal}")),
        ("Best slotted ALOHA", format!("{:.3}{ideal}", outcome.aloha.throughput)),
        ("Fairness (Jain's index)", format!("{:.3}", outcome.fairness)),
        (
            "Control for each station and cycle",
            format!("{bytes:.0} bytes of UDP payload, {bits:.0} bits of state"),
        ),
        (
            "Messages",
            format!(
                "{}, of which {} missed their step",
                grouped(messages.offered as usize),
                grouped(missed as usize)
            ),
        ),
        ("Fingerprint", Text(&outcome.fingerprint).to_string()),
        ("Written by", concat!("slotmesh ", env!("CARGO_PKG_VERSION")).to_owned()),
    ];
    let row = |(name, value)| format!("<tr><th>{name}</th><td>{value}</td></tr>");
    let rows: String = radio.into_iter().chain(rows).map(row).collect();
    card("Result", &format!("<table>{rows}</table>"))
}

fn repeat((name, toml): (&str, &str)) -> String {
    let shown = &toml[..toml.floor_char_boundary(SCENARIO_BYTES)];
    let mut html = format!(
        "<p>In this report's folder:</p><pre>slotmesh sim {name}</pre><h3>{name}{}</h3><pre>",
        if shown.len() < toml.len() { " begins" } else { "" },
    );
    shown.lines().for_each(|line| put!(html, "{}\n", Text(line)));
    card("Repeat the run", &(html + "</pre>"))
}

fn changes(outcome: &Outcome) -> String {
    let rows = outcome.changes.iter().map(|change| {
        let recovery = change.cycles_to_recover.map(|cycles| counted(cycles as usize, "cycle"));
        vec![
            change.cycle.to_string(),
            change.change.chars().take(200).collect(),
            recovery.unwrap_or("never".into()),
            grouped(change.moved),
        ]
    });
    table("Changes", &["Cycle", "Change", "Clear after", "Moved"], rows, "changes.csv")
}

fn faults(outcome: &Outcome) -> String {
    let rows = outcome.faults.iter().map(|fault| {
        let what = match fault.kind {
            FaultKind::Exited => "exited",
            FaultKind::Rejoined => "rejoined",
            _ => "stopped answering",
        };
        vec![fault.cycle.to_string(), fault.station.as_str().into(), what.into()]
    });
    table("Faults", &["Cycle", "Station", "Fault"], rows, "result.json")
}

/// Nothing if there are no rows. `file` has those that are left out.
fn table(
    title: &str,
    columns: &[&str],
    rows: impl ExactSizeIterator<Item = Vec<String>>,
    file: &str,
) -> String {
    let count = rows.len();
    let mut html = format!("<table><tr><th>{}</th></tr>", columns.join("</th><th>"));
    for row in rows.take(ROWS) {
        let cells: String = row.iter().map(|cell| format!("<td>{}</td>", Text(cell))).collect();
        put!(html, "<tr>{cells}</tr>");
    }
    html.push_str("</table>");
    if count > ROWS {
        put!(html, "<p class=\"quiet\">There are more in {file}.</p>");
    }
    if count == 0 { String::new() } else { card(title, &html) }
}
