//! CORE's session XML: the devices on its wireless networks.

use super::document::{self, at, attribute, children, is};
use crate::error::InputError;
use crate::read::network::Network;
use crate::read::wording::{quoted, tally};
use crate::read::{Result, Source, paths};
use crate::{Point, Space, Topology, spatial};
use roxmltree::Node;
use std::collections::{BTreeMap, HashMap, HashSet};

/// Each type of wireless network, with the setting for its range in pixels and the default.
const WIRELESS: [(&str, Option<(&str, &str)>); 3] = [
    ("WIRELESS_LAN", Some(("range", "275"))),
    ("WIRELESS", Some(("max-range", "400"))),
    ("EMANE", None),
];

/// A wireless network.
struct Wlan<'a> {
    /// In pixels.
    range: Option<f64>,
    /// The ids of its devices.
    members: HashSet<&'a str>,
}

pub(super) fn read(root: Node, source: &Source) -> Result<Topology> {
    let mut network = Network::default();
    let wlans = wlans(root, &mut network.notes)?;
    // EMANE and a physical radio know nothing of the canvas.
    let in_metres =
        source.options.radio_range.is_some() || wlans.iter().any(|it| it.range.is_none());
    let unit = if in_metres { metres_per_pixel(root)? } else { 1.0 };
    network.notes.push(format!("distances are in {}", if in_metres { "metres" } else { "pixels" }));

    let wireless: HashSet<&str> = wlans.iter().flat_map(|it| &it.members).copied().collect();
    let (mut places, mut names, mut wired) = (HashMap::new(), Vec::new(), 0);
    for device in listed(root, "devices", "device") {
        let id = attribute(device, "id")?;
        if !wireless.contains(id) {
            wired += 1;
            continue;
        }
        let missing = || at(device)(InputError::new("this device has no position; add one"));
        let point = document::point(children(device, "position").next().ok_or_else(missing)?)?;
        let point: Point = point.map(|pixels| pixels * unit);
        places.insert(id, (network.declare(id, Some(point)).map_err(at(device))?, point));
        names.push(device.attribute("name").map(String::from));
    }
    if places.is_empty() {
        let cause =
            "this is no CORE session with a device on a wireless network; link some to a WLAN";
        return Err(at(root)(InputError::new(cause)));
    }
    network.notes.extend(tally("left out", wired, "device", "on no wireless network"));
    network.rename(names, "name");

    let mut notes = Vec::new();
    let mut range = |wlan: &Wlan| {
        source.range_or(wlan.range.map(|it| it * unit), "an EMANE network", &mut notes)
    };
    let ranges = wlans.iter().map(&mut range).collect::<Result<Vec<f64>>>()?;
    notes.dedup();
    network.notes.append(&mut notes);
    if let [range] = ranges[..] {
        return network.in_range(range);
    }
    for (wlan, range) in wlans.iter().zip(ranges) {
        let members = wlan.members.iter().filter_map(|id| places.get(id).copied());
        let (stations, points): (Vec<u32>, Vec<Point>) = members.unzip();
        for (a, b) in spatial::pairs_in_range(&points, Space::Plane, range)? {
            network.link(stations[a as usize], stations[b as usize])?;
        }
    }
    network.notes.extend(tally("linked the stations within each of", wlans.len(), "network", ""));
    network.listed()
}

/// The elements called `name` in the lists called `list`.
fn listed<'a, 't>(
    root: Node<'a, 't>,
    list: &str,
    name: &str,
) -> impl Iterator<Item = Node<'a, 't>> {
    children(root, list).flat_map(move |list| children(list, name))
}

/// The wireless networks that have members.
fn wlans<'a>(root: Node<'a, '_>, notes: &mut Vec<String>) -> Result<Vec<Wlan<'a>>> {
    let setting = |parent: Node<'a, '_>, name: &str| {
        let mut all = parent.descendants().filter(|it| is(it, "configuration"));
        all.find(|it| it.attribute("name") == Some(name))?
            .attribute("value")
            .filter(|it| !it.is_empty())
    };
    let mut ranges = HashMap::new();
    for model in listed(root, "mobility_configurations", "mobility_configuration") {
        ranges.extend(model.attribute("node").zip(setting(model, "range")));
        if let Some(file) = setting(model, "file") {
            let name = quoted(file.rsplit('/').next().unwrap_or(file));
            notes.push(format!("ignored the motion in {name}, which is an input of its own"));
        }
    }
    let mut wlans = BTreeMap::new();
    for network in listed(root, "networks", "network") {
        let Some((_, range)) = WIRELESS.iter().find(|it| network.attribute("type") == Some(it.0))
        else {
            continue;
        };
        let id = attribute(network, "id")?;
        let range = range.map(|(name, default)| {
            let text =
                ranges.get(id).copied().or_else(|| setting(network, name)).unwrap_or(default);
            paths::not_negative(text, "the range of this network").map_err(at(network))
        });
        wlans.insert(id, Wlan { range: range.transpose()?, members: HashSet::new() });
    }
    for link in listed(root, "links", "link") {
        let end = |name, older| link.attribute(older).map_or_else(|| attribute(link, name), Ok);
        let (a, b) = (end("node1", "node_one")?, end("node2", "node_two")?);
        for (network, device) in [(a, b), (b, a)] {
            if let Some(wlan) = wlans.get_mut(network) {
                wlan.members.insert(device);
            }
        }
    }
    Ok(wlans.into_values().filter(|wlan| !wlan.members.is_empty()).collect())
}

/// The session's scale is the metres in 100 pixels, and is left out where it is 1.
fn metres_per_pixel(root: Node) -> Result<f64> {
    let origin = children(root, "session_origin").next().unwrap_or(root);
    let scale = paths::not_negative(origin.attribute("scale").unwrap_or("1"), "the scale");
    Ok(scale.map_err(at(origin))? / 100.0)
}
