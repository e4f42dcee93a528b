//! Settings by their dotted names, such as `protocol.gamma`.

use super::{Scenario, Waypoint};
use crate::error::{InputError, suggestion};
use crate::name::printable;
use serde_json::Value;

impl Scenario {
    /// Sets one key. On an error the scenario stays as it was.
    pub fn set(&mut self, key: &str, value: &impl serde::Serialize) -> Result<(), InputError> {
        let refuse = |cause: String| InputError::new(format!("`{}`: {cause}", printable(key)));
        let failed = |error: serde_json::Error| refuse(explain(&error.to_string()));
        let value = serde_json::to_value(value).map_err(failed)?;
        if value.is_null() {
            return Err(refuse("give a finite number".into()));
        }
        // A path need not be text, so it does not make the round trip.
        let mut bare = self.clone();
        let file = bare.topology.file.take();
        let mut tree = serde_json::to_value(&bare).map_err(failed)?;
        let mut node = &mut tree;
        for part in key.split('.') {
            if !node.is_object() && !node.is_null() {
                return Err(refuse("there is no such key".into()));
            }
            node = &mut node[part];
        }
        *node = value;
        let mut changed: Self = serde_json::from_value(tree).map_err(failed)?;
        if key != "topology" {
            changed.topology.file = changed.topology.file.or(file);
        }
        *self = Self { source: bare.source, ..changed };
        Ok(())
    }

    /// Sets `KEY=VALUE`. A value that is not TOML counts as text.
    pub fn assign(&mut self, assignment: &str) -> Result<(), InputError> {
        let Some((key, value)) = assignment.split_once('=') else {
            let given = printable(assignment);
            return Err(InputError::new(format!("`{given}` has no value; write KEY=VALUE")));
        };
        let value = value.trim();
        self.set(key.trim(), &value.parse().unwrap_or_else(|_| toml::Value::from(value)))
    }
}

/// Puts serde's message for an unknown key or name in plain words, with a suggestion.
pub(crate) fn explain(message: &str) -> String {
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
    let near = Some(suggestion(given, known.iter().copied())).filter(|near| !near.is_empty());
    let hint = elsewhere().or(near).unwrap_or_else(|| format!("; use one of {}", known.join(", ")));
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
    find(&serde_json::to_value(scenario).ok()?, key).filter(|home| home != key)
}
