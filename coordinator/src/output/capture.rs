//! The stations' datagrams as a pcapng file.

use crate::engine::Captured;
use crate::error::{Error, InputError};
use crate::session::{Observer, Scene};
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use tempfile::TempPath;

/// How pcapng and the kinds of pcap begin, in the order of either end.
const MAGICS: [u32; 3] = [0x0a0d_0d0a, 0xa1b2_c3d4, 0xa1b2_3c4d];
const IP_HEADER: usize = 20;
const UDP_HEADER: usize = 8;
const UDP: u8 = 17;

/// An earlier file stays as it is until [`commit`](Self::commit). A pipe is written as the run goes.
pub struct Capture {
    path: PathBuf,
    /// Where the file grows. A pipe has none.
    draft: Option<TempPath>,
    writer: PcapNgWriter<BufWriter<File>>,
    /// Whether a write has failed, so that the file is not whole.
    broken: bool,
}

impl Capture {
    /// Finds out before the run whether the file can be written. It replaces only a capture.
    pub fn create(path: &Path) -> Result<Self, InputError> {
        Self::open(path).map_err(|error| {
            InputError::new(format!("cannot write a capture here: {error}; choose another --pcap"))
                .in_file(path)
        })
    }

    fn open(path: &Path) -> io::Result<Self> {
        let (file, draft, path) = if path.metadata().is_ok_and(|found| !found.is_file()) {
            (File::options().write(true).open(path)?, None, path.to_owned())
        } else {
            let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
            if holds_other_data(&path)? {
                return Err(io::Error::other("the file holds something else"));
            }
            let mut builder = tempfile::Builder::new();
            builder.prefix(".slotmesh-new-").permissions(Permissions::from_mode(0o666));
            let folder = path.parent().unwrap_or(&path);
            // The error would name the draft, which the user never asked for.
            let draft = builder.tempfile_in(folder).map_err(|error| error.kind())?;
            let (file, draft) = draft.into_parts();
            (file, Some(draft), path)
        };
        let mut writer = PcapNgWriter::new(BufWriter::new(file)).map_err(io::Error::other)?;
        let interface = InterfaceDescriptionBlock::new(DataLink::RAW, 0);
        writer.write_pcapng_block(interface).map_err(io::Error::other)?;
        Ok(Self { path, draft, writer, broken: false })
    }

    pub fn commit(self) -> Result<(), Error> {
        let Some(draft) = self.draft.filter(|_| !self.broken) else { return Ok(()) };
        let finish = || {
            self.writer.into_inner().into_inner()?.sync_all()?;
            Ok(draft.persist(&self.path)?)
        };
        finish().map_err(Error::io(format!("write {}", self.path.display())))
    }

    fn write(&mut self, datagrams: &[Captured]) -> io::Result<()> {
        for captured in datagrams {
            let packet = ip_packet(captured);
            let block = EnhancedPacketBlock {
                timestamp: captured.time.duration_since(UNIX_EPOCH).unwrap_or_default(),
                original_len: packet.len() as u32,
                data: packet.into(),
                ..Default::default()
            };
            self.writer.write_pcapng_block(block).map_err(io::Error::other)?;
        }
        if self.draft.is_none() { self.writer.get_mut().flush() } else { Ok(()) }
    }
}

impl Observer for Capture {
    fn cycle(&mut self, scene: &Scene<'_>) -> Result<(), Error> {
        self.write(scene.captured()).map_err(|error| {
            self.broken = true;
            Error::io(format!("write {}", self.path.display()))(error)
        })
    }
}

fn holds_other_data(path: &Path) -> io::Result<bool> {
    let mut start = Vec::new();
    match File::open(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
        file => file?.take(4).read_to_end(&mut start)?,
    };
    let begins = |magic: &u32| start == magic.to_be_bytes() || start == magic.to_le_bytes();
    Ok(!start.is_empty() && !MAGICS.iter().any(begins))
}

/// The engines hand over payloads, so the headers are made up from the addresses (RFC 791 and 768).
fn ip_packet(Captured { from, to, datagram, .. }: &Captured) -> Vec<u8> {
    let payload = &datagram[..datagram.len().min(usize::from(u16::MAX) - IP_HEADER - UDP_HEADER)];
    let udp_length = (UDP_HEADER + payload.len()) as u16;
    let mut packet = Vec::with_capacity(IP_HEADER + usize::from(udp_length));
    let (version_and_length, dont_fragment) = (0x4500, 0x4000);
    let hops = if to.ip().is_multicast() { 1 } else { 64 };
    let length = IP_HEADER as u16 + udp_length;
    let words = [version_and_length, length, 0, dont_fragment, u16::from_be_bytes([hops, UDP]), 0];
    packet.extend(words.into_iter().flat_map(u16::to_be_bytes));
    packet.extend([from, to].into_iter().flat_map(|end| end.ip().octets()));
    let checksum = checksum(&packet);
    packet[10..12].copy_from_slice(&checksum.to_be_bytes());
    // A UDP checksum of 0 means that there is none.
    packet.extend([from.port(), to.port(), udp_length, 0].into_iter().flat_map(u16::to_be_bytes));
    packet.extend(payload);
    packet
}

fn checksum(header: &[u8]) -> u16 {
    let words = header.as_chunks().0.iter().map(|&word| u16::from_be_bytes(word));
    !words.fold(0_u16, |sum, word| {
        let (sum, carry) = sum.overflowing_add(word);
        sum + u16::from(carry)
    })
}
