//! How `memory` is written: `"auto"` or a number, and on the wire an optional number.

use crate::bounded::Count;
use serde::de::{self, IntoDeserializer};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::fmt;

type Memory = Count<1, 100_000>;

/// What `auto` comes to for a station that is told nothing of its links.
const NOMINAL: u32 = 16;
const AUTO: &str = "auto";

pub fn auto() -> Memory {
    Count::auto(NOMINAL)
}

pub fn serialize<S: Serializer>(memory: &Memory, serializer: S) -> Result<S::Ok, S::Error> {
    match (serializer.is_human_readable(), memory.is_auto()) {
        (true, true) => serializer.serialize_str(AUTO),
        (true, false) => memory.serialize(serializer),
        (false, auto) => (!auto).then_some(memory).serialize(serializer),
    }
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Memory, D::Error> {
    if deserializer.is_human_readable() {
        return deserializer.deserialize_any(AutoOrNumber);
    }
    Ok(Option::deserialize(deserializer)?.unwrap_or_else(auto))
}

struct AutoOrNumber;

impl de::Visitor<'_> for AutoOrNumber {
    type Value = Memory;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("\"auto\" or a whole number of cycles")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Memory, E> {
        if text == AUTO {
            Ok(auto())
        } else {
            Err(E::invalid_value(de::Unexpected::Str(text), &self))
        }
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Memory, E> {
        Count::deserialize(number.into_deserializer())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Memory, E> {
        self.visit_f64(number as f64)
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Memory, E> {
        self.visit_f64(number as f64)
    }
}
