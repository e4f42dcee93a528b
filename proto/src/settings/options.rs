//! A scenario's `[protocol.options]` table.

use serde::de::{self, DeserializeOwned};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::{Map, Value};

/// A protocol's own settings, which only it can read. On the wire they are JSON.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Options(Map<String, Value>);

impl Options {
    /// The fields of a struct.
    pub fn of(options: &impl Serialize) -> Result<Self, serde_json::Error> {
        let mut value = serde_json::to_value(options)?;
        drop_nulls(&mut value);
        serde_json::from_value(value).map(Self)
    }

    /// Those that are given.
    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(String::as_str)
    }

    /// These, and `T`'s defaults for the rest.
    pub(crate) fn read<T: Default + Serialize + DeserializeOwned>(
        &self,
    ) -> Result<T, serde_json::Error> {
        let Self(mut all) = Self::of(&T::default())?;
        all.extend(self.0.clone());
        serde_json::from_value(all.into())
    }
}

/// TOML has no null, and leaves the key out.
fn drop_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, value| !value.is_null());
        fields.values_mut().for_each(drop_nulls);
    }
}

impl Serialize for Options {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            // Without options, a saved scenario has no such table.
            return (!self.0.is_empty()).then_some(&self.0).serialize(serializer);
        }
        serializer.serialize_str(&Value::from(self.0.clone()).to_string())
    }
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            return Ok(Self(Option::deserialize(deserializer)?.unwrap_or_default()));
        }
        serde_json::from_str(&String::deserialize(deserializer)?)
            .map(Self)
            .map_err(de::Error::custom)
    }
}
