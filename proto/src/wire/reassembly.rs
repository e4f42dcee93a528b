//! Puts split packets together.

use super::frame::{Envelope, Frame, MAX_DATAGRAM, Reject};
use std::collections::{BTreeMap, VecDeque};

/// Room for the parts of all unfinished packets. The oldest packet gives way.
const MAX_BYTES: usize = 16 << 20;
const MAX_PACKETS: usize = 2_048;

type PacketId = (Envelope, u8);

#[derive(Debug, Default)]
pub(super) struct Reassembly {
    unfinished: BTreeMap<PacketId, Vec<Option<Vec<u8>>>>,
    by_age: VecDeque<PacketId>,
    /// The parts that the unfinished packets have announced.
    parts: usize,
}

impl Reassembly {
    /// The kind and the whole body, once `frame` completes a packet.
    pub fn add(&mut self, frame: &Frame<'_>) -> Result<Option<Vec<u8>>, Reject> {
        let (id, count) = ((frame.envelope, frame.kind), usize::from(frame.parts));
        if !self.unfinished.contains_key(&id) {
            self.parts += count;
            while (self.parts * MAX_DATAGRAM > MAX_BYTES || self.by_age.len() >= MAX_PACKETS)
                && let Some(oldest) = self.by_age.pop_front()
            {
                self.remove(oldest);
            }
            self.by_age.push_back(id);
        }
        let parts = self.unfinished.entry(id).or_insert_with(|| vec![None; count]);
        if parts.len() != count {
            return Err(Reject::Shape("parts disagree on their number"));
        }
        parts[usize::from(frame.part)] = Some(frame.body.to_vec());
        if parts.contains(&None) {
            return Ok(None);
        }
        self.by_age.retain(|&other| other != id);
        let body = self.remove(id).into_iter().flatten().flatten();
        Ok(Some([frame.kind].into_iter().chain(body).collect()))
    }

    fn remove(&mut self, id: PacketId) -> Vec<Option<Vec<u8>>> {
        let parts = self.unfinished.remove(&id).unwrap_or_default();
        self.parts -= parts.len();
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::wire::RunId;
    use crate::{Cycle, StationId};

    fn frame(serial: u32, part: u8, parts: u8, body: &[u8]) -> Frame<'_> {
        let envelope = Envelope { run: RunId(1), sender: StationId(1), cycle: Cycle(1), serial };
        Frame { envelope, part, parts, kind: 9, body }
    }

    #[test]
    fn packets_that_never_finish_take_bounded_memory() {
        let mut reassembly = Reassembly::default();
        for serial in 0..20_000 {
            let parts = if serial < 10_000 { 255 } else { 2 };
            assert_eq!(reassembly.add(&frame(serial, 0, parts, &[0; 1_000])), Ok(None));
            assert!(reassembly.parts * MAX_DATAGRAM <= MAX_BYTES);
            assert!(reassembly.unfinished.len() <= MAX_PACKETS);
        }
        assert_eq!(reassembly.add(&frame(20_000, 1, 2, b"b")), Ok(None));
        assert_eq!(reassembly.add(&frame(20_000, 0, 2, b"a")), Ok(Some(b"\x09ab".to_vec())));
    }

    #[test]
    fn a_part_that_claims_another_count_is_refused() {
        let mut reassembly = Reassembly::default();
        assert_eq!(reassembly.add(&frame(0, 0, 2, b"a")), Ok(None));
        assert!(matches!(reassembly.add(&frame(0, 4, 5, b"b")), Err(Reject::Shape(_))));
    }
}
