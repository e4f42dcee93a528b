//! The stations' datagrams as a pcapng file.

use super::manifest::{is_taken, open_regular};
use super::staging::{DRAFT, rename_to_free, reveal};
use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionBlock;
use slotmesh_sim::engine::Captured;
use slotmesh_sim::error::{Error, InputError};
use slotmesh_sim::session::{Observer, RunState};
use std::fs::{self, File, Permissions};
use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;
use tempfile::TempPath;

/// How each datagram of slotmesh begins.
const MAGIC: &[u8] = b"SMSH";
/// The type of an enhanced packet block, and its bytes before and after the packet.
const PACKET_BLOCK: u32 = 6;
const BLOCK_HEAD: usize = 28;
const BLOCK_TAIL: usize = 4;
const FOREIGN: &str = "the file holds something other than an unchanged capture by slotmesh";
const IP_HEADER: usize = 20;
const UDP_HEADER: usize = 8;
const UDP: u8 = 17;

/// An observer that writes the stations' datagrams to a pcapng file.
///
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
    /// Finds out before the run whether the file can be written. It replaces only a capture
    /// that slotmesh wrote.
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
            if is_taken(&path) && !is_own(&path) {
                return Err(io::Error::other(FOREIGN));
            }
            let mut builder = tempfile::Builder::new();
            builder.prefix(DRAFT).permissions(Permissions::from_mode(0o666));
            let folder = path.parent().unwrap_or(&path);
            // The error would name the draft, which the user never asked for.
            let draft = crate::cleanup::temporary(|| builder.tempfile_in(folder))
                .map_err(|error| error.kind())?;
            let (file, draft) = draft.into_parts();
            (file, Some(draft), path)
        };
        Ok(Self { path, draft, writer: begin(BufWriter::new(file))?, broken: false })
    }

    /// Whether every write has succeeded. If not, [`commit`](Self::commit) keeps the earlier file.
    pub fn is_whole(&self) -> bool {
        !self.broken
    }

    /// Puts the file in its place. If another is in the way by now, the error says where it is.
    pub fn commit(self) -> Result<(), Error> {
        let Some(draft) = self.draft.filter(|_| !self.broken) else { return Ok(()) };
        let finish = || {
            self.writer.into_inner().into_inner()?.sync_all()?;
            let draft = draft.keep()?;
            let placed = match is_taken(&self.path) {
                false => rename_to_free(&draft, &self.path),
                true if is_own(&self.path) => fs::rename(&draft, &self.path),
                true => Err(io::Error::other(FOREIGN)),
            };
            placed.map_err(|error| {
                let kept = reveal(draft, "slotmesh-capture-");
                io::Error::other(format!("{error}; the new capture is {}", kept.display()))
            })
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
    fn cycle(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        self.write(run_state.captured()).map_err(|error| {
            self.broken = true;
            Error::io(format!("write {}", self.path.display()))(error)
        })
    }
}

fn begin<W: Write>(out: W) -> io::Result<PcapNgWriter<W>> {
    let mut writer = PcapNgWriter::new(out).map_err(io::Error::other)?;
    let interface = InterfaceDescriptionBlock::new(DataLink::RAW, 0);
    writer.write_pcapng_block(interface).map_err(io::Error::other)?;
    Ok(writer)
}

/// Whether the file is empty, or has slotmesh's header and then only its datagrams, without the
/// comments and other options that capture tools add.
fn is_own(path: &Path) -> bool {
    let check = || {
        let mut file = BufReader::new(open_regular(path)?);
        if file.fill_buf().ok()?.is_empty() {
            return Some(());
        }
        let header = begin(Vec::new()).ok()?.into_inner();
        let mut start = vec![0; header.len()];
        file.read_exact(&mut start).ok().filter(|()| start == header)?;
        let mut block = [0; BLOCK_HEAD + IP_HEADER + UDP_HEADER + MAGIC.len()];
        while !file.fill_buf().ok()?.is_empty() {
            file.read_exact(&mut block).ok()?;
            let word = |at: usize| u32::from_ne_bytes(block.as_chunks().0[at]);
            let (kind, length, captured) = (word(0), u64::from(word(1)), u64::from(word(5)));
            let bare = (BLOCK_HEAD + BLOCK_TAIL) as u64 + captured.next_multiple_of(4);
            (kind == PACKET_BLOCK && length == bare && block.ends_with(MAGIC)).then_some(())?;
            file.seek_relative(length.checked_sub(block.len() as u64)? as i64).ok()?;
        }
        Some(())
    };
    check().is_some()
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
