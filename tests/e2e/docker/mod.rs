//! `deploy/up` against the real Docker engine.

mod live;
mod runs;
mod up;
