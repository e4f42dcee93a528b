//! What a node must find out from its host before it can call its coordinator.

use super::socket;
use crate::config::Config;
use crate::error::Error;
use slotmesh_proto::wire::Hello;
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4};
use std::time::{Duration, Instant};

/// Between tries.
const PAUSE: Duration = Duration::from_millis(500);
/// A resolver gives up within this time. After a longer one, this process was suspended.
const LONGEST_LOOK_UP: Duration = Duration::from_secs(10);

/// The coordinator's address and ours, once its name resolves and has a route. The time that this
/// takes comes off `config.wait`.
pub fn locate(config: &mut Config) -> Result<(SocketAddrV4, Ipv4Addr), Error> {
    loop {
        let asked = Instant::now();
        match config.resolve()?.and_then(|remote| Ok((remote, socket::route_to(remote)?))) {
            Ok(found) => return Ok(found),
            Err(error) if config.wait.is_zero() => {
                return Err(Error::io(format!("reach {}", config.coordinator))(error));
            }
            Err(_) => {
                let spent = asked.elapsed().min(LONGEST_LOOK_UP) + PAUSE;
                config.wait = config.wait.saturating_sub(spent);
                std::thread::sleep(PAUSE);
            }
        }
    }
}

/// How this process introduces itself.
pub fn hello() -> Result<Hello, Error> {
    let mut hello = Hello::default();
    hello.nonce = getrandom::u64().map_err(io::Error::other).map_err(Error::io("draw a nonce"))?;
    hello.host = rustix::system::uname().nodename().to_string_lossy().into_owned();
    hello.pid = std::process::id();
    Ok(hello)
}
