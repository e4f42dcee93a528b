//! Datagrams together with the local address that they came to.
//!
//! A socket on 0.0.0.0 answers from the address of its route unless it is told otherwise, and a
//! stateful firewall drops an answer from any address but the one that was called.

use super::machine::Path;
use nix::libc::{in_addr, in_pktinfo};
use nix::sys::socket::{
    ControlMessage, ControlMessageOwned, MsgFlags, SockaddrIn, recvmsg, sendmsg, setsockopt,
    sockopt,
};
use std::io::{self, IoSlice, IoSliceMut};
use std::net::UdpSocket;
use std::os::fd::AsRawFd;

/// Room for one `IP_PKTINFO` message, aligned as its header must be.
#[repr(align(8))]
struct Control([u8; 64]);

/// Has [`receive`] give each datagram's local address.
pub(super) fn report_local_address(socket: &socket2::Socket) -> io::Result<()> {
    Ok(setsockopt(socket, sockopt::Ipv4PacketInfo, &true)?)
}

/// The length and path of the next datagram, if one is waiting.
pub(super) fn receive(socket: &UdpSocket, buffer: &mut [u8]) -> Option<(usize, Path)> {
    let (mut parts, mut control) = ([IoSliceMut::new(buffer)], Control([0; _]));
    let (socket, flags) = (socket.as_raw_fd(), MsgFlags::MSG_DONTWAIT);
    let message = recvmsg::<SockaddrIn>(socket, &mut parts, Some(&mut control.0), flags).ok()?;
    let local = message.cmsgs().into_iter().flatten().find_map(|control| match control {
        ControlMessageOwned::Ipv4PacketInfo(info) => {
            Some(info.ipi_spec_dst.s_addr.to_ne_bytes().into())
        }
        _ => None,
    });
    Some((message.bytes, Path { remote: message.address?.into(), local }))
}

pub(super) fn send(socket: &UdpSocket, datagram: &[u8], path: Path) -> io::Result<usize> {
    let Some(local) = path.local else { return socket.send_to(datagram, path.remote) };
    let source = in_addr { s_addr: u32::from_ne_bytes(local.octets()) };
    let info = in_pktinfo { ipi_ifindex: 0, ipi_spec_dst: source, ipi_addr: in_addr { s_addr: 0 } };
    let (parts, control) = ([IoSlice::new(datagram)], [ControlMessage::Ipv4PacketInfo(&info)]);
    let to = SockaddrIn::from(path.remote);
    Ok(sendmsg(socket.as_raw_fd(), &parts, &control, MsgFlags::empty(), Some(&to))?)
}
