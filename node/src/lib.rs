//! One station.
