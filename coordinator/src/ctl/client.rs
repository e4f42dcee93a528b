//! Sends one request to a coordinator, again and again until it is answered.

use crate::engine::net::Request;
use crate::error::{Error, InputError};
use crate::name::printable;
use slotmesh_proto::Cycle;
use slotmesh_proto::wire::{self, Decoder, Envelope, Key, Packet, Reject, RunId};
use std::io;
use std::net::{Ipv4Addr, SocketAddrV4, UdpSocket};
use std::time::{Duration, Instant};

/// Between tries, and the tries that may go unanswered.
const RETRY: Duration = Duration::from_millis(100);
const TRIES: u32 = 50;
/// This many answers that cannot be opened mean the wrong key or version.
const REFUSALS: u32 = 5;

/// Carries `request` out once, and gives the answer as JSON. A request that the run refuses is an [`Error::Input`].
pub fn call(coordinator: SocketAddrV4, key: &Key, request: &Request) -> Result<String, Error> {
    let failed = |cause: &dyn std::fmt::Display| {
        Error::Failed(format!("the coordinator at {coordinator} {cause}"))
    };
    let json = serde_json::to_string(request)
        .map_err(io::Error::from)
        .map_err(Error::io("write the request"))?;
    let own =
        if coordinator.ip().is_loopback() { Ipv4Addr::LOCALHOST } else { Ipv4Addr::UNSPECIFIED };
    let socket = UdpSocket::bind((own, 0)).map_err(Error::io("open a socket"))?;
    socket.set_read_timeout(Some(RETRY)).map_err(Error::io("set a socket's timeout"))?;
    socket2::SockRef::from(&socket).set_recv_buffer_size(1 << 20).ok();
    let nonce = getrandom::u64().map_err(io::Error::other).map_err(Error::io("draw a nonce"))?;

    let (mut run, mut ticket, mut decoder) =
        (RunId::default(), None, Decoder::new(key.clone(), None));
    let (mut unanswered, mut refusals, mut buffer) = (0, 0, [0; wire::MAX_DATAGRAM + 1]);
    while unanswered < TRIES {
        unanswered += 1;
        let packet = ticket.map_or(Packet::Knock { nonce }, |ticket| Packet::Command {
            ticket,
            json: json.clone(),
        });
        // The ticket keeps the parts of two callers' commands apart.
        let serial = ticket.unwrap_or(0) as u32;
        let envelope = Envelope { run, sender: Envelope::VISITOR, cycle: Cycle(0), serial };
        let datagrams = wire::encode(key, envelope, &packet).map_err(|oversize| {
            InputError::new(format!("this command is too long ({oversize}); split it"))
        })?;
        datagrams.iter().for_each(|datagram| drop(socket.send_to(datagram, coordinator)));

        let sent = Instant::now();
        while sent.elapsed() < RETRY
            && let Ok(length) = socket.recv(&mut buffer)
        {
            match decoder.open(&buffer[..length]) {
                Ok(Some((envelope, Packet::Offer { nonce: echo, ticket: given })))
                    if echo == nonce && ticket.is_none() =>
                {
                    (run, ticket) = (envelope.run, Some(given));
                    decoder = Decoder::new(key.clone(), Some(run));
                    break;
                }
                Ok(Some((_, Packet::Answer { ticket: echo, outcome }))) if Some(echo) == ticket => {
                    return outcome.map_err(|cause| InputError::new(printable(&cause)).into());
                }
                Ok(Some((_, Packet::Heartbeat))) if ticket.is_some() => unanswered = 0,
                Err(Reject::Tag | Reject::Version(_)) if refusals < REFUSALS => refusals += 1,
                Err(Reject::Tag) => {
                    return Err(failed(&"has a different key; give its --key-file"));
                }
                Err(version @ Reject::Version(_)) => {
                    return Err(failed(&format!("speaks {version}")));
                }
                _ => {}
            }
        }
    }
    Err(failed(&"does not answer"))
}
