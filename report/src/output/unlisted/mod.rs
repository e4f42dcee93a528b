//! Recognises a result folder that has no manifest, as release 0.1.0 wrote them.
//!
//! Each file must have that release's layout, and agree with the files beside it. A copy of the
//! topology file shows nothing about itself, so it is never recognised.

mod page;
mod tables;

use super::manifest::{is_taken, read_text};
use super::names::{self, REPORT, RESULT};
use slotmesh_sim::outcome::{Ending, FORMAT, Outcome};
use slotmesh_sim::scenario::Scenario;
use std::path::Path;

/// The files in `folder` that show slotmesh wrote them.
pub(super) fn recognise(folder: &Path) -> Vec<String> {
    let present = names::scenarios().take_while(|name| is_taken(&folder.join(name)));
    let signed = |name: String| {
        let text = read_text(&folder.join(&name))?;
        (names::signed(text.split_once('\n')?.1) == text).then_some((name, text))
    };
    let (mut own, scenarios): (Vec<String>, Vec<String>) = present.filter_map(signed).unzip();
    let Some(result) = read_text(&folder.join(RESULT)).as_deref().and_then(parse) else {
        return own;
    };
    // `sim --json > result.json` has the same layout, so it takes a file that only --out writes.
    let html = read_text(&folder.join(REPORT));
    match html.as_deref().and_then(page::Page::parse) {
        Some(page) if !page.shows(&result) => return own,
        Some(page) => own.extend(page.is_unedited(&result).then(|| REPORT.into())),
        None if scenarios.iter().any(|toml| repeats(toml, &result)) => {}
        None => return own,
    }
    own.push(RESULT.into());
    own.extend(tables::recognise(folder, &result).map(String::from));
    own
}

fn parse(json: &str) -> Option<Outcome> {
    let result: Outcome = serde_json::from_str(json).ok()?;
    let mut again = Vec::new();
    result.write_json(&mut again).ok()?;
    // Written again it has the same pieces in the same order, and those of any newer fields.
    let marks = [',', '\n', '{', '}', '[', ']'];
    let mut pieces = str::from_utf8(&again).ok()?.split(marks);
    let has_layout = json.split(marks).all(|old| pieces.any(|new| new == old));
    let stations = &result.stations;
    let adds_up = result.format == FORMAT
        && result.ending != Ending::Running
        && result.fingerprint.len() == 32
        && result.station_count == stations.len()
        && result.link_count.saturating_mul(2)
            == stations.iter().map(|it| it.peers.len()).sum::<usize>()
        && result.colliding
            == stations.iter().filter(|it| it.half_duplex || it.hidden_terminal).count()
        && stations.iter().all(|it| it.share == it.slots.share());
    (has_layout && adds_up).then_some(result)
}

fn repeats(toml: &str, result: &Outcome) -> bool {
    Scenario::parse(toml).is_ok_and(|Scenario { seed, protocol, cycles, .. }| {
        (seed, protocol.name, protocol.channels.get())
            == (result.seed, result.protocol, result.channels)
            && result.cycles <= cycles.get()
    })
}
