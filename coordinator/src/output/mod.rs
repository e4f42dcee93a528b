//! What a run leaves behind.

mod folder;
mod staging;

pub use folder::Folder;
