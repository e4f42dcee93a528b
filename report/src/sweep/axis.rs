//! One varied key of a sweep.

use slotmesh_sim::error::InputError;
use slotmesh_sim::scenario::keys;
use slotmesh_topology::name::printable;
use std::collections::HashSet;
use std::path::PathBuf;
use toml::Value;

/// A scenario key and the values that it takes.
#[derive(Debug, Clone)]
pub(super) struct Axis {
    pub key: String,
    pub values: Vec<Value>,
    /// What paths among the values count from.
    pub folder: PathBuf,
    /// In the sweep file. None for a flag.
    pub line: Option<usize>,
}

impl Axis {
    /// From `KEY=VALUE,VALUE,...`. A value that is not TOML counts as text.
    pub fn parse(assignment: &str) -> Result<Self, InputError> {
        let Some((key, list)) = assignment.split_once('=') else {
            let cause = format!("`{}` has no values; write KEY=VALUE,VALUE", printable(assignment));
            return Err(InputError::new(cause));
        };
        let values = match format!("[{list}]").parse() {
            Ok(Value::Array(values)) => values,
            _ => list.split(',').map(keys::toml_or_text).collect(),
        };
        Ok(Self { key: key.trim().into(), values, folder: PathBuf::new(), line: None })
    }

    /// A value as its user would write it.
    pub fn label(&self, at: usize) -> String {
        let value = &self.values[at];
        value.as_str().map_or_else(|| value.to_string(), str::to_owned)
    }

    /// The values, if all of them are numbers.
    pub fn numbers(&self) -> Option<Vec<f64>> {
        self.values.iter().map(number).collect()
    }

    /// Takes 1 and 1.0 for the same.
    pub fn position(&self, wanted: &Value) -> Option<usize> {
        self.values.iter().position(|value| identity(value) == identity(wanted))
    }

    pub fn check(&self) -> Result<(), String> {
        let key = printable(&self.key);
        if self.key == "seed" {
            return Err("`seed` cannot be varied; give `seeds` or --seeds instead".into());
        }
        if self.values.is_empty() {
            return Err(format!("`{key}` has no values; list at least one"));
        }
        let mut seen = HashSet::new();
        match self.values.iter().position(|value| !seen.insert(identity(value))) {
            Some(at) => Err(format!("`{key}` lists {} twice", printable(&self.label(at)))),
            None => Ok(()),
        }
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

fn identity(value: &Value) -> String {
    number(value).map_or_else(|| value.to_string(), |number| number.to_string())
}
