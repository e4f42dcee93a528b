//! A descriptor that tokio watches for reading alone. Its own socket types also wake the task when
//! a send has left, which would double a station's wake-ups.

use std::io;
use std::os::fd::{AsRawFd, OwnedFd};
use std::task::{Context, Poll};
use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

#[derive(Debug)]
pub struct Readiness<T: AsRawFd>(AsyncFd<T>);

impl<T: AsRawFd + Into<OwnedFd>> Readiness<T> {
    #[allow(unsafe_code, reason = "tokio has no safe way to register for reading alone")]
    pub fn new(owner: T) -> io::Result<Self> {
        // SAFETY: `T` owns its descriptor and this owns `T`, so the descriptor
        // stays open and the same for as long as this lives.
        Ok(Self(unsafe { AsyncFd::register_with_interest(owner, Interest::READABLE) }?))
    }

    pub fn owner(&self) -> &T {
        self.0.get_ref()
    }

    /// Whether it has become readable since the last time. If not, the task is woken when it does.
    pub fn take_ready(&self, context: &mut Context<'_>) -> bool {
        let Poll::Ready(Ok(mut ready)) = self.0.poll_read_ready(context) else { return false };
        ready.clear_ready();
        true
    }
}
