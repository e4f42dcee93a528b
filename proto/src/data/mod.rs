//! The data plane: flows in, a queue, frames out at emulated times, frames in, deliveries out.
//!
//! A [`Forwarder`] makes, queues and routes one station's packets, whatever gives them air. A
//! [`DataPlane`] puts them into the station's slots, and judges the frames that it hears. Between
//! processes, an [`Exchange`] says when it has heard enough to go on. For real programs, a
//! [`LivePlane`] takes the same plane along a running clock.
//!
//! All times are in picoseconds, and count from the start of their cycle.

mod addresses;
mod arrivals;
mod config;
mod exchange;
mod forwarder;
mod frame;
mod live;
mod load;
mod plane;
mod programs;
mod propagation;
mod queue;
mod receiver;
mod report;
mod stream;
mod windows;

pub use addresses::{Addresses, host_name};
pub use config::{
    Arrivals, DataConfig, Heard, Interference, MOST_PACKETS, PROGRAMS, Parameters, Power, Rate,
    Routes, SECOND, Size, Source,
};
pub use exchange::{DataMessage, Exchange};
pub use forwarder::Forwarder;
pub use frame::{Ack, Addressee, DataPacket, DropCause, Frame, Payload, Time};
pub use live::{Burst, LivePlane};
pub use load::{Backlog, Load};
pub use plane::DataPlane;
pub use queue::Queued;
pub use report::{DataReport, Delivery, PacketEvent, PacketEventKind};
pub use stream::{Inbox, Numbered, Outbox};
pub use windows::{Window, windows};
