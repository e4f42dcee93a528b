//! A scenario's `[schedule]` and `[unicast]`.

use super::Scenario;
use serde::{Deserialize, Serialize};
use slotmesh_proto::data::{Parameters, windows};
use slotmesh_proto::{Channel, Holding, Protocol, Slot, State};
use slotmesh_topology::error::{InputError, suggestion};
use slotmesh_topology::name::{Name, printable};
use std::collections::BTreeSet;

/// One station's slots, each written as `"01"`, or with its channel as `"2:01"`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>", into = "Vec<String>")]
pub struct Slots(pub Holding);

/// A station's slots that carry only the packets for some of its receivers, and need be clear only
/// at those. A result has them as a [`Holding`], and a scenario as [`Slots`].
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unicast<S = Holding> {
    /// The station's next hops.
    pub to: Vec<Name>,
    /// The slots, which overlap none of its others.
    pub slots: S,
}

impl<S> Unicast<S> {
    /// The `slots` that carry only the packets for the next hops `to`.
    pub fn new(to: Vec<Name>, slots: S) -> Self {
        Self { to, slots }
    }
}

/// Also as a spreadsheet writes it: `2.0` or `2E+00`.
pub(crate) fn whole(number: &str) -> Option<u8> {
    let number: f64 = number.replace(',', ".").parse().ok()?;
    (f64::from(number as u8) == number).then_some(number as u8)
}

pub(crate) fn state(channel: &str, slot: &str) -> Result<State, String> {
    let known = whole(channel).filter(|&channel| channel < 64);
    let channel =
        known.ok_or_else(|| format!("`{}` is no channel from 0 to 63", printable(channel)))?;
    let slot = slot.parse::<Slot>().map_err(|error| format!("`{}`: {error}", printable(slot)))?;
    Ok(State { channel: Channel(channel), slot })
}

impl TryFrom<Vec<String>> for Slots {
    type Error = String;

    fn try_from(given: Vec<String>) -> Result<Self, String> {
        let parts = given.iter().map(|text| text.split_once(':').unwrap_or(("0", text)));
        let states =
            parts.map(|(channel, slot)| state(channel, slot)).collect::<Result<Vec<_>, _>>()?;
        Holding::new(&states).map(Self).map_err(|overlap| overlap.to_string())
    }
}

impl From<Slots> for Vec<String> {
    fn from(slots: Slots) -> Self {
        let write = |&State { channel, slot }: &State| match channel.0 {
            0 => slot.to_string(),
            channel => format!("{channel}:{slot}"),
        };
        slots.0.iter().map(write).collect()
    }
}

impl Scenario {
    /// Refuses a schedule that is not for this network: `senders` in cycle 1, and all that are `known`.
    #[doc(hidden)]
    pub fn check_schedule<'a>(
        &self,
        mut senders: impl Iterator<Item = &'a Name>,
        known: &[Name],
        notes: &mut Vec<String>,
    ) -> Result<(), InputError> {
        let refuse = |path: &[&str], cause: String| Err(self.locate(path, InputError::new(cause)));
        let schedule = match (&self.schedule, self.protocol.name) {
            (Some(schedule), Protocol::Fixed) => schedule,
            (None, Protocol::Fixed) => {
                let cause = "the protocol `fixed` needs a schedule; give --schedule FILE, or a `[schedule]` table";
                return refuse(&["protocol", "name"], cause.into());
            }
            (Some(_), other) => {
                notes.push(format!("{other} does not use `[schedule]`; the protocol `fixed` does"));
                return Ok(());
            }
            (None, _) => return Ok(()),
        };
        let known: BTreeSet<&str> = known.iter().map(Name::as_str).collect();
        let (channels, parameters) = (self.protocol.channels.get(), self.data_parameters());
        if let Some(id) = self.unicast.keys().find(|&id| !schedule.contains_key(id)) {
            let cause = format!("station `{id}` has unicast slots, and the schedule lacks it");
            return refuse(&["unicast", id.as_str()], cause);
        }
        let unicast = self.unicast.iter().map(|(id, it)| ("unicast", (id, &it.slots)));
        for (table, (id, Slots(holding))) in
            schedule.iter().map(|it| ("schedule", it)).chain(unicast)
        {
            let fault = if !known.contains(id.as_str()) {
                format!(
                    "is not in this network{}",
                    suggestion(id.as_str(), known.iter().copied().take(10_000))
                )
            } else if let Some(it) = holding.iter().find(|it| u32::from(it.channel.0) >= channels) {
                format!(
                    "has channel {}, and the last is {}; raise `channels`",
                    it.channel.0,
                    channels - 1
                )
            } else if !self.flows.is_empty() && is_too_short(holding, &parameters) {
                "has no time left for data after `data.guard` and `data.header`; shorten them"
                    .into()
            } else {
                continue;
            };
            return refuse(
                &[table, id.as_str()],
                format!("station `{id}` of the schedule {fault}"),
            );
        }
        match senders.find(|&id| !schedule.contains_key(id)) {
            Some(id) => refuse(
                &["schedule"],
                format!("the schedule lacks station `{id}`; list it, with no slots if need be"),
            ),
            None => Ok(()),
        }
    }
}

/// Whether it has slots, and no frame fits into any of them.
#[doc(hidden)]
pub fn is_too_short(holding: &Holding, parameters: &Parameters) -> bool {
    !holding.is_empty() && windows(holding, parameters, None).is_empty()
}
