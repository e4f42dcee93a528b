//! The XML schedule of EMANE's TDMA radio model, after its `tdmaschedule.xsd`.
//!
//! A node that is named anywhere listens on the multiframe's frequency in every slot that does not
//! name it. One that is named nowhere gets no schedule.

use super::{Radio, Schedule};
use slotmesh_proto::{Channel, Resolution, State};
use slotmesh_sim::error::InputError;
use slotmesh_sim::outcome::StationOutcome;
use slotmesh_topology::name::{Name, steers_terminal};
use std::collections::BTreeMap;
use std::io::{self, Write};

/// NEM ids have 16 bits, and the last is for broadcast.
const NODES: usize = 65_534;
/// A frame has at most 65,535 slots.
const FINEST: Resolution = Resolution::clamped(15);
/// A node gets its schedule as one event in one UDP datagram. This is what that leaves for the
/// slots, after the headers, the structure and the defaults at their longest.
const EVENT_BYTES: usize = 65_507 - 128;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Duty {
    Send(Channel),
    Listen(Channel),
}

/// Numbers in order, as the first and last of each run.
#[derive(Debug, Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Runs(Vec<(u32, u32)>);

impl Runs {
    fn add(&mut self, first: u32, last: u32) {
        match self.0.last_mut() {
            Some((_, end)) if *end + 1 == first => *end = last,
            _ => self.0.push((first, last)),
        }
    }

    fn text(&self) -> String {
        let run = |&(a, b): &(u32, u32)| if a == b { a.to_string() } else { format!("{a}:{b}") };
        self.0.iter().map(run).collect::<Vec<_>>().join(",")
    }
}

/// A schedule for EMANE's TDMA model: one frame at the finest resolution in use.
#[derive(Debug)]
pub struct Emane<'a> {
    stations: &'a [StationOutcome],
    radio: Radio,
    resolution: Resolution,
    /// The nodes that have a duty in just these slots.
    duties: BTreeMap<(Runs, Duty), Runs>,
    tuning_conflicts: usize,
    dead_links: Vec<[&'a Name; 2]>,
    partial_links: usize,
}

impl<'a> Emane<'a> {
    pub(super) fn new(schedule: &Schedule<'a>, radio: Radio) -> Result<Self, InputError> {
        radio.check()?;
        let stations = schedule.stations();
        let resolution = finest(stations.iter().flat_map(|station| station.slots.iter()));
        let refusal = match stations.len() {
            0 => Some("there is no station to schedule".into()),
            1..=NODES if resolution <= FINEST => None,
            1..=NODES => {
                Some("EMANE has at most 65535 slots in a frame, and this needs 65536".into())
            }
            count => Some(format!("EMANE has at most {NODES} nodes, and this needs {count}")),
        };
        if let Some(refusal) = refusal {
            return Err(InputError::new(format!("{refusal}; use --format csv")));
        }
        let mut senders = vec![Vec::new(); stations.len()];
        for station in stations {
            station.receivers.iter().for_each(|to| senders[schedule.places[to]].push(station));
        }
        let mut emane = Self {
            stations,
            radio,
            resolution,
            duties: BTreeMap::new(),
            tuning_conflicts: 0,
            dead_links: Vec::new(),
            partial_links: 0,
        };
        for ((node, station), senders) in (1..).zip(stations).zip(senders) {
            emane.add(node, station, &senders)?;
        }
        Ok(emane)
    }

    fn add(
        &mut self,
        node: u32,
        station: &'a StationOutcome,
        senders: &[&'a StationOutcome],
    ) -> Result<(), InputError> {
        // Guaranteed slots come first, so that they win where two channels are wanted at once.
        let guaranteed = senders.iter().filter_map(|sender| sender.slots.first());
        let heard = guaranteed.chain(senders.iter().flat_map(|sender| sender.slots.iter().skip(1)));
        let own = finest(station.slots.iter().chain(heard.clone()));
        let mut plan = vec![None; own.slot_count() as usize];
        let mut conflict = false;
        let sending = station.slots.iter().map(|state| (state.slot, Duty::Send(state.channel)));
        for (slot, duty) in sending.chain(heard.map(|at| (at.slot, Duty::Listen(at.channel)))) {
            for index in slot.indices_at(own) {
                let planned = *plan[index as usize].get_or_insert(duty);
                conflict |= planned != duty && matches!(planned, Duty::Listen(_));
            }
        }
        self.tuning_conflicts += usize::from(conflict);
        for sender in senders {
            let (mut heard, mut missed) = (false, false);
            for state in sender.slots.iter() {
                for index in state.slot.indices_at(own) {
                    if let Some(Duty::Listen(channel)) = plan[index as usize] {
                        *(if channel == state.channel { &mut heard } else { &mut missed }) = true;
                    }
                }
            }
            self.partial_links += usize::from(missed && heard);
            self.dead_links.extend((missed && !heard).then_some([&sender.id, &station.id]));
        }

        let default = Duty::Listen(Channel(0));
        let mut slots: BTreeMap<Duty, Runs> = BTreeMap::new();
        for (slot, duty) in own.slots().zip(plan) {
            let indices = slot.indices_at(self.resolution);
            slots.entry(duty.unwrap_or(default)).or_default().add(indices.start, indices.end - 1);
        }
        slots.remove(&default);
        if slots.is_empty() {
            slots.insert(default, Runs(vec![(0, 0)]));
        }
        self.check_size(&station.id, &slots)?;
        for (duty, slots) in slots {
            self.duties.entry((slots, duty)).or_default().add(node, node);
        }
        Ok(())
    }

    /// Each slot that names the node is one `Slot` of `tdmascheduleevent.proto`, even in a range.
    fn check_size(&self, id: &Name, slots: &BTreeMap<Duty, Runs>) -> Result<(), InputError> {
        let varint = |number: u128| number.max(1).ilog2() as usize / 7 + 1;
        let (mut count, mut bytes) = (0, 0);
        for (&(Duty::Send(channel) | Duty::Listen(channel)), runs) in slots {
            let tuning = if channel.0 > 0 { 3 + varint(self.radio.hertz(channel)) } else { 0 };
            for index in runs.0.iter().flat_map(|&(first, last)| first..=last) {
                // Its tag and length, the index's tag, and the type with its tag.
                (count, bytes) = (count + 1, bytes + 5 + varint(index.into()) + tuning);
            }
        }
        if bytes > EVENT_BYTES {
            return Err(InputError::new(format!(
                "station `{id}` needs {count} listed slots in {bytes} bytes, and EMANE sends a \
                 node's schedule in one datagram, with room for {EVENT_BYTES}; lower the finest \
                 resolution, or use --format csv"
            )));
        }
        Ok(())
    }

    /// The sender and receiver of each link that carries nothing, because the receiver listens on
    /// another channel.
    pub fn dead_links(&self) -> &[[&'a Name; 2]] {
        &self.dead_links
    }

    /// How many more directed links lose a part of their time in that way.
    pub fn partial_links(&self) -> usize {
        self.partial_links
    }

    /// How many stations are sent to on two channels at once. An EMANE node hears only one.
    pub fn tuning_conflicts(&self) -> usize {
        self.tuning_conflicts
    }

    #[doc(hidden)]
    pub fn torn(&self) -> usize {
        self.tuning_conflicts()
    }

    /// Writes the schedule as XML.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        let Radio { slot_duration, slot_overhead, frequency, bandwidth, datarate, power } =
            self.radio;
        writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
        writeln!(out, "<!-- Each node's number, and its station's id as a JSON string:")?;
        for (node, station) in (1..).zip(self.stations) {
            writeln!(out, "{node} {}", in_comment(station.id.as_str())?)?;
        }
        if !self.dead_links.is_empty() {
            writeln!(out, "-->\n<!-- Links that carry nothing, from sender to receiver:")?;
        }
        for [from, to] in &self.dead_links {
            writeln!(out, "{} {}", in_comment(from.as_str())?, in_comment(to.as_str())?)?;
        }
        writeln!(out, "-->\n<emane-tdma-schedule>")?;
        writeln!(
            out,
            "  <structure frames=\"1\" slots=\"{}\" slotoverhead=\"{slot_overhead}\" \
             slotduration=\"{slot_duration}\" bandwidth=\"{bandwidth}\"/>\n  \
             <multiframe frequency=\"{frequency}\" power=\"{power}\" class=\"0\" \
             datarate=\"{datarate}\">\n    <frame index=\"0\">",
            self.resolution.slot_count(),
        )?;
        for ((slots, duty), nodes) in &self.duties {
            let (tag, channel) = match *duty {
                Duty::Send(channel) => ("tx", channel),
                Duty::Listen(channel) => ("rx", channel),
            };
            let hertz = self.radio.hertz(channel);
            let tuning = if channel.0 > 0 { format!(r#" frequency="{hertz}""#) } else { "".into() };
            let (slots, nodes) = (slots.text(), nodes.text());
            writeln!(
                out,
                r#"      <slot index="{slots}" nodes="{nodes}"><{tag}{tuning}/></slot>"#
            )?;
        }
        writeln!(out, "    </frame>\n  </multiframe>\n</emane-tdma-schedule>")
    }
}

fn finest<'s>(states: impl Iterator<Item = &'s State>) -> Resolution {
    states.map(|state| state.slot.resolution()).max().unwrap_or_default()
}

/// A JSON string with nothing in it that ends a comment, that XML forbids, that looks like markup
/// or that could steer a terminal.
fn in_comment(id: &str) -> io::Result<String> {
    let json = serde_json::to_string(id)?.replace("--", "-\\u002d");
    let escape =
        |c: char| match steers_terminal(c) || matches!(c, '<' | '>' | '\u{fffe}' | '\u{ffff}') {
            true => format!("\\u{:04x}", u32::from(c)),
            false => c.into(),
        };
    Ok(json.chars().map(escape).collect())
}
