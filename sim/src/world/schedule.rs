//! The slots that a fixed schedule gives each station.

use super::World;
use crate::error::InputError;
use crate::scenario::{Scenario, Slots};
use slotmesh_proto::{Holding, StationId};
use slotmesh_topology::name::Name;
use std::collections::BTreeMap;

impl World {
    pub(super) fn given_slots(
        &mut self,
        scenario: &Scenario,
    ) -> Result<BTreeMap<Name, Holding>, InputError> {
        let mut given = BTreeMap::new();
        for (id, Slots(common)) in scenario.schedule.iter().flatten() {
            let holding = match scenario.unicast.get(id) {
                None => Ok(common.clone()),
                Some(unicast) => self.numbers(&unicast.to).and_then(|next_hops| {
                    let next_hops: Vec<_> = next_hops.into_iter().map(StationId).collect();
                    Holding::with_unicast(common, &unicast.slots.0, &next_hops)
                        .map_err(|overlap| InputError::new(format!("station `{id}`: {overlap}")))
                }),
            };
            let holding = holding.map_err(|it| scenario.locate(&["unicast", id.as_str()], it))?;
            given.insert(id.clone(), holding);
        }
        Ok(given)
    }
}
