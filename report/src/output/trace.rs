//! What `--trace` adds to the folder: each station and each collision in each cycle, and each packet.

use super::staging::Staging;
use super::table::Table;
use super::text_cell;
use super::{names, packets};
use slotmesh_proto::State;
use slotmesh_sim::error::Error;
use slotmesh_sim::session::RunState;
use std::io;
use std::path::Path;

/// The name and the header of each file.
const COLLISIONS: (&str, &str) = (names::COLLISIONS, "cycle,sender,spoiler,receiver,cause");
const STATES: (&str, &str) = (
    names::STATES,
    "cycle,station,channel,resolution,slot,extra_slots,share,delivered,received,half_duplex,\
     hidden_terminal,unknown,paper_bits,wire_bytes,unicast_slots",
);

#[derive(Debug)]
pub(super) struct Trace {
    collisions: Table,
    states: Table,
    packets: Table,
}

impl Trace {
    pub fn new(folder: &Path) -> Result<Self, Error> {
        let table = |(name, header): (&'static str, &str)| {
            let mut table = Table::new(folder, name).map_err(Error::io(format!("write {name}")))?;
            table.push(&header.split(',').collect::<Vec<_>>()).map(|()| table)
        };
        let packets = Table::new(folder, names::PACKETS).map_err(Error::io("write packets.csv"))?;
        Ok(Self { collisions: table(COLLISIONS)?, states: table(STATES)?, packets })
    }

    pub fn push(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        let (cycle, judge) = (run_state.record().cycle, run_state.judge());
        let id = |station| text_cell(judge.graph().name(station).as_str());
        for it in judge.collisions() {
            self.collisions.push(&(
                cycle,
                id(it.sender),
                id(it.spoiler),
                id(it.receiver),
                it.cause,
            ))?;
        }
        for it in run_state.stations() {
            let first = it.slots.guaranteed();
            let (channel, slot) = (first.map(|state| state.channel), first.map(|state| state.slot));
            self.states.push(&(
                (cycle, text_cell(it.id.as_str())),
                (channel, slot.map(|slot| slot.resolution()), slot),
                listed(it.slots.iter().skip(1)),
                (it.share, it.delivered, it.received),
                [it.half_duplex, it.hidden_terminal, it.unknown].map(u8::from),
                (it.paper_bits, it.wire_bytes),
                listed(it.unicast.iter().flat_map(|unicast| unicast.slots.iter())),
            ))?;
        }
        packets::rows(run_state).iter().try_for_each(|row| self.packets.push(row))
    }

    pub fn stage(self, staging: &mut Staging) -> io::Result<()> {
        self.collisions.stage(staging)?;
        self.packets.stage(staging)?;
        self.states.stage(staging)
    }
}

fn listed<'a>(states: impl Iterator<Item = &'a State>) -> String {
    states.map(|it| format!("{}:{}", it.channel.0, it.slot)).collect::<Vec<_>>().join(" ")
}
