//! How many stations of the whole network hold each slot. Those without peers are left out.

use slotmesh_proto::{Channel, Resolution, State};
use slotmesh_sim::judge::{Cause, Collision, Judge};

const RESOLUTIONS: usize = Resolution::FINEST.bits() as usize + 1;
/// Finer slots are counted together, as they would be thinner than a line.
const FINEST_CELL: Resolution = Resolution::clamped(8);
/// With more rows than this a channel gets one row for all its resolutions, in cells of this size.
const ROWS: usize = 18;
const MERGED_CELL: Resolution = Resolution::clamped(6);

#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Cell {
    pub holders: usize,
    pub collides: bool,
}

/// The cycle on one channel.
#[derive(Debug)]
pub(super) struct Row {
    pub channel: Channel,
    /// None if the row holds them all.
    pub resolution: Option<Resolution>,
    /// A power of two of them.
    pub cells: Vec<Cell>,
}

/// The rows that are in use, by channel and then from coarse to fine.
pub(super) fn take(judge: &Judge, collisions: &[Collision]) -> Vec<Row> {
    let holdings = judge.holdings();
    let mut rows = vec![Vec::new(); RESOLUTIONS << u8::BITS];
    let linked = (0..).zip(holdings).filter(|&(at, _)| !judge.graph().peers(at).is_empty());
    for state in linked.flat_map(|(_, holding)| holding.iter()) {
        cell(&mut rows, state).holders += 1;
    }
    let mut pairs: Vec<_> = collisions.iter().map(|c| (c.sender, c.spoiler, c.cause)).collect();
    pairs.sort_unstable();
    pairs.dedup();
    for (sender, spoiler, cause) in pairs {
        for a in holdings[sender as usize].iter() {
            let meets = |b: &&State| match cause {
                Cause::HalfDuplex => a.slot.overlaps(b.slot),
                Cause::HiddenTerminal => a.overlaps(**b),
            };
            for b in holdings[spoiler as usize].iter().filter(meets) {
                cell(&mut rows, a).collides = true;
                cell(&mut rows, b).collides = true;
            }
        }
    }
    let used = rows.into_iter().enumerate().filter(|(_, cells)| !cells.is_empty());
    let rows: Vec<Row> = used
        .map(|(at, cells)| Row {
            channel: Channel((at / RESOLUTIONS) as u8),
            resolution: Some(Resolution::clamped((at % RESOLUTIONS) as u32)),
            cells,
        })
        .collect();
    if rows.len() <= ROWS {
        return rows;
    }
    rows.chunk_by(|a, b| a.channel == b.channel).map(merge).collect()
}

fn cell<'a>(rows: &'a mut [Vec<Cell>], state: &State) -> &'a mut Cell {
    let resolution = state.slot.resolution();
    let row = &mut rows[usize::from(state.channel.0) * RESOLUTIONS + resolution.bits() as usize];
    let shown = resolution.min(FINEST_CELL);
    row.resize(shown.slot_count() as usize, Cell::default());
    &mut row[state.slot.indices_at(shown).start as usize]
}

fn merge(rows: &[Row]) -> Row {
    let finest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(1);
    let count = finest.min(MERGED_CELL.slot_count() as usize);
    let mut cells = vec![Cell::default(); count];
    for row in rows {
        for (at, from) in row.cells.iter().enumerate() {
            let first = at * count / row.cells.len();
            for cell in &mut cells[first..first + (count / row.cells.len()).max(1)] {
                cell.holders += from.holders;
                cell.collides |= from.collides;
            }
        }
    }
    Row { channel: rows[0].channel, resolution: None, cells }
}
