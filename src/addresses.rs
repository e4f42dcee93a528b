//! Reads the values of network options.

use slotmesh_coordinator::error::InputError;
use slotmesh_proto::wire::Key;
use std::io::Read;
use std::net::{Ipv4Addr, SocketAddr, SocketAddrV4, ToSocketAddrs};
use std::path::Path;

/// A key file counts up to here.
const LONGEST_SECRET: u64 = 64 << 20;

/// `HOST:PORT`.
pub fn socket(text: &str) -> Result<SocketAddrV4, String> {
    let mut found = text.to_socket_addrs().map_err(|error| format!("{error}; write HOST:PORT"))?;
    match found.find(SocketAddr::is_ipv4) {
        Some(SocketAddr::V4(address)) => Ok(address),
        _ => Err("slotmesh needs an IPv4 address".into()),
    }
}

/// The value of `--listen`.
#[derive(Clone)]
pub struct Listen {
    /// What it resolves to.
    pub address: SocketAddrV4,
    /// As the user wrote it.
    pub text: String,
}

/// `HOST:PORT`, with its text.
pub fn listen(text: &str) -> Result<Listen, String> {
    Ok(Listen { address: socket(text)?, text: text.into() })
}

/// Says so if `HOST:PORT` has a name that other hosts may know, and that means loopback here.
pub fn loopback_name(text: &str, address: SocketAddrV4) -> Option<String> {
    let (host, ip) = (text.rsplit_once(':')?.0, address.ip());
    let meant = host.parse::<Ipv4Addr>().is_ok() || host.to_lowercase().contains("localhost");
    (ip.is_loopback() && !meant).then(|| {
        format!("on this host `{host}` is {ip} (see /etc/hosts), which other hosts cannot reach")
    })
}

/// An interface of this host, by name or by address.
pub fn interface(text: &str) -> Result<Ipv4Addr, String> {
    let all =
        if_addrs::get_if_addrs().map_err(|error| format!("cannot list interfaces: {error}"))?;
    let all: Vec<(String, Ipv4Addr)> = (all.into_iter())
        .filter_map(|found| match found.addr {
            if_addrs::IfAddr::V4(v4) => Some((found.name, v4.ip)),
            if_addrs::IfAddr::V6(_) => None,
        })
        .collect();
    let found = all.iter().find(|(name, address)| name == text || address.to_string() == text);
    found.map(|&(_, address)| address).ok_or_else(|| {
        let known: Vec<String> =
            all.iter().map(|(name, address)| format!("{name} ({address})")).collect();
        format!("this host has no such interface; it has {}", known.join(", "))
    })
}

/// The key in `file`, if one is given.
pub fn key(file: Option<&Path>) -> Result<Option<Key>, InputError> {
    let Some(path) = file else { return Ok(None) };
    let refuse = |cause: String| InputError::new(cause).in_file(path);
    let mut secret = Vec::new();
    let read = std::fs::File::open(path)
        .and_then(|file| file.take(LONGEST_SECRET).read_to_end(&mut secret));
    let length = read.map_err(|error| refuse(format!("cannot read the key: {error}")))?;
    if length < Key::SHORTEST_SECRET {
        return Err(refuse(format!(
            "a key needs {} bytes or more, and this has {length}; make one with `head -c 32 /dev/urandom`",
            Key::SHORTEST_SECRET
        )));
    }
    Ok(Some(Key::derive(&secret)))
}
