//! The protocols that a scenario may name.

use super::{Scenario, keys};
use slotmesh_proto::policy::Factory;
use slotmesh_proto::{ProtocolError, Protocols};
use slotmesh_topology::error::{InputError, way_out};

impl Scenario {
    /// The same scenario, which may from now on name any of `protocols`.
    #[must_use]
    pub fn with_protocols(self, protocols: &Protocols) -> Self {
        Self { protocols: protocols.clone(), ..self }
    }

    /// Refuses a protocol that this program does not have.
    pub(super) fn check_protocol(&self) -> Result<(), InputError> {
        let (name, known) = (self.protocol.name.as_str(), self.protocols.names());
        match known.clone().any(|known| known == name) {
            true => Ok(()),
            false => Err(InputError::new(format!("unknown name `{name}`{}", way_out(name, known)))),
        }
    }

    /// Fills in the protocol's options, with a note on those that it does not have.
    #[doc(hidden)]
    pub fn prepare_protocol(&mut self, notes: &mut Vec<String>) -> Result<Factory, InputError> {
        self.check_protocol().map_err(|error| self.locate(&["protocol", "name"], error))?;
        let given = self.protocol.options.clone();
        let factory = self.protocols.prepare(&mut self.protocol).map_err(|error| {
            let cause = match error {
                ProtocolError::Options(error) => keys::explain(&error.to_string()),
                other => other.to_string(),
            };
            self.locate(
                &["protocol", "options"],
                InputError::new(format!("`protocol.options`: {cause}")),
            )
        })?;
        let unused = given.keys().filter(|&key| self.protocol.options.keys().all(|it| it != key));
        let name = self.protocol.name;
        notes.extend(unused.map(|key| format!("{name} has no option `{}`", key.escape_debug())));
        notes.extend(self.migration_note());
        Ok(factory)
    }
}
