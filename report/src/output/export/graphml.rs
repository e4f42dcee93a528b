//! The network and its schedule as GraphML.
//!
//! The graph is undirected, as NetworkX reads none that mixes the two kinds of edge. What has a
//! direction is a list on its node.

use super::Schedule;
use crate::xml::{Escaped, forbidden};
use slotmesh_sim::outcome::StationOutcome;
use slotmesh_topology::Space;
use std::borrow::Cow;
use std::collections::HashSet;
use std::io::{self, Write};

const NODE_KEYS: [(&str, &str); 14] = [
    ("node", "int"),
    ("channel", "int"),
    ("slot", "string"),
    ("resolution", "int"),
    ("index", "int"),
    ("share", "double"),
    ("slots", "string"),
    ("receivers", "string"),
    ("overhears", "string"),
    ("x", "double"),
    ("y", "double"),
    ("z", "double"),
    ("longitude", "double"),
    ("latitude", "double"),
];

pub(super) fn write(schedule: &Schedule<'_>, out: &mut dyn Write) -> io::Result<()> {
    let stations = schedule.stations();
    let ids = node_ids(schedule);
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, r#"<graphml xmlns="http://graphml.graphdrawing.org/xmlns">"#)?;
    for (key, kind) in NODE_KEYS {
        writeln!(out, r#"  <key id="{key}" for="node" attr.name="{key}" attr.type="{kind}"/>"#)?;
    }
    writeln!(out, r#"  <graph edgedefault="undirected">"#)?;
    for (place, station) in stations.iter().enumerate() {
        write!(out, r#"    <node id="{}">"#, Escaped(&ids[place]))?;
        let list = |names: &[_]| {
            let named: Vec<_> = names.iter().map(|name| &ids[schedule.places[name]]).collect();
            serde_json::to_string(&named)
        };
        let mut data = vec![("node", (place + 1).to_string())];
        data.extend(attributes(station, schedule.outcome.space)?);
        data.push(("receivers", list(&station.receivers)?));
        if !station.overhears.is_empty() {
            data.push(("overhears", list(&station.overhears)?));
        }
        for (key, value) in data {
            write!(out, r#"<data key="{key}">{}</data>"#, Escaped(&value))?;
        }
        writeln!(out, "</node>")?;
    }
    let ends = stations.iter().enumerate().flat_map(|(a, station)| {
        station.peers.iter().map(|peer| schedule.places[peer]).map(move |b| (a.min(b), a.max(b)))
    });
    let mut links: Vec<_> = ends.collect();
    links.sort_unstable();
    links.dedup();
    for (a, b) in links {
        let (source, target) = (Escaped(&ids[a]), Escaped(&ids[b]));
        writeln!(out, r#"    <edge source="{source}" target="{target}"/>"#)?;
    }
    writeln!(out, "  </graph>\n</graphml>")
}

fn attributes(station: &StationOutcome, space: Space) -> io::Result<Vec<(&'static str, String)>> {
    let mut data = Vec::new();
    if let Some(state) = station.slots.guaranteed() {
        data.extend([
            ("channel", state.channel.0.to_string()),
            ("slot", state.slot.to_string()),
            ("resolution", state.slot.resolution().bits().to_string()),
            ("index", state.slot.index().to_string()),
        ]);
    }
    data.push(("share", station.slots.share().to_string()));
    data.push(("slots", serde_json::to_string(&station.slots)?));
    let axes = match space {
        Space::Plane => &["x", "y", "z"][..],
        Space::Sphere => &["longitude", "latitude"],
    };
    let position = station.position.into_iter().flatten();
    data.extend(axes.iter().copied().zip(position.map(|axis| format!("{axis:?}"))));
    Ok(data)
}

/// The stations' own ids, but for characters that XML 1.0 cannot hold in any form. Those are spelt
/// out, and `~` is added while that makes the id another station's.
fn node_ids<'a>(schedule: &Schedule<'a>) -> Vec<Cow<'a, str>> {
    let own = || schedule.stations().iter().map(|station| station.id.as_str());
    if !own().any(|id| id.contains(forbidden)) {
        return own().map(Cow::from).collect();
    }
    let mut taken: HashSet<Cow<'_, str>> = own().map(Cow::from).collect();
    let node_id = |id: &'a str| {
        if !id.contains(forbidden) {
            return id.into();
        }
        let spell = |c: char| if forbidden(c) { c.escape_unicode().to_string() } else { c.into() };
        let mut spelt: String = id.chars().map(spell).collect();
        while !taken.insert(spelt.clone().into()) {
            spelt.push('~');
        }
        spelt.into()
    };
    own().map(node_id).collect()
}
