//! SUMO's floating car data: who is where in each time step.

use super::document::{self, at, attribute, children};
use crate::error::InputError;
use crate::motion::Absence;
use crate::read::network::Network;
use crate::read::paths::{self, Motion};
use crate::read::wording::{ignored, quoted, tally};
use crate::read::{Result, Source, degrees};
use crate::{Space, Topology};
use roxmltree::Node;
use std::collections::{BTreeSet, HashSet};

/// In the settings that SUMO repeats in a comment: x and y are longitude and latitude.
const GEO: &str = "fcd-output.geo value=\"true\"";

pub(super) fn read(root: Node, source: &Source) -> Result<Topology> {
    let steps = || children(root, "timestep");
    let vehicles: HashSet<&str> = steps()
        .flat_map(|step| children(step, "vehicle"))
        .filter_map(|it| it.attribute("id"))
        .collect();
    let (mut network, mut motion, mut others) =
        (Network::default(), Motion::default(), BTreeSet::new());
    // The time of each step, and the last step of each station.
    let (mut times, mut last_steps) = (Vec::<f64>::new(), Vec::new());
    for step in steps() {
        let time = paths::time(attribute(step, "time")?).map_err(at(step))?;
        if let Some(before) = times.last().filter(|&&before| before >= time) {
            let cause = format!("the time goes from {before} to {time}; sort the steps");
            return Err(at(step)(InputError::new(cause)));
        }
        for mover in step.children().filter(Node::is_element) {
            let station = match (mover.tag_name().name(), attribute(mover, "id")) {
                // Persons and vehicles are numbered apart.
                ("person", Ok(id)) if vehicles.contains(id) => {
                    network.station(&format!("person {id}"))
                }
                ("person" | "vehicle", id) => network.station(id?),
                (other, _) => {
                    others.insert(other);
                    continue;
                }
            };
            let (station, point) = (station.map_err(at(mover))?, document::point(mover)?);
            last_steps.resize(network.len(), times.len());
            let last_step = std::mem::replace(&mut last_steps[station as usize], times.len());
            if let Some(&from) = times.get(last_step + 1) {
                motion.absences.push(Absence { station: station as usize, from, until: time });
                let path = motion.path(station);
                path.extend(path.last().map(|&(_, place)| (time, place)));
            }
            motion.path(station).push((time, point));
        }
        times.push(time);
    }
    let gone = last_steps.iter().enumerate().filter_map(|(station, last_step)| {
        Some(Absence { station, from: *times.get(last_step + 1)?, until: f64::INFINITY })
    });
    let gone: Vec<Absence> = gone.collect();
    network.notes.extend(tally("found", gone.len(), "station", "leaving before the end"));
    motion.absences.extend(gone);
    network.notes.extend(ignored("element", others.into_iter().map(quoted)));

    let mut comments = root.document().root().children().filter(Node::is_comment);
    let is_geo = comments.any(|comment| comment.text().is_some_and(|text| text.contains(GEO)));
    if is_geo || source.range("motion").is_ok_and(|range| motion.is_in_degrees(range)) {
        if !motion.paths.iter().flatten().all(|(_, point)| degrees::on_earth(point)) {
            let cause =
                "x and y are no longitude and latitude; export them without --fcd-output.geo";
            return Err(InputError::new(cause));
        }
        motion.paths.iter_mut().flatten().for_each(|(_, point)| point[2] = 0.0);
        network.space = Space::Sphere;
        network.notes.push("took x and y for longitude and latitude".into());
    }
    motion.finish(network, source)
}
