//! The maps of meshnet-lab. Those it generates are plain node-link data.

use super::document::Object;
use super::graph::{self, Dialect};
use crate::read::routers::Routers;
use crate::read::{Result, degrees};
use crate::{Point, Space, Topology};

pub(super) fn recognises(top: &Object) -> bool {
    top.get(&["directed", "multigraph"]).is_none()
        && graph::any_entry(top, &graph::LINKS, |link| link.get(&["source_tq"]).is_some())
}

pub(super) fn read(top: &Object, all_links: bool) -> Result<Topology> {
    let (ratios, routers) = (&graph::transmit_quality, Routers::default());
    graph::read(top, &Dialect { id: &["id"], place, ratios, routers }, all_links)
}

/// `x` is the latitude.
fn place(node: &Object) -> Option<(Space, Point)> {
    let (_, [latitude, longitude, _]) = graph::planar(node)?;
    Some((Space::Sphere, [longitude, latitude, 0.0])).filter(|(_, point)| degrees::on_earth(point))
}
