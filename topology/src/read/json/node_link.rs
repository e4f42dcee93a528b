//! NetworkX node-link data, which D3 also reads.

use super::document::Object;
use super::graph::{self, Dialect};
use crate::read::Result;
use crate::read::routers::Routers;
use crate::{Point, Space, Topology};

pub(super) fn read(top: &Object, all_links: bool) -> Result<Topology> {
    let dialect = Dialect {
        id: &["id", "name"],
        place: |node| graph::geographic(node).or_else(|| graph::planar(node)).or_else(|| pos(node)),
        ratios: &graph::transmit_quality,
        routers: Routers::default(),
    };
    graph::read(top, &dialect, all_links)
}

fn pos(node: &Object) -> Option<(Space, Point)> {
    Some((Space::Plane, node.get(&["pos"])?.point()?))
}
