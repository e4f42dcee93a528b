//! The addresses and the name of a station's device. All follow from its number and id.

use crate::ids::StationId;
use std::net::{Ipv4Addr, Ipv6Addr};

/// One that is administered locally. The last two bytes are the host's number.
const MAC_PREFIX: [u8; 4] = [0x02, 0x77, 0, 0];
const ARP: [u8; 2] = [0x08, 0x06];
const IPV4: [u8; 2] = [0x08, 0x00];
const IPV6: [u8; 2] = [0x86, 0xdd];
const IGMP: u8 = 2;
const HOP_BY_HOP: u8 = 0;
const ICMPV6: u8 = 58;
const NEIGHBOUR_SOLICITATION: u8 = 135;
/// Of MLD's two versions (RFC 2710 and 3810).
const LISTENER_REPORTS: [u8; 3] = [131, 132, 143];

/// Those of one station.
///
/// ```
/// use slotmesh_proto::{StationId, data::Addresses};
///
/// let addresses = Addresses::of(StationId(299)).unwrap();
/// assert_eq!(addresses.ipv4().to_string(), "10.77.1.44");
/// assert_eq!(addresses.ipv6().to_string(), "fd77::12c");
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Addresses(u16);

impl Addresses {
    /// The most stations that can have any.
    pub const MOST: u32 = 65_534;

    /// None beyond [`MOST`](Self::MOST).
    pub fn of(station: StationId) -> Option<Self> {
        (station.0 < Self::MOST).then(|| Self(station.0 as u16 + 1))
    }

    /// For Ethernet.
    pub fn mac(self) -> [u8; 6] {
        let ([a, b, c, d], [high, low]) = (MAC_PREFIX, self.0.to_be_bytes());
        [a, b, c, d, high, low]
    }

    /// In 10.77.0.0/16.
    pub fn ipv4(self) -> Ipv4Addr {
        let [high, low] = self.0.to_be_bytes();
        Ipv4Addr::new(10, 77, high, low)
    }

    /// In fd77::/64.
    pub fn ipv6(self) -> Ipv6Addr {
        Ipv6Addr::new(0xfd77, 0, 0, 0, 0, 0, 0, self.0)
    }

    /// The one that follows from the Ethernet address (RFC 4291).
    pub fn link_local(self) -> Ipv6Addr {
        Ipv6Addr::new(0xfe80, 0, 0, 0, 0x77, 0xff, 0xfe00, self.0)
    }

    /// The station that has `address`, if that is what `kind` gives for one.
    fn owner<const N: usize>(address: &[u8], kind: fn(Self) -> [u8; N]) -> Option<StationId> {
        let host = u16::from_be_bytes(*address.last_chunk()?);
        let station = StationId(u32::from(host).checked_sub(1)?);
        (kind(Self::of(station)?) == address).then_some(station)
    }
}

/// What a station with this `id` is called, if it makes a host name (RFC 1123). One that programs
/// would read as an address, such as `7`, becomes `station-7`.
pub fn host_name(id: &str) -> Option<String> {
    let is_label = |label: &str| {
        (1..64).contains(&label.len())
            && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
            && label.trim_matches('-') == label
    };
    let is_number = |label: &str| match label.to_ascii_lowercase().strip_prefix("0x") {
        Some(digits) => digits.bytes().all(|byte| byte.is_ascii_hexdigit()),
        None => label.bytes().all(|byte| byte.is_ascii_digit()),
    };
    let taken = id.split('.').all(is_number) || id.eq_ignore_ascii_case("localhost");
    let name = if taken { format!("station-{id}") } else { id.to_owned() };
    (name.len() <= 64 && name.split('.').all(is_label)).then_some(name)
}

/// Whom an Ethernet frame concerns.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Audience {
    Station(StationId),
    /// It asks all for one of this station's addresses, by ARP or neighbour discovery.
    Owner(StationId),
    /// It tells of membership in a multicast group.
    Routers,
    All,
}

impl Audience {
    pub fn of(frame: &[u8]) -> Self {
        let station = frame.get(..6).and_then(|mac| Addresses::owner(mac, Addresses::mac));
        station.map(Self::Station).or_else(|| Self::by_content(frame)).unwrap_or(Self::All)
    }

    fn by_content(frame: &[u8]) -> Option<Self> {
        let (&kind, packet) = frame.get(12..)?.split_first_chunk()?;
        let owner = match kind {
            ARP => Addresses::owner(packet.get(24..28)?, |it| it.ipv4().octets()),
            IPV4 => return (*packet.get(9)? == IGMP).then_some(Self::Routers),
            IPV6 => match (*packet.get(6)?, packet.get(40..)?) {
                (HOP_BY_HOP, [ICMPV6, 0, _, _, _, _, _, _, kind, ..]) => {
                    return LISTENER_REPORTS.contains(kind).then_some(Self::Routers);
                }
                (ICMPV6, message @ [NEIGHBOUR_SOLICITATION, ..]) => {
                    let target = message.get(8..24)?;
                    Addresses::owner(target, |it| it.ipv6().octets())
                        .or_else(|| Addresses::owner(target, |it| it.link_local().octets()))
                }
                _ => None,
            },
            _ => None,
        };
        owner.map(Self::Owner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_is_a_host_name_unless_it_is_invalid_or_reads_as_an_address() {
        for same in ["a", "3com", "Gate-1.lab", "0xg"] {
            assert_eq!(host_name(same).as_deref(), Some(same));
        }
        for taken in ["7", "10.0.0.1", "0x1F", "localhost"] {
            assert_eq!(host_name(taken), Some(format!("station-{taken}")));
        }
        for invalid in ["", "a b", "a\n1.1.1.1 b", "-a", "a_b", "é", "a..b", &"a".repeat(64)] {
            assert_eq!(host_name(invalid), None, "{invalid:?}");
        }
    }

    #[test]
    fn a_frame_of_any_length_has_an_audience() {
        let (station, all) = (StationId(258), [0xff; 12]);
        let own = Addresses::of(station).unwrap();
        let arp = [&all[..], &ARP, &[0; 24], &own.ipv4().octets()].concat();
        let ipv6 = |next: u8, rest: &[u8]| [&all[..], &IPV6, &[next; 40], rest].concat();
        let solicit = |target: Ipv6Addr| ipv6(ICMPV6, &[&[135; 8], &target.octets()[..]].concat());
        for (frame, audience) in [
            (own.mac().to_vec(), Audience::Station(station)),
            (arp, Audience::Owner(station)),
            (solicit(own.ipv6()), Audience::Owner(station)),
            (solicit(own.link_local()), Audience::Owner(station)),
            (solicit("2001:db8::103".parse().unwrap()), Audience::All),
            (ipv6(HOP_BY_HOP, &[ICMPV6, 0, 5, 2, 0, 0, 1, 0, 143]), Audience::Routers),
            ([&all[..], &IPV4, &[IGMP; 10]].concat(), Audience::Routers),
        ] {
            assert_eq!(Audience::of(&frame), audience);
            assert!((0..frame.len()).all(|cut| Audience::of(&frame[..cut]) == Audience::All));
        }
    }
}
