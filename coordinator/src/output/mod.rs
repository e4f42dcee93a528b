//! What a run leaves behind.

mod capture;
mod cell;
pub mod export;
mod folder;
mod names;
mod report;
mod staging;
mod trace;

pub use capture::Capture;
pub use cell::text_cell;
pub use folder::Folder;
pub(crate) use names::begins_with;
pub(crate) use staging::Staging;
