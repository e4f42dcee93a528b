//! Reads the two lists that all JSON formats have.

use super::document::{Object, Value};
use crate::error::InputError;
use crate::read::link_types::{self, LinkTypes};
use crate::read::network::Network;
use crate::read::routers::Routers;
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
    pub ratios: &'d dyn Fn(&Object) -> [Option<Ratio>; 2],
    pub routers: Routers,
}

/// What a link says of one direction.
#[derive(Clone, Copy)]
pub(super) enum Ratio {
    /// NaN if it is no number.
    Stated(f64),
    /// The other direction's stands in for it.
    Unreported,
}

pub(super) fn no_links() -> InputError {
    InputError::new(
        "this JSON has no list called `links` or `edges`; \
         give NetJSON, NetworkX node-link data, a meshnet-lab map, a meshviewer.json or GeoJSON",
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

    let (mut deliveries, mut unreported, mut unusable, mut indexed) =
        (Vec::new(), Vec::new(), 0, 0);
    links.each(|link| {
        let link = Link::new(link)?;
        if !types.counts(&link.kind()) {
            return Ok(());
        }
        let mut station = |end: Value| match end.index().filter(|_| by_index) {
            Some(index) => Ok(in_order[index]),
            None => dialect.routers.station(&id(end)?).map(|id| network.end(id)).transpose(),
        };
        let (Some(a), Some(b)) = (station(link.ends[0])?, station(link.ends[1])?) else {
            return Ok(());
        };
        indexed += usize::from(by_index);
        let ratios = link.fields.as_ref().filter(|_| a != b).map_or([None; 2], dialect.ratios);
        for ((from, to), ratio) in [(a, b), (b, a)].into_iter().zip(ratios) {
            match ratio {
                Some(Ratio::Stated(ratio @ 0.0..=1.0)) => {
                    deliveries.push(Delivery { seconds: 0.0, from, to, ratio })
                }
                Some(Ratio::Stated(_)) => unusable += 1,
                Some(Ratio::Unreported) => unreported.push((from, to)),
                None => {}
            }
        }
        network.link(a, b)
    })?;
    network.notes.extend(dialect.routers.notes());
    network.notes.extend(types.finish()?);
    network.notes.extend(tally("took the ends of", indexed, "link", "for indices into `nodes`"));
    network.notes.extend(tally("ignored", unusable, "delivery ratio", "outside 0 to 1"));

    // A station with two radios to one peer uses the better.
    deliveries
        .sort_by(|a, b| (a.from, a.to).cmp(&(b.from, b.to)).then(b.ratio.total_cmp(&a.ratio)));
    deliveries.dedup_by_key(|delivery| (delivery.from, delivery.to));
    let borrowed = borrow_reverse(&mut deliveries, unreported);
    network.notes.extend(tally("used the other end's for", borrowed, "TQ", "of 0 or none"));
    Ok(Topology { deliveries, ..network.listed()? })
}

/// Gives each direction that only has `unreported` ratios that of its reverse, and counts those.
fn borrow_reverse(deliveries: &mut Vec<Delivery>, mut unreported: Vec<(u32, u32)>) -> usize {
    let direction = |delivery: &Delivery| (delivery.from, delivery.to);
    let find = |wanted| deliveries.binary_search_by_key(&wanted, direction).ok();
    unreported.sort_unstable();
    unreported.dedup();
    let missing = unreported.into_iter().filter(|&own| find(own).is_none());
    let borrow = |(from, to)| Some(Delivery { from, to, ..deliveries[find((to, from))?] });
    let borrowed: Vec<Delivery> = missing.filter_map(borrow).collect();
    deliveries.extend(&borrowed);
    deliveries.sort_by_key(direction);
    borrowed.len()
}

/// `None` for a subnet.
fn declare(network: &mut Network, node: Value, dialect: &Dialect) -> Result<Option<u32>> {
    let fields = node.is_object().then(|| node.object()).transpose()?;
    let name = fields.as_ref().map_or(Some(node), |fields| fields.get(dialect.id));
    let missing = || InputError::new(format!("this station has no `{}`; add one", dialect.id[0]));
    let name = id(name.ok_or_else(missing)?)?;
    let station = match dialect.routers.station(&name) {
        Some(router) if router == name => network.declare(router, None)?,
        Some(router) => return network.station(router).map(Some),
        None => return Ok(None),
    };
    let Some(fields) = fields else { return Ok(Some(station)) };
    let has = |key| fields.get(&[key]).is_some();
    let place = (dialect.place)(&fields);
    let is_placed = place.is_some() || ["x", "pos", "latitude", "lat"].into_iter().any(has);
    network.draw(station, is_placed.then_some(place));
    Ok(Some(station))
}

/// NetworkX writes a tuple, such as a place in a grid, as a list.
pub(super) fn id(value: Value<'_>) -> Result<Cow<'_, str>> {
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

/// Each end's transmit quality, as B.A.T.M.A.N. measures it. A map has 0 for an end that has not
/// reported the link.
pub(super) fn transmit_quality(link: &Object) -> [Option<Ratio>; 2] {
    let stated = ["source_tq", "target_tq"].map(|key| ratio(link, key));
    let reported =
        |own: Option<f64>| own.filter(|&tq| tq != 0.0).map_or(Ratio::Unreported, Ratio::Stated);
    if stated == [None; 2] { [None; 2] } else { stated.map(|own| Some(reported(own))) }
}

/// NaN if the key holds no number, so that it is counted among the unusable.
pub(super) fn ratio(link: &Object, key: &str) -> Option<f64> {
    Some(link.get(&[key])?.number().unwrap_or(f64::NAN))
}
