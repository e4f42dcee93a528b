//! GeoJSON's points.

use super::document::{Object, Value};
use super::graph;
use crate::error::InputError;
use crate::read::network::Network;
use crate::read::wording::{quoted, tally};
use crate::read::{Result, Source, degrees};
use crate::{Point, Space, Topology, limits};
use std::collections::HashSet;

/// The properties that may hold a station's id, if its feature has none.
const IDS: [&str; 5] = ["id", "node_id", "name", "hostname", "label"];
/// The codes of Web Mercator, whose unit is a metre only at the equator.
const MERCATOR: [&str; 3] = ["3857", "900913", "102100"];

pub(super) fn recognises(top: &Object) -> bool {
    (top.is("FeatureCollection") && top.get(&["features"]).is_some())
        || ["Feature", "Point", "MultiPoint"].iter().any(|kind| top.is(kind))
}

struct Site<'a> {
    coordinates: Value<'a>,
    point: Point,
    /// The feature's own id, and then each of [`IDS`].
    ids: Vec<Option<Value<'a>>>,
}

pub(super) fn read<'a>(top: &Object<'a>, source: &Source) -> Result<Topology> {
    let (mut sites, mut others) = (Vec::new(), 0);
    let mut add = |feature: &Object<'a>| {
        add_sites(feature, &mut sites).map(|added| others += usize::from(!added))
    };
    match top.get(&["features"]) {
        Some(features) => features.each(|feature| add(&feature.object()?))?,
        None => add(top)?,
    }
    if sites.is_empty() {
        return Err(InputError::new("this GeoJSON has no points; export the stations as points"));
    }
    let mut network = Network::default();
    network.space = space(top, &sites, &mut network.notes)?;
    network.notes.extend(tally("ignored", others, "feature", "without a point"));
    if network.space == Space::Sphere {
        let all = sites.len();
        sites.retain(|site| !degrees::is_placeholder(&site.point));
        network.notes.extend(tally("left out", all - sites.len(), "point", degrees::PLACEHOLDER));
        if sites.iter().any(|site| site.point[2] != sites[0].point[2]) {
            network.notes.push("ignored the altitudes".into());
        }
        sites.iter_mut().for_each(|site| site.point[2] = 0.0);
    }
    let ids = (0..=IDS.len()).find_map(|key| Some((key, distinct_ids(&sites, key)?)));
    network.notes.extend(match ids {
        Some((0, _)) => None,
        Some((key, _)) => Some(format!("took the ids from property {}", quoted(IDS[key - 1]))),
        None => Some("numbered the stations from 0, as not all have an id of their own".into()),
    });
    for (at, site) in sites.iter().enumerate() {
        let id = ids.as_ref().map_or_else(|| at.to_string(), |(_, ids)| ids[at].clone());
        network.declare(&id, Some(site.point)).map_err(|error| site.coordinates.blame(error))?;
    }
    network.in_range(source.range("points")?)
}

/// False if the feature, or the bare geometry, has no points.
fn add_sites<'a>(feature: &Object<'a>, sites: &mut Vec<Site<'a>>) -> Result<bool> {
    let (inner, properties) = (feature.inner(&["geometry"]), feature.inner(&["properties"]));
    let geometry = inner.as_ref().unwrap_or(feature);
    let Some(coordinates) = geometry.get(&["coordinates"]) else { return Ok(false) };
    let named = IDS.iter().map(|key| properties.as_ref()?.get(&[key]));
    let ids: Vec<_> = [feature.get(&["id"])].into_iter().chain(named).collect();
    let mut add = |coordinates: Value<'a>| {
        let cause = "this is no position; write [longitude, latitude] with finite numbers";
        let point = coordinates.point().ok_or_else(|| coordinates.blame(InputError::new(cause)))?;
        sites.push(Site { coordinates, point, ids: ids.clone() });
        limits::check_stations(sites.len())
    };
    match () {
        () if geometry.is("Point") => add(coordinates).map(|()| true),
        () if geometry.is("MultiPoint") => coordinates.each(add).map(|()| true),
        () => Ok(false),
    }
}

/// Degrees, unless the older member `crs` names a projection.
fn space(top: &Object, sites: &[Site], notes: &mut Vec<String>) -> Result<Space> {
    let name = || top.inner(&["crs"])?.inner(&["properties"])?.get(&["name"]);
    let crs = name().filter(|name| !["CRS84", "4326"].iter().any(|it| name.text().ends_with(it)));
    match (crs, sites.iter().find(|site| !degrees::on_earth(&site.point))) {
        (Some(crs), _) if MERCATOR.iter().any(|code| crs.text().ends_with(code)) => {
            let cause = "Web Mercator stretches distances; export the points in WGS 84";
            Err(crs.blame(InputError::new(cause)))
        }
        (_, None) => Ok(Space::Sphere),
        (Some(crs), Some(_)) => {
            notes.push(format!("read the coordinates as a plane, in {}", quoted(&crs.text())));
            Ok(Space::Plane)
        }
        (None, Some(Site { coordinates, point: [x, y, _], .. })) => {
            let way_out = "write [longitude, latitude] in degrees";
            Err(coordinates
                .blame(InputError::new(format!("[{x}, {y}] is no place on Earth; {way_out}"))))
        }
    }
}

/// Each site's id under `key`, if all have one and no two the same.
fn distinct_ids(sites: &[Site], key: usize) -> Option<Vec<String>> {
    let mut seen = HashSet::new();
    let id = |site: &Site| {
        let id = graph::id(site.ids[key]?).ok()?.into_owned();
        (!id.trim().is_empty() && seen.insert(id.clone())).then_some(id)
    };
    sites.iter().map(id).collect()
}
