//! NetJSON `NetworkGraph`, alone or in a `NetworkCollection`.

use super::document::Object;
use super::graph::{self, Dialect};
use crate::Topology;
use crate::error::InputError;
use crate::read::Result;
use crate::read::wording::tally;

/// The metrics under which `cost` is a delivery ratio. Under ETX or airtime it is not.
const RATIO_METRICS: [&str; 5] = ["pdr", "prr", "tq", "lq", "delivery_ratio"];

pub(super) fn recognises(top: &Object) -> bool {
    is(top, "NetworkGraph") || is(top, "NetworkCollection")
}

fn is(object: &Object, kind: &str) -> bool {
    object.get(&["type"]).is_some_and(|own| own.text().eq_ignore_ascii_case(kind))
}

pub(super) fn read(mut top: Object, all_links: bool) -> Result<Topology> {
    // OLSRv2 lists the same routers once for IPv4 and once for IPv6, under other ids.
    let mut graphs = 0_usize;
    if let Some(collection) = top.get(&["collection"]) {
        collection.each(|member| {
            let member = member.object()?;
            if is(&member, "NetworkGraph") && graph::any_entry(&member, &graph::LINKS, |_| true) {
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
    let cost_is_ratio = metric.is_some_and(|metric| RATIO_METRICS.contains(&&*metric));
    let ratios = |link: &Object| {
        // OLSR's link quality is what the source hears, and the neighbour's is what it gets across.
        let properties = link.inner(&["properties"]);
        let [out, back] = ["neighbor_link_quality", "link_quality"]
            .map(|key| graph::ratio(properties.as_ref()?, key));
        [out.or_else(|| graph::ratio(link, "cost").filter(|_| cost_is_ratio)), back]
    };
    let place = |node: &Object| {
        graph::geographic(node).or_else(|| graph::geographic(&node.inner(&["properties"])?))
    };
    let mut topology =
        graph::read(&top, &Dialect { id: &["id"], place, ratios: &ratios }, all_links)?;
    topology.notes.extend(tally("ignored", graphs.saturating_sub(1), "graph", "after the first"));
    Ok(topology)
}
