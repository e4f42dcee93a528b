//! What a node and its init say to each other: a line of JSON one way, and an answer the other.

use rustix::net::{
    RecvAncillaryBuffer, RecvAncillaryMessage, RecvFlags, SendAncillaryBuffer,
    SendAncillaryMessage, SendFlags, recvmsg, sendmsg,
};
use serde::{Deserialize, Serialize};
use slotmesh_proto::StationId;
use slotmesh_proto::data::Routes;
use std::io::{self, BufRead, IoSlice, IoSliceMut, Write};
use std::mem::MaybeUninit;
use std::os::fd::{AsFd, OwnedFd};
use std::os::unix::net::UnixStream;

/// From the node to its init. All but `Start` are answered.
#[derive(Debug, Serialize, Deserialize)]
pub enum Request {
    /// Make the station's namespaces. The answer has its packet socket.
    Open { station: StationId, name: String, routes: Routes },
    /// This is to be its `/etc/hosts`.
    Hosts(String),
    /// Start its program.
    Start,
    /// End all programs. The answer comes when they have ended.
    Close,
}

impl Request {
    pub fn send(&self, mut to: &UnixStream) -> io::Result<()> {
        to.write_all((serde_json::to_string(self)? + "\n").as_bytes())
    }

    /// None once the node has gone.
    pub fn receive(from: &mut impl BufRead) -> Option<Self> {
        serde_json::from_str(&from.lines().next()?.ok()?).ok()
    }
}

/// A descriptor or none, or what went wrong.
pub type Answer = Result<Option<OwnedFd>, String>;

pub fn send_answer(to: &UnixStream, answer: &Answer) -> io::Result<()> {
    let text = serde_json::to_vec(&answer.as_ref().err())?;
    let descriptors: Vec<_> = answer.iter().flatten().map(AsFd::as_fd).collect();
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let mut control = SendAncillaryBuffer::new(&mut space);
    control.push(SendAncillaryMessage::ScmRights(&descriptors));
    sendmsg(to, &[IoSlice::new(&text)], &mut control, SendFlags::NOSIGNAL)?;
    Ok(())
}

pub fn receive_answer(from: &UnixStream) -> io::Result<Answer> {
    let mut space = [MaybeUninit::uninit(); rustix::cmsg_space!(ScmRights(1))];
    let (mut control, mut text) = (RecvAncillaryBuffer::new(&mut space), vec![0; 8_192]);
    let length = rustix::io::retry_on_intr(|| {
        recvmsg(from, &mut [IoSliceMut::new(&mut text)], &mut control, RecvFlags::CMSG_CLOEXEC)
    })?;
    let failure: Option<String> = serde_json::from_slice(&text[..length.bytes])
        .map_err(|_| io::Error::other("it has ended"))?;
    let descriptor = control.drain().find_map(|message| match message {
        RecvAncillaryMessage::ScmRights(mut descriptors) => descriptors.next(),
        _ => None,
    });
    Ok(failure.map_or(Ok(descriptor), Err))
}
