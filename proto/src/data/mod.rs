//! The data plane: flows in, a queue, frames out at emulated times, frames in, deliveries out.
//!
//! A [`Forwarder`] makes, queues and routes one station's packets, whatever gives them air. A
//! [`DataPlane`] puts them into the station's slots, and judges the frames that it hears. Between
//! processes, an [`Exchange`] says when it has heard enough to go on.
//!
//! All times are in picoseconds, and count from the start of their cycle.

mod arrivals;
mod config;
mod exchange;
mod forwarder;
mod frame;
mod load;
mod plane;
mod propagation;
mod queue;
mod receiver;
mod report;
mod windows;

pub use config::{
    Arrivals, DataConfig, Heard, Interference, MOST_PACKETS, Parameters, Power, Rate, SECOND, Size,
    Source,
};
pub use exchange::{DataMessage, Exchange};
pub use forwarder::Forwarder;
pub use frame::{Ack, Addressee, DataPacket, DropCause, Frame, Time};
pub use load::{Backlog, Load};
pub use plane::DataPlane;
pub use queue::Queued;
pub use report::{DataReport, Delivery, PacketEvent, PacketEventKind};
pub use windows::{Window, windows};
