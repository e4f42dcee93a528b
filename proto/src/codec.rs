//! All that slotmesh uses of bincode.

use bincode::config::Config;
use bincode::enc::write::SizeWriter;
use bincode::error::EncodeError;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// bincode counts decoded width, where a one-byte length is eight.
const DECODE_LIMIT: usize = 4 << 20;

fn config() -> impl Config {
    bincode::config::standard().with_limit::<DECODE_LIMIT>()
}

pub fn append(value: &impl Serialize, bytes: &mut Vec<u8>) -> Result<(), EncodeError> {
    bincode::serde::encode_into_std_write(value, bytes, config()).map(drop)
}

/// Of one of slotmesh's own types, in bytes.
pub fn size(value: &impl Serialize) -> usize {
    let mut writer = SizeWriter::default();
    bincode::serde::encode_into_writer(value, &mut writer, config())
        .expect("messages hold nothing that bincode cannot write");
    writer.bytes_written
}

/// Reads one value off the front of `bytes`.
pub fn take<T: DeserializeOwned>(bytes: &mut &[u8]) -> Option<T> {
    let (value, used) = bincode::serde::decode_from_slice(bytes, config()).ok()?;
    *bytes = &bytes[used..];
    Some(value)
}
