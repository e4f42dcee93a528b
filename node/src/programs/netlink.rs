//! The few requests of rtnetlink(7) that a station's device takes.

use netlink_packet_core::{
    DefaultMessage, DefaultNla, Emitable, NLM_F_ACK, NLM_F_CREATE, NLM_F_REQUEST, NetlinkMessage,
    NetlinkPayload,
};
use rustix::net::{AddressFamily, SocketFlags, SocketType, socket_with};
use std::io;
use std::net::IpAddr;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

/// From linux/veth.h and linux/if_link.h, which libc lacks.
const VETH_INFO_PEER: u16 = 1;
const IFLA_INET6_ADDR_GEN_MODE: u16 = 8;
const IN6_ADDR_GEN_MODE_NONE: u8 = 1;

/// It acts on the network namespace in which it was opened.
pub struct Netlink(OwnedFd);

impl Netlink {
    pub fn open() -> io::Result<Self> {
        Ok(Self(socket_with(AddressFamily::NETLINK, SocketType::RAW, SocketFlags::CLOEXEC, None)?))
    }

    /// One end is here with `index`. The other is in the namespace that this process is in.
    pub fn add_veth(&self, index: u32, other: &str, mac: [u8; 6]) -> io::Result<()> {
        let peer = [
            (libc::IFLA_IFNAME, format!("{other}\0").into()),
            (libc::IFLA_ADDRESS, mac.into()),
            (libc::IFLA_NET_NS_PID, std::process::id().to_ne_bytes().into()),
        ];
        let data = attributes([(VETH_INFO_PEER, [link(0, 0), attributes(peer)?].concat())])?;
        let info =
            attributes([(libc::IFLA_INFO_KIND, "veth".into()), (libc::IFLA_INFO_DATA, data)])?;
        let info = attributes([(libc::IFLA_LINKINFO, info)])?;
        self.request(libc::RTM_NEWLINK, NLM_F_CREATE, [link(index, 0), info])
    }

    pub fn set_up(&self, index: u32) -> io::Result<()> {
        self.request(libc::RTM_SETLINK, 0, [link(index, libc::IFF_UP as u32), Vec::new()])
    }

    /// Without one, the device sends nothing of its own.
    pub fn make_no_ipv6_address(&self, index: u32) -> io::Result<()> {
        let mode = attributes([(IFLA_INET6_ADDR_GEN_MODE, vec![IN6_ADDR_GEN_MODE_NONE])])?;
        let ipv6 = attributes([(libc::AF_INET6 as u16, mode)])?;
        self.request(
            libc::RTM_SETLINK,
            0,
            [link(index, 0), attributes([(libc::IFLA_AF_SPEC, ipv6)])?],
        )
    }

    /// It can be used at once, with no test for duplicates.
    pub fn add_address(&self, index: u32, address: IpAddr, prefix: u8) -> io::Result<()> {
        let (family, flags, values) = match address {
            IpAddr::V4(own) => {
                let broadcast = own.to_bits() | u32::MAX >> prefix;
                let values = [(libc::IFA_LOCAL, own.to_bits()), (libc::IFA_BROADCAST, broadcast)];
                let values = values.map(|(kind, bits)| (kind, bits.to_be_bytes().into()));
                (libc::AF_INET, 0, attributes(values)?)
            }
            IpAddr::V6(own) => {
                let values = attributes([(libc::IFA_LOCAL, own.octets().into())])?;
                (libc::AF_INET6, libc::IFA_F_NODAD as u8, values)
            }
        };
        // An `ifaddrmsg`.
        let header = [[family as u8, prefix, flags, libc::RT_SCOPE_UNIVERSE], index.to_ne_bytes()];
        self.request(libc::RTM_NEWADDR, NLM_F_CREATE, [header.concat(), values])
    }

    fn request(&self, kind: u16, flags: u16, parts: [Vec<u8>; 2]) -> io::Result<()> {
        let mut message = NetlinkMessage::from(DefaultMessage::new(kind, parts.concat()));
        message.header.flags = NLM_F_REQUEST | NLM_F_ACK | flags;
        rustix::io::write(&self.0, &emit(&message)?)?;
        let mut buffer = [0; 1_024];
        let length = rustix::io::read(&self.0, &mut buffer)?;
        let answer = NetlinkMessage::<DefaultMessage>::deserialize(&buffer[..length]);
        match answer.map_err(io::Error::other)?.payload {
            NetlinkPayload::Error(error) if !error.is_ack() => Err(error.to_io()),
            _ => Ok(()),
        }
    }
}

impl AsFd for Netlink {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

/// An `ifinfomsg` that sets `flags`, and leaves the others.
fn link(index: u32, flags: u32) -> Vec<u8> {
    [0, index, flags, flags].map(u32::to_ne_bytes).concat()
}

fn attributes<const N: usize>(values: [(u16, Vec<u8>); N]) -> io::Result<Vec<u8>> {
    emit(&values.map(|(kind, value)| DefaultNla::new(kind, value)))
}

fn emit(what: &impl Emitable) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    what.emit(&mut bytes).map_err(io::Error::other)?;
    Ok(bytes)
}
