//! Cooja's `.csc`: the motes of a simulation, and its radio medium.

use super::document::{self, at, children, is};
use crate::error::InputError;
use crate::read::means::Means;
use crate::read::network::Network;
use crate::read::wording::quoted;
use crate::read::{Result, Source, number, paths, ratios};
use crate::{Point, Space, Topology};
use roxmltree::Node;

/// Of the unit disk, where the file states none.
const DEFAULT_RANGE: f64 = 50.0;

pub(super) fn read(root: Node, source: &Source) -> Result<Topology> {
    let simulation = child(root, "simulation")?;
    let medium = children(simulation, "radiomedium").next();
    let class = medium.map_or("", class);
    let is_graph = class == "DirectedGraphMedium";
    let mut network = Network::default();
    // Newer files keep each mote inside its type.
    for (number, mote) in (1..).zip(simulation.descendants().filter(|node| is(node, "mote"))) {
        let interface = |name: &str| {
            children(mote, "interface_config").find(|it| self::class(*it).ends_with(name))
        };
        let id =
            interface("ID").and_then(|it| value(it, "id")).map_or(number.to_string(), String::from);
        let place = interface("Position").map(position);
        if is_graph {
            let station = network.declare(&id, None).map_err(at(mote))?;
            network.draw(station, place.map(|place| Some((Space::Plane, place.ok()?))));
        } else {
            let missing = || Err(InputError::new("this mote has no position; add one"));
            place
                .unwrap_or_else(missing)
                .and_then(|it| network.declare(&id, Some(it)))
                .map_err(at(mote))?;
        }
    }
    if children(root, "plugin").any(|plugin| self::class(plugin) == "Mobility") {
        network.notes.push("ignored the Mobility plugin, whose motion is in another file".into());
    }
    match medium {
        Some(medium) if is_graph => listed(medium, network),
        _ => {
            let own = medium.map(|it| own_range(it, &mut network.notes)).transpose()?.flatten();
            let what = format!("motes in the medium {}, which has no range,", quoted(class));
            let range = source.range_or(own, &what, &mut network.notes)?;
            network.in_range(range)
        }
    }
}

/// The Java class that begins an element, without its package.
fn class<'a>(element: Node<'a, '_>) -> &'a str {
    let text = element
        .children()
        .filter(Node::is_text)
        .find_map(|it| it.text()?.split_whitespace().next());
    text.unwrap_or_default().rsplit('.').next().unwrap_or_default()
}

fn child<'a, 't>(parent: Node<'a, 't>, name: &str) -> Result<Node<'a, 't>> {
    let missing = || format!("this {} has no `{name}`; add one", parent.tag_name().name());
    children(parent, name).next().ok_or_else(|| at(parent)(InputError::new(missing())))
}

/// The text of the child called `name`.
fn value<'a>(parent: Node<'a, '_>, name: &str) -> Option<&'a str> {
    Some(children(parent, name).next()?.text()?.trim())
}

fn position(interface: Node) -> Result<Point> {
    if let Some(pos) = children(interface, "pos").next() {
        return document::point(pos);
    }
    let read = |axis, default| paths::coordinate(value(interface, axis).unwrap_or(default), axis);
    Ok([read("x", "")?, read("y", "")?, read("z", "0")?])
}

fn own_range(medium: Node, notes: &mut Vec<String>) -> Result<Option<f64>> {
    let stated = value(medium, "transmitting_range").map(|it| paths::not_negative(it, "the range"));
    let default = class(medium).starts_with("UDGM").then_some(DEFAULT_RANGE);
    let range = stated.transpose().map_err(at(medium))?.or(default);
    let number = |name| number::parse(value(medium, name)?);
    if let Some(wider) = number("interference_range").filter(|&it| Some(it) > range) {
        notes.push(format!("ignored the interference range of {wider}"));
    }
    if ["success_ratio_tx", "success_ratio_rx"]
        .iter()
        .any(|it| number(it).is_some_and(|it| it < 1.0))
    {
        notes.push("ignored the success ratios".into());
    }
    Ok(range)
}

/// Each edge is one direction, on one channel or on all.
fn listed(medium: Node, mut network: Network) -> Result<Topology> {
    let mut measured = Means::default();
    for edge in children(medium, "edge") {
        let mut add = || {
            let destination = child(edge, "dest")?;
            let from = network.end(value(edge, "source").unwrap_or_default())?;
            let to = network.end(value(destination, "radio").unwrap_or_default())?;
            match number::finite(value(destination, "ratio").unwrap_or("1"), "the ratio")? {
                _ if from == to => return network.link(from, to),
                ratio @ 0.0..=1.0 => measured.add(from, to, ratio),
                ratio => return Err(InputError::new(format!("the ratio is {ratio}; give 0 to 1"))),
            }
            Ok(())
        };
        add().map_err(at(edge))?;
    }
    let one_way: Vec<_> = measured.iter().filter(|it| measured.get(it.1, it.0).is_none()).collect();
    one_way.into_iter().for_each(|(from, to, _)| measured.add(to, from, 0.0));
    let deliveries = ratios::deliveries(&measured, &mut network.notes);
    deliveries
        .iter()
        .filter(|it| it.from < it.to)
        .try_for_each(|it| network.link(it.from, it.to))?;
    Ok(Topology { deliveries, ..network.listed()? })
}
