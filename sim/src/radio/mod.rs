//! The physical radio: a link [`Budget`], and the power that each station receives from each other.

mod budget;
mod medium;
mod propagation;

pub use budget::Budget;
pub use medium::Medium;
pub(crate) use propagation::Propagation;
