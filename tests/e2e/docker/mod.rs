//! `deploy/up` against the real Docker engine.

mod images;
mod live;
mod runs;
mod up;
