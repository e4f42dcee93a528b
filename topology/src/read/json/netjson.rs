//! NetJSON `NetworkGraph`, alone or in a `NetworkCollection`.

use super::document::{Object, Value};
use super::graph::{self, Dialect, Ratio};
use crate::Topology;
use crate::error::InputError;
use crate::read::Result;
use crate::read::routers::Routers;
use crate::read::wording::tally;
use std::net::IpAddr;

/// The metrics under which `cost` is a delivery ratio. Under ETX or airtime it is not.
const RATIO_METRICS: [&str; 5] = ["pdr", "prr", "tq", "lq", "delivery_ratio"];

pub(super) fn recognises(top: &Object) -> bool {
    top.is("NetworkGraph")
        || top.is("NetworkCollection")
        || graph::any_entry(top, &["nodes"], |node| node.get(&["local_addresses"]).is_some())
}

pub(super) fn read(mut top: Object, all_links: bool) -> Result<Topology> {
    // OLSRv2 lists the same routers once for IPv4 and once for IPv6, under other ids.
    let mut graphs = 0_usize;
    if let Some(collection) = top.get(&["collection"]) {
        collection.each(|member| {
            let member = member.object()?;
            if member.is("NetworkGraph") && graph::any_entry(&member, &graph::LINKS, |_| true) {
                graphs += 1;
                if graphs == 1 {
                    top = member;
                }
            }
            Ok(())
        })?;
        if graphs == 0 {
            let cause = "the collection has no NetworkGraph with links; export the graph";
            return Err(collection.blame(InputError::new(cause)));
        }
    }
    let metric = top.get(&["metric"]).map(|metric| metric.text().to_lowercase());
    let from_cost = |cost: f64| match metric.as_deref()? {
        // batadv-vis gives 255 / TQ, so that lower is better.
        "tq" if cost >= 1.0 => Some(Ratio::Stated(cost.recip())),
        "tq" if cost == 0.0 => Some(Ratio::Unreported),
        metric => RATIO_METRICS.contains(&metric).then_some(Ratio::Stated(cost)),
    };
    let ratios = |link: &Object| {
        // OLSR's link quality is what the source hears, and the neighbour's is what it gets across.
        let properties = link.inner(&["properties"]);
        let [out, back] = ["neighbor_link_quality", "link_quality"]
            .map(|key| graph::ratio(properties.as_ref()?, key).map(Ratio::Stated));
        [out.or_else(|| from_cost(graph::ratio(link, "cost")?)), back]
    };
    let place = |node: &Object| {
        graph::geographic(node).or_else(|| graph::geographic(&node.inner(&["properties"])?))
    };
    let dialect = Dialect { id: &["id"], place, ratios: &ratios, routers: routers(&top)? };
    let mut topology = graph::read(&top, &dialect, all_links)?;
    topology.notes.extend(tally("ignored", graphs.saturating_sub(1), "graph", "after the first"));
    Ok(topology)
}

/// Which nodes are subnets, and which addresses belong to one router.
fn routers(top: &Object) -> Result<Routers> {
    let mut routers = Routers::default();
    let Some(nodes) = top.get(&["nodes"]) else { return Ok(routers) };
    nodes.each(|node| {
        let fields = node.is_object().then(|| node.object()).transpose()?;
        let Some((id, node)) = fields.and_then(|it| Some((it.get(&["id"])?, it))) else {
            return Ok(());
        };
        let id = graph::id(id)?;
        // OLSRv2 lists the networks that a router announces as nodes.
        let is_announced = |about: Object| about.is("lan") || about.is("attached");
        if node.inner(&["properties"]).is_some_and(is_announced) || is_prefix(&id) {
            return routers.add_subnet(&id);
        }
        match node.get(&["local_addresses"]).filter(|list| list.is_list()) {
            Some(list) => {
                list.each(|address: Value| routers.add_address(&id, address.text().trim()))
            }
            None => Ok(()),
        }
    })?;
    Ok(routers)
}

/// Whether `id` is a network such as `10.1.0.0/24`, and no address in one.
fn is_prefix(id: &str) -> bool {
    let host_part = || {
        let (address, length) = id.split_once('/')?;
        let (bits, all): (u128, u32) = match address.parse().ok()? {
            IpAddr::V4(address) => (address.to_bits().into(), 32),
            IpAddr::V6(address) => (address.to_bits(), 128),
        };
        Some((bits.trailing_zeros(), all.checked_sub(length.parse().ok()?)?))
    };
    // Both addresses of a /31 are hosts.
    host_part().is_some_and(|(zeros, host_bits)| host_bits > 1 && zeros >= host_bits)
}
