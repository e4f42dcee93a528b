//! The station's device and programs, as the driver has them.

use super::readiness::Readiness;
use super::socket::BUFFER_BYTES;
use crate::error::Error;
use crate::machine::{DeviceOutput, Node};
use crate::programs::Namespace;
use rustix::net::sockopt::set_socket_recv_buffer_size;
use rustix::net::{RecvFlags, SendFlags, recv, send};
use std::mem::MaybeUninit;
use std::os::fd::OwnedFd;
use std::task::Context;
use std::time::Instant;

/// More than the far end of the device lets through.
const LONGEST_FRAME: usize = 1_536;
/// The most frames that are read before the clock is, so that a flood makes none late.
const BATCH: usize = 64;

pub struct Device {
    namespace: Namespace,
    /// None while the node has no station.
    packets: Option<Readiness<OwnedFd>>,
    readable: bool,
}

impl Device {
    pub fn new(namespace: Namespace) -> Self {
        Self { namespace, packets: None, readable: false }
    }

    pub fn carry_out(&mut self, output: DeviceOutput<'_>) -> Result<(), Error> {
        match output {
            DeviceOutput::Open { station, name, routes } => {
                let socket = self.namespace.open(station, &name, routes)?;
                set_socket_recv_buffer_size(&socket, BUFFER_BYTES).ok();
                self.packets = Some(Readiness::new(socket).map_err(Error::io("watch the device"))?);
            }
            DeviceOutput::Hosts(hosts) => self.namespace.set_hosts(&hosts)?,
            DeviceOutput::StartPrograms { run } => self.namespace.start_programs(run),
            // A program may have taken the device down.
            DeviceOutput::Deliver(frame) => {
                self.packets.iter().for_each(|it| _ = send(it.owner(), frame, SendFlags::DONTWAIT));
            }
            DeviceOutput::Close => {
                self.namespace.close()?;
                self.packets = None;
            }
        }
        Ok(())
    }

    /// Whether a program has sent a frame. Wakes the task if not.
    pub fn poll_readable(&mut self, context: &mut Context<'_>) -> bool {
        self.readable |= self.packets.as_ref().is_some_and(|it| it.take_ready(context));
        self.readable
    }

    /// Gives `node` frames that are waiting, and says whether more are.
    pub fn read(&mut self, node: &mut Node, now: Instant) -> bool {
        let mut buffer = [MaybeUninit::uninit(); LONGEST_FRAME];
        let mut read_one = |socket| {
            let read = recv(socket, &mut buffer, RecvFlags::DONTWAIT);
            read.map(|((frame, _), _)| node.handle_device_frame(now, frame)).is_ok()
        };
        let socket = self.packets.as_ref().filter(|_| self.readable);
        self.readable = socket.is_some_and(|it| (0..BATCH).all(|_| read_one(it.owner())));
        self.readable
    }
}
