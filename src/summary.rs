//! A run in a few lines, for people.

use slotmesh_coordinator::name::printable;
use slotmesh_coordinator::outcome::{BadLink, BadLinkKind, Ending, FaultKind, Outcome};
use slotmesh_coordinator::plan::Plan;
use slotmesh_coordinator::session::Status;
use slotmesh_coordinator::throughput::Throughput;
use slotmesh_coordinator::topology::count::{agreeing, counted};
use slotmesh_proto::Protocol;
use std::io::{self, Write};
use std::path::Path;

/// More changes than this are left to `changes.csv`.
const CHANGES_SHOWN: usize = 8;
const BAD_LINKS_SHOWN: usize = 4;

pub fn status_line(status: &Status) -> String {
    let Status { cycle, stations, throughput, unknown, .. } = status;
    let colliding = status.colliding.map_or("?".into(), |count| count.to_string());
    let unknown = if *unknown > 0 { format!(", {unknown} unknown") } else { String::new() };
    let settled = if status.settled { ", settled" } else { "" };
    let state = match (status.ended, status.paused) {
        (true, _) => ", ended",
        (_, true) => ", paused",
        _ => "",
    };
    let stations = agreeing(*stations, "station collides", "stations collide");
    format!(
        "cycle {cycle}: {colliding} of {stations}{unknown}, throughput {throughput:.3}{settled}{state}"
    )
}

/// Such as "44 stations, 155 links".
pub fn size(stations: usize, links: usize) -> String {
    format!("{}, {}", agreeing(stations, "station", "stations"), agreeing(links, "link", "links"))
}

pub fn row(out: &mut impl Write, label: &str, text: impl std::fmt::Display) -> io::Result<()> {
    writeln!(out, "{label:<12}{text}")
}

/// What a run of `plan` needs. `deploy/up` reads the rows.
pub fn needs(out: &mut impl Write, plan: &Plan, json: bool) -> io::Result<()> {
    let (nodes, links) = (plan.most_stations(), plan.graph().link_count());
    let file = plan.scenario().topology.file.as_ref().map(|file| file.to_string_lossy());
    if json {
        let needs =
            serde_json::json!({ "node_count": nodes, "link_count": links, "topology": file });
        return writeln!(out, "{needs:#}");
    }
    row(out, "nodes", nodes)?;
    row(out, "links", links)?;
    file.map_or(Ok(()), |file| row(out, "topology", file))
}

pub fn write(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let Outcome { station_count, link_count, protocol, cycles, .. } = outcome;
    row(out, "network", format!("{}, protocol {protocol}", size(*station_count, *link_count)))?;
    if let Some(budget) = &outcome.radio {
        let [(label, radio), ..] = crate::radio::budget_rows(budget, "");
        row(out, label, radio)?;
    }
    row(out, "seed", outcome.seed)?;
    let ending = match outcome.ending {
        Ending::Settled => "settled",
        Ending::Stalled => "still, but not clear",
        Ending::Drained => "no packet is left",
        Ending::CycleLimit => "the limit",
        Ending::Interrupted => "interrupted",
        Ending::Failed => "failed",
        _ => "stopped",
    };
    row(out, "cycles", format!("{cycles} ({ending})"))?;
    if *protocol != Protocol::Csma {
        schedule(out, outcome)?;
    }
    crate::packets::rows(outcome).iter().try_for_each(|(label, text)| row(out, label, text))?;
    messages(out, outcome)?;
    changes(out, outcome)?;
    row(out, "fingerprint", &outcome.fingerprint)
}

fn schedule(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    let Outcome { protocol, colliding, unknown, .. } = outcome;
    let collisions = match (outcome.converged_at, unknown) {
        (Some(cycle), _) => format!("none from cycle {cycle} on"),
        (None, 0) if outcome.radio.is_some() => {
            let dead = 100.0 * outcome.dead_link_ratio.unwrap_or(0.0);
            let have = agreeing(*colliding, "station has", "stations have");
            format!("{have} a spoilt reception, and {dead:.0}% of the links carry nothing")
        }
        (None, 0) => agreeing(*colliding, "station collides", "stations collide"),
        (None, _) => {
            format!("unknown: no last report from {unknown}, and {colliding} known to collide")
        }
    };
    row(out, "collisions", collisions)?;
    outcome
        .spoilt
        .iter()
        .take(1)
        .try_for_each(|it| row(out, "such as", crate::radio::spoilt(it)))?;
    if outcome.ending == Ending::Stalled && protocol.speaks() && *protocol != Protocol::Claim {
        row(
            out,
            "hint",
            format!(
                "{protocol} does not sense the interference of far senders; try --protocol claim"
            ),
        )?;
    }
    bad_links(out, outcome)?;
    let (throughput, aloha) = (Throughput::of(outcome), outcome.aloha.throughput);
    let ideal = if outcome.radio.is_some() { " on an ideal graph" } else { "" };
    row(out, "throughput", format!("{throughput} (best slotted ALOHA{ideal}: {aloha:.3})"))?;
    throughput.dilution().map_or(Ok(()), |dilution| row(out, "", dilution))
}

fn changes(out: &mut impl Write, outcome: &Outcome) -> io::Result<()> {
    for change in outcome.changes.iter().take(CHANGES_SHOWN) {
        let recovery = match change.cycles_to_recover {
            Some(cycles) => format!("clear after {}", counted(cycles as usize, "cycle")),
            None => "never clear".into(),
        };
        let what: String = change.change.chars().take(60).collect();
        let (cycle, moved) = (change.cycle, change.moved);
        row(out, "change", format!("cycle {cycle}, {what}: {recovery}, {moved} moved"))?;
    }
    if outcome.changes.len() > CHANGES_SHOWN {
        row(out, "", "and more, which --out writes to changes.csv")?;
    }
    let rejoined = outcome.faults.iter().filter(|fault| fault.kind == FaultKind::Rejoined).count();
    if !outcome.faults.is_empty() {
        let lost = agreeing(outcome.faults.len() - rejoined, "station", "stations");
        row(out, "faults", format!("{lost} lost, {rejoined} rejoined"))?;
    }
    Ok(())
}

/// What was written: the [`folder`], and the capture.
pub fn files(out: &mut impl Write, folder: Option<String>, pcap: Option<&Path>) -> io::Result<()> {
    let pcap = pcap.map(|path| printable(&format!("{} (the capture)", path.display())));
    match (folder, pcap) {
        (None, None) => row(out, "files", "none; --out DIR writes them"),
        (None, Some(pcap)) => row(out, "files", format!("{pcap}; --out DIR writes the results")),
        (Some(folder), pcap) => {
            row(out, "files", folder)?;
            pcap.map_or(Ok(()), |pcap| row(out, "", pcap))
        }
    }
}

/// Where the results went, and a command to paste.
pub fn folder(folder: &Path, scenario: &Path, outcome: &Outcome) -> String {
    let mut scenario = scenario.to_string_lossy().into_owned();
    if !scenario.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) {
        scenario = format!("'{}'", scenario.replace('\'', r"'\''"));
    }
    let repeat = match outcome.messages.missed {
        _ if outcome.flows.iter().any(|flow| flow.programs) => "without the programs",
        0 => "repeat with",
        _ => "without the real loss and lateness",
    };
    printable(&format!("{} ({repeat}: slotmesh sim {scenario})", folder.display()))
}

fn bad_links(out: &mut impl Write, Outcome { bad_links, .. }: &Outcome) -> io::Result<()> {
    for BadLink { from, to, kind, .. } in bad_links.iter().take(BAD_LINKS_SHOWN) {
        let fault = match kind {
            BadLinkKind::OneWay => format!("is one-way, so `{from}` may not learn what it spoils"),
            _ => "loses every control message".into(),
        };
        row(out, "cause", format!("the link from `{from}` to `{to}` {fault}"))?;
    }
    match bad_links.len().saturating_sub(BAD_LINKS_SHOWN) {
        0 => Ok(()),
        more => row(out, "", format!("and {more} more, which --json lists as bad_links")),
    }
}

/// Says nothing if every message simply arrived.
fn messages(out: &mut impl Write, Outcome { messages, .. }: &Outcome) -> io::Result<()> {
    let rejected = messages.rejected();
    let counts = [
        (messages.emulated_lost, "lost by the link model"),
        (messages.emulated_late, "delayed by the link model"),
        (messages.real_lost(), "really lost"),
        (messages.late, "really late"),
        (messages.resent, "sent again"),
        (rejected, if rejected == 1 { "datagram rejected" } else { "datagrams rejected" }),
    ];
    let counts = counts.iter().filter(|(count, _)| *count > 0);
    let mishaps: Vec<String> = counts.map(|(count, what)| format!("{count} {what}")).collect();
    if mishaps.is_empty() {
        return Ok(());
    }
    row(out, "messages", format!("{}: {}", messages.offered, mishaps.join(", ")))
}
