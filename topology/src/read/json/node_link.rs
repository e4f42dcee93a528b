//! NetworkX node-link data, which D3 also reads.

use super::document::{Object, Value};
use super::graph::{self, Dialect};
use crate::read::Result;
use crate::{Point, Space, Topology};

pub(super) fn read(top: &Object, all_links: bool) -> Result<Topology> {
    let dialect = Dialect {
        id: &["id", "name"],
        place: |node| graph::geographic(node).or_else(|| graph::planar(node)).or_else(|| pos(node)),
        ratios: &graph::transmit_quality,
    };
    graph::read(top, &dialect, all_links)
}

fn pos(node: &Object) -> Option<(Space, Point)> {
    let mut values = Vec::new();
    let add = |value: Value| {
        values.extend((values.len() < 4).then(|| value.number()));
        Ok(())
    };
    node.get(&["pos"]).filter(|pos| pos.is_list())?.each(add).ok()?;
    match values[..] {
        [x, y] => Some((Space::Plane, [x?, y?, 0.0])),
        [x, y, z] => Some((Space::Plane, [x?, y?, z?])),
        _ => None,
    }
}
