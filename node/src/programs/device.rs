//! A station's device, `radio0`: one end of a veth pair, which needs no device file as a TAP would.
//!
//! The other end is alone in a namespace that only the node's packet socket keeps alive. So frames
//! can go nowhere else, and the pair is gone when the node is.

use super::netlink::Netlink;
use rustix::net::netdevice::name_to_index;
use slotmesh_proto::data::Addresses;
use socket2::{Domain, SockAddr, SockAddrStorage, Socket, Type};
use std::io;
use std::os::fd::{AsFd, AsRawFd, OwnedFd};

const NAME: &str = "radio0";
/// If both ends had one index, the kernel would take up to a second to see that they are up.
const FAR_INDEX: u32 = 1_000;
const LOOPBACK_INDEX: u32 = 1;
/// From linux/ethtool.h.
const ETHTOOL_STXCSUM: u32 = 0x17;

/// Sockets of the namespace in which it was made.
pub struct FarEnd {
    netlink: Netlink,
    packets: Socket,
}

/// A pair that is still down.
pub struct Device {
    far_end: FarEnd,
    netlink: Netlink,
    index: u32,
    addresses: Addresses,
}

impl FarEnd {
    pub fn new() -> io::Result<Self> {
        Ok(Self {
            netlink: Netlink::open()?,
            packets: Socket::new(Domain::PACKET, Type::RAW, None)?,
        })
    }

    /// Makes the pair, with `radio0` in the namespace that this process is in by now.
    pub fn connect(self, addresses: Addresses) -> io::Result<Device> {
        self.netlink.add_veth(FAR_INDEX, NAME, addresses.mac())?;
        let netlink = Netlink::open()?;
        compute_checksums(&netlink)?;
        Ok(Device { far_end: self, index: name_to_index(&netlink, NAME)?, netlink, addresses })
    }
}

impl Device {
    /// Gives the packet socket, which has all that `radio0` sends from its first frame on.
    pub fn bring_up(self) -> io::Result<OwnedFd> {
        let Self { far_end, netlink, index, addresses } = self;
        netlink.add_address(index, addresses.ipv4().into(), 16)?;
        let ipv6 = || {
            far_end.netlink.make_no_ipv6_address(FAR_INDEX)?;
            netlink.add_address(index, addresses.link_local().into(), 64)?;
            netlink.add_address(index, addresses.ipv6().into(), 64)
        };
        ipv6().unwrap_or_else(|error| tracing::debug!("this kernel gives no IPv6: {error}"));
        far_end.netlink.set_up(FAR_INDEX)?;
        far_end.packets.bind(&every_frame_of(FAR_INDEX))?;
        netlink.set_up(LOOPBACK_INDEX)?;
        netlink.set_up(index)?;
        Ok(far_end.packets.into())
    }
}

#[allow(unsafe_code, reason = "socket2 has no type for a link-layer address")]
fn every_frame_of(index: u32) -> SockAddr {
    let mut storage = SockAddrStorage::zeroed();
    // SAFETY: `sockaddr_ll` is a socket address that is valid as zeroes, and gets its own family and length.
    unsafe {
        let address = storage.view_as::<libc::sockaddr_ll>();
        (address.sll_family, address.sll_ifindex) = (libc::AF_PACKET as u16, index as i32);
        address.sll_protocol = (libc::ETH_P_ALL as u16).to_be();
        SockAddr::new(storage, size_of::<libc::sockaddr_ll>() as libc::socklen_t)
    }
}

/// Turns checksum offload off, and with it that of segmentation. Otherwise the packet socket would
/// get frames of 64 KiB with no checksum.
#[allow(unsafe_code, reason = "no small crate has this ioctl")]
fn compute_checksums(socket: &Netlink) -> io::Result<()> {
    let mut command = [ETHTOOL_STXCSUM, 0];
    // SAFETY: an `ifreq` is valid as zeroes. The kernel reads it and `command`, which both outlive the call.
    let result = unsafe {
        let mut request: libc::ifreq = std::mem::zeroed();
        request.ifr_name.iter_mut().zip(NAME.bytes()).for_each(|(to, byte)| *to = byte as _);
        request.ifr_ifru.ifru_data = command.as_mut_ptr().cast();
        libc::ioctl(socket.as_fd().as_raw_fd(), libc::SIOCETHTOOL as _, &mut request)
    };
    if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}
