//! What a run leaves behind.

mod capture;
mod cell;
mod cycle_log;
pub mod export;
mod folder;
pub(crate) mod manifest;
mod names;
mod packets;
mod report;
mod staging;
mod table;
mod trace;
mod unlisted;

pub use crate::picture::standalone::map_svg;
pub use capture::Capture;
pub use cell::text_cell;
pub use cycle_log::CycleLog;
pub use folder::Folder;
pub(crate) use staging::Staging;
