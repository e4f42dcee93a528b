//! What the `report.html` of release 0.1.0 shows about itself and about its result.

use serde::Deserialize;
use slotmesh_sim::outcome::{Outcome, StationOutcome};
use slotmesh_topology::name::Name;
use std::collections::HashMap;

/// What stands before and after each part that differs between reports.
const GAPS: [(&str, &str); 8] = [
    ("<title>", "</title>"),
    ("</h1>\n", "\n</header>"),
    ("id=\"caption\">", "</span>\n<form id=\"find\""),
    ("<div id=\"network\">", "</div>\n<ul class=\"legend\">\n<li><i class=\"key slot"),
    ("<div id=\"charts\">", "</div>\n<section class=\"card\">\n<div class=\"heading\"><h2>Cycle<"),
    ("<div id=\"timeline\">", "</div>\n</section>\n<section class=\"card\" id=\"details\">"),
    ("<div id=\"collisions\">", "</div>\n<div id=\"absent\">"),
    ("</main>\n", "\n<p id=\"notice\""),
];
/// The hash of all the rest, without the nonce.
const TEMPLATE: &str = "4843e0e3173ed2e8887bab5ce4324419ff7ca8852f7d71f362d6a255f8268c1b";

/// A report whose footer, with the figures and the stations, is as it was written.
pub(super) struct Page<'a> {
    title: &'a str,
    header: &'a str,
    footer: &'a str,
    template: blake3::Hash,
}

#[derive(Deserialize)]
struct Roster {
    stations: Vec<Drawn>,
}

#[derive(Deserialize)]
struct Drawn {
    id: Name,
    /// Channel, bits of resolution and index.
    slots: Vec<[u32; 3]>,
}

impl<'a> Page<'a> {
    pub fn parse(html: &'a str) -> Option<Self> {
        let (mut template, mut parts, mut rest) = (String::new(), Vec::new(), html);
        for (before, after) in GAPS {
            let (fixed, open) = rest.split_at(rest.find(before)? + before.len());
            let (part, closed) = open.split_at(open.find(after)?);
            template += fixed;
            parts.push(part);
            rest = closed;
        }
        template += rest;
        let [title, header, .., footer] = parts[..] else { return None };
        // The nonce is the footer's hash.
        let nonce = &blake3::hash(footer.as_bytes()).to_hex()[..32];
        let hash = blake3::hash(template.replace(nonce, "").as_bytes());
        template.contains(nonce).then_some(Self { title, header, footer, template: hash })
    }

    /// Whether it has the fingerprint, the throughput and the slots of `result`.
    pub fn shows(&self, result: &Outcome) -> bool {
        let Outcome { fingerprint, throughput, mean_throughput, .. } = result;
        let figures = format!("{throughput:.3} at the end, {mean_throughput:.3} over all cycles");
        let slots = |station: &StationOutcome| -> Vec<[u32; 3]> {
            let states = station.slots.iter();
            states
                .map(|it| [it.channel.0.into(), it.slot.resolution().bits(), it.slot.index()])
                .collect()
        };
        let stations: HashMap<_, _> = result.stations.iter().map(|it| (&it.id, it)).collect();
        let agrees = |it: &Drawn| stations.get(&it.id).is_some_and(|own| slots(own) == it.slots);
        self.footer.contains(&format!("<td>{fingerprint}</td>"))
            && self.footer.contains(&figures)
            && self.roster().is_some_and(|roster| roster.stations.iter().all(agrees))
    }

    /// Of all but the pictures, which nothing vouches for.
    pub fn is_unedited(&self, result: &Outcome) -> bool {
        let count = result.station_count;
        let title =
            format!("slotmesh report: {count} station{}", if count == 1 { "" } else { "s" });
        self.template.to_string() == TEMPLATE
            && self.title.replace(',', "") == title
            && self.header.starts_with("<span class=\"badge ")
            && self.header.ends_with(&format!(", seed {}</span>", result.seed))
    }

    fn roster(&self) -> Option<Roster> {
        let json = self.footer.rsplit_once("id=\"roster\">")?.1.strip_suffix("</script>")?;
        serde_json::from_str(json).ok()
    }
}
