//! EMANE's emulation event log: `time nem:id event arguments` on each line.

use super::gains::MOST_GAIN;
use super::network::Network;
use super::paths::{self, Motion};
use super::wording::{ignored, on_line, quoted, tally};
use super::{Result, Source, degrees, number};
use crate::error::InputError;
use crate::{Gain, Point, Space, Topology, limits};
use std::collections::{BTreeSet, HashMap};

const FORMS: &str = "write `0.0 nem:1 pathloss nem:2,90` or `0.0 nem:1 location gps 48.1,9.2,3`";

pub(super) fn recognises(source: &Source) -> bool {
    let is_event = |line| match words(line).take(3).collect::<Vec<_>>()[..] {
        [time, module, event] => {
            number::parse(time).is_some() && nem(module).is_some() && number::parse(event).is_none()
        }
        _ => false,
    };
    source.extension == "eel" || source.content().lines().take(100).any(is_event)
}

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split('#').next().unwrap_or(line).split_whitespace().map(|word| word.trim_matches('"'))
}

/// The number of a network emulation module, which is a station's radio.
fn nem(word: &str) -> Option<u16> {
    word.strip_prefix("nem:")?.parse().ok()
}

/// The events, with their times first.
#[derive(Default)]
struct Log<'a> {
    /// Sender, receiver and loss in dB.
    losses: Vec<(f64, u16, u16, f64)>,
    /// The third coordinate is the altitude.
    places: Vec<(f64, u16, Point)>,
    others: BTreeSet<&'a str>,
}

pub(super) fn read(source: &Source) -> Result<Topology> {
    let mut log = Log::default();
    for (number, line) in (1..).zip(source.text.lines()) {
        log.add(line).map_err(on_line(number))?;
    }
    log.losses.sort_by(|a, b| a.0.total_cmp(&b.0));
    log.places.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut network = Network::default();
    network.notes.extend(ignored("event", log.others.iter().map(|name| quoted(name))));
    let (has_radio, has_range) =
        (source.options.radio_range.is_some(), source.options.range.is_some());
    let refuse = |cause: &str| Err(InputError::new(cause));
    match (!log.losses.is_empty(), !log.places.is_empty()) {
        (false, false) => refuse(&format!("this EEL has no pathloss and no location; {FORMS}")),
        (false, true) => log.by_location(network, source),
        (true, true) if has_range => {
            network
                .notes
                .push("used the locations and not the pathloss, as there is a range".into());
            log.by_location(network, source)
        }
        (true, _) if has_radio => log.by_path_loss(network),
        (true, true) => refuse(
            "this EEL has pathloss and locations, and no links; \
             give --radio NAME to use the pathloss, or --range R to use the locations",
        ),
        (true, false) => {
            refuse("this EEL has pathloss, which makes links only under a radio; give --radio NAME")
        }
    }
}

impl<'a> Log<'a> {
    fn add(&mut self, line: &'a str) -> Result<()> {
        let broken = || InputError::new(format!("cannot read {}; {FORMS}", quoted(line.trim())));
        let mut words = words(line);
        let Some(time) = words.next() else { return Ok(()) };
        let (module, event) = words.next().zip(words.next()).ok_or_else(broken)?;
        // What holds before the start is logged at minus infinity.
        let is_initial = time.eq_ignore_ascii_case("-inf");
        let time = if is_initial { 0.0 } else { paths::not_negative(time, "the time")? };
        if !matches!(event, "pathloss" | "location") {
            self.others.extend((self.others.len() < limits::COLUMNS).then_some(event));
            return Ok(());
        }
        let own = nem(module).ok_or_else(broken)?;
        let parts = |word: &'a str| word.splitn(5, ',').collect::<Vec<_>>();
        if event == "location" {
            let (Some("gps"), Some(place), None) = (words.next(), words.next(), words.next())
            else {
                return Err(broken());
            };
            let (latitude, longitude, altitude) = match parts(place)[..] {
                [a, b] => (a, b, "0"),
                [a, b, c] | [a, b, c, "msl" | "agl"] => (a, b, c),
                _ => return Err(broken()),
            };
            let [x, y, _] = degrees::place(longitude, latitude)?;
            self.places.push((time, own, [x, y, number::finite(altitude, "the altitude")?]));
            return Ok(());
        }
        let known = self.losses.len();
        for entry in words {
            let (peer, out, back) = match parts(entry)[..] {
                [peer, both] => (peer, both, both),
                [peer, out, back] => (peer, out, back),
                _ => return Err(broken()),
            };
            let peer = nem(peer).ok_or_else(broken)?;
            self.losses.extend([(time, own, peer, loss(out)?), (time, peer, own, loss(back)?)]);
        }
        if self.losses.len() == known { Err(broken()) } else { Ok(()) }
    }

    /// Each loss holds until the next for its direction. Locations serve only for drawing.
    fn by_path_loss(self, mut network: Network) -> Result<Topology> {
        let start = self.losses[0].0;
        network.notes.extend(paths::late_start(start));
        let (mut gains, mut latest) = (Vec::new(), HashMap::new());
        for moment in self.losses.chunk_by(|a, b| a.0 == b.0) {
            let mut changes = Vec::new();
            for &(time, from, to, loss) in moment {
                let (from, to) =
                    (network.station(&from.to_string())?, network.station(&to.to_string())?);
                changes.push(Gain { seconds: time - start, from, to, decibels: -loss });
            }
            // Of several at one time, the last counts.
            changes.reverse();
            changes.sort_by_key(|gain| (gain.from, gain.to));
            changes.dedup_by_key(|gain| (gain.from, gain.to));
            for gain in changes.into_iter().filter(|gain| gain.from != gain.to) {
                let before = latest.insert((gain.from, gain.to), gain.decibels);
                if before.is_none() && gain.from < gain.to {
                    network.link(gain.from, gain.to)?;
                }
                gains.extend((before != Some(gain.decibels)).then_some(gain));
            }
        }
        let mut drawn = BTreeSet::new();
        for &(_, nem, [x, y, _]) in self.places.iter().filter(|it| drawn.insert(it.1)) {
            let station = network.station(&nem.to_string())?;
            network.draw_at(station, (Space::Sphere, [x, y, 0.0]));
        }
        let note = "used the pathloss and not the locations (--range R uses those)";
        network.notes.extend((!self.places.is_empty()).then(|| note.into()));
        Ok(Topology { gains, ..network.listed()? })
    }

    /// A station stays where it is until its next location.
    fn by_location(self, mut network: Network, source: &Source) -> Result<Topology> {
        let mut motion = Motion::default();
        for &(time, nem, [x, y, _]) in &self.places {
            let path = motion.path(network.station(&nem.to_string())?);
            path.pop_if(|corner| corner.0 == time);
            path.extend(path.last().filter(|it| it.0 < time).map(|&(_, place)| (time, place)));
            path.push((time, [x, y, 0.0]));
        }
        let named: BTreeSet<u16> = self.losses.iter().map(|loss| loss.1).collect();
        let unplaced = named.iter().filter(|nem| network.find(&nem.to_string()).is_none()).count();
        network.notes.extend(tally("left out", unplaced, "station", "without a location"));
        if self.places.iter().any(|place| place.2[2] != self.places[0].2[2]) {
            network.notes.push("ignored the altitudes".into());
        }
        network.space = Space::Sphere;
        motion.leave_at_end(source, &motion.ends());
        motion.finish(network, source)
    }
}

fn loss(text: &str) -> Result<f64> {
    match number::finite(text, "the pathloss")? {
        loss if loss >= -MOST_GAIN => Ok(loss),
        loss => Err(InputError::new(format!("the pathloss is {loss}; give it in dB, such as 80"))),
    }
}
