//! Freifunk's `meshviewer.json`, and the `graph.json` that came before it.

use super::document::Object;
use super::graph::{self, Dialect};
use crate::error::InputError;
use crate::read::Result;
use crate::read::routers::Routers;
use crate::{Links, Topology};

pub(super) fn recognises(top: &Object) -> bool {
    top.get(&["batadv"]).is_some()
        || graph::any_entry(top, &["nodes"], |node| {
            node.get(&["node_id"]).is_some() && node.get(&["id"]).is_none()
        })
}

pub(super) fn read(top: &Object, all_links: bool) -> Result<Topology> {
    let older = top.inner(&["batadv"]);
    let dialect = Dialect {
        id: &["node_id", "id"],
        place: graph::geographic,
        ratios: &graph::transmit_quality,
        routers: Routers::default(),
    };
    let topology = graph::read(older.as_ref().unwrap_or(top), &dialect, all_links)?;
    if topology.links == Links::Listed(Vec::new()) {
        return Err(InputError::new("the map has no radio link, nor any other; export it again"));
    }
    Ok(topology)
}
