//! Reads the two lists that all JSON formats have.

use super::document::{Object, Value};
use crate::error::InputError;
use crate::read::link_types::{self, LinkTypes};
use crate::read::network::Network;
use crate::read::wording::tally;
use crate::read::{Result, degrees};
use crate::{Delivery, Point, Space, Topology};
use std::borrow::Cow;

pub(super) const LINKS: [&str; 2] = ["links", "edges"];
const ENDS: [[&str; 2]; 2] = [["source", "from"], ["target", "to"]];

/// What sets a format apart.
pub(super) struct Dialect<'d> {
    /// The keys that may hold a station's id.
    pub id: &'d [&'d str],
    pub place: fn(&Object) -> Option<(Space, Point)>,
    /// The delivery ratio from source to target, and back.
    pub ratios: &'d dyn Fn(&Object) -> [Option<f64>; 2],
}

pub(super) fn no_links() -> InputError {
    InputError::new(
        "this JSON has no list called `links` or `edges`; \
         give NetJSON, NetworkX node-link data, a meshnet-lab map or a meshviewer.json",
    )
}

/// Whether `test` holds for one of the first entries of the list under `keys`.
pub(super) fn any_entry(top: &Object, keys: &[&str], test: impl Fn(&Object) -> bool) -> bool {
    let (mut found, mut left) = (false, 1_000);
    let search = |entry: Value| {
        found = entry.is_object() && test(&entry.object()?);
        left -= 1;
        if found || left == 0 { Err(InputError::new("enough")) } else { Ok(()) }
    };
    // Real faults come to light when the list is read in full.
    top.get(keys).map(|list| list.each(search));
    found
}

pub(super) fn read(top: &Object, dialect: &Dialect, all_links: bool) -> Result<Topology> {
    let links = top.get(&LINKS).ok_or_else(no_links)?;
    if let Some(edges) = top.get(&["links"]).and(top.get(&["edges"])) {
        let cause = "there are both `links` and `edges`; keep the one that holds the links";
        return Err(edges.blame(InputError::new(cause)));
    }
    let mut network = Network::default();
    let mut in_order = Vec::new();
    if let Some(nodes) = top.get(&["nodes"]) {
        nodes.each(|node| declare(&mut network, node, dialect).map(|at| in_order.push(at)))?;
    }

    // NetworkX 1 and D3 name an end by its place in the list of stations.
    let (mut by_index, mut names_an_id) = (true, false);
    let mut types = LinkTypes::new(all_links);
    links.each(|link| {
        let link = Link::new(link)?;
        types.survey(&link.kind());
        for end in link.ends {
            by_index &= end.index().is_some_and(|index| index < in_order.len());
            names_an_id |= by_index && network.find(&end.text()).is_some();
        }
        Ok(())
    })?;
    by_index &= !names_an_id;

    let (mut deliveries, mut unusable, mut indexed) = (Vec::new(), 0, 0);
    links.each(|link| {
        let link = Link::new(link)?;
        if !types.counts(&link.kind()) {
            return Ok(());
        }
        let mut station = |end: Value| match end.index().filter(|_| by_index) {
            Some(index) => Ok(in_order[index]),
            None => network.end(&id(end)?),
        };
        let (a, b) = (station(link.ends[0])?, station(link.ends[1])?);
        indexed += usize::from(by_index);
        let ratios = link.fields.as_ref().filter(|_| a != b).map_or([None; 2], dialect.ratios);
        for ((from, to), ratio) in [(a, b), (b, a)].into_iter().zip(ratios) {
            match ratio {
                Some(ratio @ 0.0..=1.0) => {
                    deliveries.push(Delivery { seconds: 0.0, from, to, ratio })
                }
                Some(_) => unusable += 1,
                None => {}
            }
        }
        network.link(a, b)
    })?;
    network.notes.extend(types.finish()?);
    network.notes.extend(tally("took the ends of", indexed, "link", "for indices into `nodes`"));
    network.notes.extend(tally("ignored", unusable, "delivery ratio", "outside 0 to 1"));

    // A station with two radios to one peer uses the better.
    deliveries
        .sort_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(b.ratio.total_cmp(&a.ratio)));
    deliveries.dedup_by_key(|delivery| (delivery.from, delivery.to));
    Ok(Topology { deliveries, ..network.listed()? })
}

fn declare(network: &mut Network, node: Value, dialect: &Dialect) -> Result<u32> {
    if !node.is_object() {
        return network.declare(&id(node)?, None);
    }
    let fields = node.object()?;
    let Some(name) = fields.get(dialect.id) else {
        return Err(InputError::new(format!("this station has no `{}`; add one", dialect.id[0])));
    };
    let station = network.declare(&id(name)?, None)?;
    let has = |key| fields.get(&[key]).is_some();
    match (dialect.place)(&fields) {
        Some(place) => network.draw_at(station, place)?,
        None if ["x", "pos", "latitude", "lat"].into_iter().any(has) => {
            network.unusable_places += 1
        }
        None => {}
    }
    Ok(station)
}

/// NetworkX writes a tuple, such as a place in a grid, as a list.
fn id(value: Value<'_>) -> Result<Cow<'_, str>> {
    if value.is_object() {
        let name = value.object()?.get(&["id", "name"]).filter(|name| !name.is_object());
        return id(name.ok_or_else(|| InputError::new("this id is an object; use text"))?);
    }
    if !value.is_list() {
        return Ok(if value.is_null() { "".into() } else { value.text() });
    }
    let mut text = String::new();
    value.each(|part| {
        text.push(if text.is_empty() { '(' } else { ',' });
        text.push_str(&id(part)?);
        Ok(())
    })?;
    Ok(if text.is_empty() { text } else { text + ")" }.into())
}

struct Link<'a> {
    ends: [Value<'a>; 2],
    /// Absent from a link that is written as a pair.
    fields: Option<Object<'a>>,
}

impl<'a> Link<'a> {
    fn new(link: Value<'a>) -> Result<Self> {
        let (mut ends, mut fields) = ([None; 2], None);
        if link.is_list() {
            let mut free = ends.iter_mut();
            link.each(|end| {
                free.next().map(|slot| slot.replace(end));
                Ok(())
            })?;
        } else {
            let object = fields.insert(link.object()?);
            ends = ENDS.map(|keys| object.get(&keys));
        }
        match ends {
            [Some(source), Some(target)] => Ok(Self { ends: [source, target], fields }),
            [None, _] => Err(InputError::new("this link has no `source`; add one")),
            [_, None] => Err(InputError::new("this link has no `target`; add one")),
        }
    }

    fn kind(&self) -> Cow<'a, str> {
        let Some(fields) = &self.fields else { return "".into() };
        if fields.get(&["vpn"]).is_some_and(|flag| flag.text() == "true") {
            return "vpn".into();
        }
        let inner = || fields.inner(&["properties"])?.get(&link_types::FIELDS);
        fields.get(&link_types::FIELDS).or_else(inner).map_or("".into(), Value::text)
    }
}

/// Latitude and longitude, on the station itself or under `location`.
pub(super) fn geographic(node: &Object) -> Option<(Space, Point)> {
    let location = node.inner(&["location"]);
    let node = location.as_ref().unwrap_or(node);
    let longitude = node.get(&["longitude", "lon", "lng"])?.number()?;
    let point = [longitude, node.get(&["latitude", "lat"])?.number()?, 0.0];
    degrees::on_earth(&point).then_some((Space::Sphere, point))
}

/// `x`, `y` and perhaps `z`.
pub(super) fn planar(node: &Object) -> Option<(Space, Point)> {
    let z = node.get(&["z"]).map_or(Some(0.0), Value::number)?;
    Some((Space::Plane, [node.get(&["x"])?.number()?, node.get(&["y"])?.number()?, z]))
}

/// Each end's transmit quality, as B.A.T.M.A.N. measures it.
pub(super) fn transmit_quality(link: &Object) -> [Option<f64>; 2] {
    ["source_tq", "target_tq"].map(|key| ratio(link, key))
}

/// NaN if the key holds no number, so that it is counted among the unusable.
pub(super) fn ratio(link: &Object, key: &str) -> Option<f64> {
    Some(link.get(&[key])?.number().unwrap_or(f64::NAN))
}
