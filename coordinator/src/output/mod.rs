//! What a run leaves behind.

mod cell;
mod folder;
mod staging;
mod trace;

pub use cell::text_cell;
pub use folder::Folder;
pub(crate) use staging::Staging;
