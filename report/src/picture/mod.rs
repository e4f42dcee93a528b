//! A run in pictures, for the dashboard and the report alike.
//!
//! A [`Snapshot`] is taken on the run's thread, and is all that it takes to draw a
//! [`Frame`] on any other. The page's script only swaps in what is drawn here, and adds the choosing
//! of a station.

mod captions;
mod charts;
mod collisions;
mod excerpt;
mod history;
mod layout;
pub(crate) mod markup;
mod network;
mod occupancy;
mod packets;
pub(crate) mod page;
mod page_data;
mod palette;
mod receptions;
mod snapshot;
pub(crate) mod standalone;
mod station;
mod timeline;

pub(crate) use captions::radio as radio_settings;
pub(crate) use history::History;
pub(crate) use layout::{Layout, Spot};
pub(crate) use page_data::PageData;
pub(crate) use receptions::{PackedReceptions, StationReceptions};
pub(crate) use snapshot::Snapshot;

use serde::Serialize;
use slotmesh_sim::session::Status;

/// The parts of the page that change, as markup.
#[derive(Debug, Default, Serialize)]
pub(crate) struct Parts {
    /// The protocol, the seed, the input and the radio.
    pub run: String,
    pub throughput: String,
    pub caption: String,
    pub network: String,
    pub charts: String,
    pub timeline: String,
    pub collisions: String,
    pub packets: String,
}

#[derive(Debug, Serialize)]
pub(crate) struct Frame {
    pub status: Status,
    pub parts: Parts,
    #[serde(rename = "roster")]
    pub data: PageData,
}

impl Frame {
    /// `layout` lasts from frame to frame, so that stations keep their places.
    pub fn draw(snapshot: &Snapshot, layout: &mut Layout) -> Self {
        let map = layout.arrange(snapshot);
        let parts = Parts {
            run: captions::run(snapshot),
            throughput: captions::throughput(snapshot),
            caption: captions::network(snapshot),
            network: network::draw(snapshot, &map),
            charts: charts::draw(snapshot),
            timeline: timeline::draw(&snapshot.occupancy),
            collisions: collisions::draw(snapshot),
            packets: packets::draw(snapshot),
        };
        Self { status: snapshot.status.clone(), parts, data: PageData::new(snapshot, &map) }
    }
}
