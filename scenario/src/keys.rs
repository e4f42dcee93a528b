//! Settings by their dotted names, such as `protocol.gamma`.

use super::{Radio, Scenario, Waypoint};
use serde::Deserialize;
use serde_json::Value;
use slotmesh_topology::error::{InputError, way_out};
use slotmesh_topology::name::printable;

impl Scenario {
    /// Sets one key. On an error the scenario stays as it was.
    pub fn set(&mut self, key: &str, value: &impl serde::Serialize) -> Result<(), InputError> {
        let value = to_json(key, value)?;
        self.set_all(&[(key, value)]).map_err(|(_, error)| error)
    }

    /// Sets `KEY=VALUE`. A value that is not TOML counts as text.
    pub fn assign(&mut self, assignment: &str) -> Result<(), InputError> {
        self.assign_all([assignment])
    }

    /// Sets each `KEY=VALUE` in turn. A table such as `topology.grid` may come key by key.
    pub fn assign_all<'a>(
        &mut self,
        assignments: impl IntoIterator<Item = &'a str>,
    ) -> Result<(), InputError> {
        let parse = |assignment: &'a str| {
            let Some((key, value)) = assignment.split_once('=') else {
                let given = printable(assignment);
                return Err(InputError::new(format!("`{given}` has no value; write KEY=VALUE")));
            };
            Ok((key.trim(), to_json(key.trim(), &toml_or_text(value))?))
        };
        let settings = assignments.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?;
        self.set_all(&settings).map_err(|(_, error)| error)
    }

    /// Sets each key in turn. An error comes with the place of its key, and leaves the scenario as
    /// it was.
    pub fn set_all(&mut self, settings: &[(&str, Value)]) -> Result<(), (usize, InputError)> {
        let refuse = |at: usize, cause: &str| (at, refusal(settings[at].0, cause));
        let Some(last) = settings.len().checked_sub(1) else { return Ok(()) };
        // A path need not be text, so it does not make the round trip.
        let mut changed = self.clone();
        let mut file = changed.topology.file.take();
        let mut tree = serde_json::to_value(&changed).map_err(|it| refuse(0, &it.to_string()))?;
        let (mut default_network, mut incomplete) = (self.default_network, None);
        for (at, (key, value)) in settings.iter().enumerate() {
            let mut node = &mut tree;
            for part in key.split('.') {
                node = child(node, part, key.starts_with("flows."))
                    .map_err(|cause| refuse(at, &cause))?;
            }
            node.clone_from(value);
            file = file.filter(|_| *key != "topology");
            default_network &= *key != "topology" && !key.starts_with("topology.poisson");
            match Self::deserialize(&tree).map_err(|error| error.to_string()) {
                Ok(whole) => (changed, incomplete) = (whole, None),
                Err(cause) if !cause.starts_with("missing field") => {
                    return Err(refuse(at, &cause));
                }
                Err(cause) if at == last => return Err(refuse(incomplete.unwrap_or(at), &cause)),
                // A later key may bring what is missing.
                Err(_) => incomplete = incomplete.or(Some(at)),
            }
        }
        changed.topology.file = changed.topology.file.or(file);
        if default_network && changed.topology.sources() > 1 {
            (changed.topology.poisson, default_network) = (None, false);
        }
        changed.protocols = self.protocols.clone();
        let named =
            settings.iter().rposition(|(key, _)| matches!(*key, "protocol" | "protocol.name"));
        named.map_or(Ok(()), |at| changed.check_protocol().map_err(|it| refuse(at, &it.cause)))?;
        *self = Self { source: self.source.take(), default_network, ..changed };
        Ok(())
    }
}

/// The place of `part` in `node`. Among `flows`, a number is a place in the list, or the next new one.
fn child<'a>(node: &'a mut Value, part: &str, in_flows: bool) -> Result<&'a mut Value, String> {
    let place = part.parse::<usize>().ok().filter(|_| in_flows);
    if place.is_some() && node.is_null() {
        *node = Value::Array(Vec::new());
    }
    let Value::Array(list) = node else {
        return match node {
            Value::Object(_) | Value::Null => Ok(&mut node[part]),
            _ => Err("there is no such key".into()),
        };
    };
    match place.filter(|&at| at <= list.len()) {
        Some(at) => {
            list.resize(list.len().max(at + 1), Value::Null);
            Ok(&mut list[at])
        }
        None if in_flows => {
            Err(format!("give a flow's number from 0 to {}, as in flows.0.rate", list.len()))
        }
        None => Err("there is no such key".into()),
    }
}

/// A value from the command line, where text needs no quotes.
pub fn toml_or_text(given: &str) -> toml::Value {
    given.trim().parse().unwrap_or_else(|_| given.trim().into())
}

/// `value` as [`Scenario::set_all`] takes it for `key`.
pub fn to_json(key: &str, value: &impl serde::Serialize) -> Result<Value, InputError> {
    match serde_json::to_value(value) {
        Ok(Value::Null) => Err(refusal(key, "give a finite number")),
        value => value.map_err(|error| refusal(key, &error.to_string())),
    }
}

fn refusal(key: &str, cause: &str) -> InputError {
    InputError::new(format!("`{}`: {}", printable(key), explain(cause)))
}

/// Puts serde's message for an unknown key or name in plain words, with a suggestion.
pub fn explain(message: &str) -> String {
    let message = printable(message);
    let (kind, rest) = match message.split_once(" `") {
        Some(("unknown field", rest)) => ("key", rest),
        Some(("unknown variant", rest)) => ("name", rest),
        _ => return message.replacen("missing field", "missing key", 1),
    };
    let Some((given, expected)) = rest.rsplit_once("`, expected") else { return message };
    let known: Vec<&str> = expected.split('`').skip(1).step_by(2).collect();
    let elsewhere =
        || Some(format!("; did you mean `{}`?", home_of(given).filter(|_| kind == "key")?));
    let hint = elsewhere().unwrap_or_else(|| way_out(given, known.iter().copied()));
    format!("unknown {kind} `{given}`{hint}")
}

/// The full name of a key that was written in the wrong table.
fn home_of(key: &str) -> Option<String> {
    fn find(tree: &Value, key: &str) -> Option<String> {
        let table = tree.as_object()?;
        let inner = |(name, tree)| Some(format!("{name}.{}", find(tree, key)?));
        table.get(key).map(|_| key.to_owned()).or_else(|| table.iter().find_map(inner))
    }
    let scenario = Scenario { motion: Some(Waypoint::default()), ..Scenario::built_in() };
    let radio = Radio { path_loss: Some(Default::default()), ..Radio::default() };
    let scenario = Scenario { radio: Some(radio), data: Some(Default::default()), ..scenario };
    find(&serde_json::to_value(scenario).ok()?, key).filter(|home| home != key)
}
