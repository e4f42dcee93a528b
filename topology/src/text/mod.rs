//! Turns a file into text, once, for every format.

mod encoding;

use crate::error::InputError;
use crate::limits;
use flate2::read::MultiGzDecoder;
use std::borrow::Cow;
use std::io::{self, Read};
use std::path::Path;

const GZIP: &[u8] = b"\x1f\x8b";
/// How files begin that are mistaken for text, and what to do with them.
const NOT_TEXT: [(&[u8], &str); 6] = [
    (b"PK\x03\x04", "a zip archive or a workbook; unpack it, or save the sheet as CSV"),
    (b"\xd0\xcf\x11\xe0", "an Office document; save the sheet as CSV"),
    (b"\xfd7zXZ\0", "packed with xz; unpack it, or pack it with gzip"),
    (b"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or pack it with gzip"),
    (b"%PDF-", "a PDF document; give the data as a text file"),
    (b"{\\rtf", "rich text; save it as plain text"),
];

/// The bytes of a file or a pipe, up to [`limits::FILE_BYTES`].
pub fn read_bytes(path: &Path) -> Result<Vec<u8>, InputError> {
    let unreadable = |error: io::Error| InputError::new(format!("cannot read it: {error}"));
    let read = || {
        let file = std::fs::File::open(path).map_err(unreadable)?;
        let about = file.metadata().map_err(unreadable)?;
        if about.is_dir() {
            return Err(InputError::new("this is a folder; name a file in it"));
        }
        check_size(about.len(), limits::FILE_BYTES, "MiB in a file")?;
        // A pipe or a device states no length, and may never end.
        let mut bytes = Vec::with_capacity(about.len() as usize);
        file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
        check_size(bytes.len() as u64, limits::FILE_BYTES, "MiB in a file")?;
        Ok(bytes)
    };
    read().map_err(|error| error.in_file(path))
}

/// The text that `bytes` hold, plain or gzipped, with `\n` line ends and no byte-order mark.
pub fn decode(bytes: &[u8]) -> Result<String, InputError> {
    decode_and_tell(bytes).map(|(text, _)| text)
}

/// The text of a file.
pub fn read(path: &Path) -> Result<String, InputError> {
    decode(&read_bytes(path)?).map_err(|error| error.in_file(path))
}

/// As [`decode`], with the name of the code page if it had to be guessed.
pub(crate) fn decode_and_tell(bytes: &[u8]) -> Result<(String, Option<&'static str>), InputError> {
    check_size(bytes.len() as u64, limits::FILE_BYTES, "MiB in a file")?;
    let mut bytes = Cow::Borrowed(bytes);
    // Some web servers pack a `.gz` download once more.
    for _ in 0..2 {
        if bytes.starts_with(GZIP) {
            bytes = unpack(&bytes)?.into();
        }
    }
    if let Some((_, what)) = NOT_TEXT.iter().find(|(start, _)| bytes.starts_with(start)) {
        return Err(InputError::new(format!("this is {what}")));
    }
    let (mut text, guessed) = encoding::to_text(bytes)?;
    if text.contains('\r') {
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
    }
    // Files joined with `cat` keep a mark where each began.
    if text.contains('\u{feff}') {
        text = text.trim_start_matches('\u{feff}').replace("\n\u{feff}", "\n");
    }
    // DOS ends a file with Ctrl-Z.
    text.truncate(text.trim_end_matches('\x1a').len());
    if let Some(at) = text.find('\0') {
        let cause = "this is binary data; give a text file, plain or gzipped";
        return Err(InputError::at_line(line_at(text.as_bytes(), at), cause));
    }
    Ok((text, guessed))
}

/// The line, counted from 1, that holds the byte at `offset`.
pub(crate) fn line_at(text: &[u8], offset: usize) -> usize {
    1 + text.iter().take(offset).filter(|&&byte| byte == b'\n').count()
}

fn check_size(size: u64, limit: usize, what: &str) -> Result<(), InputError> {
    if size > limit as u64 {
        return Err(limits::exceeded(limit >> 20, what, "use a part of the data"));
    }
    Ok(())
}

/// Measures before it stores, so that a gzip bomb costs no memory.
fn unpack(packed: &[u8]) -> Result<Vec<u8>, InputError> {
    let damaged = |error: io::Error| {
        InputError::new(format!("the gzip data is damaged or cut short ({error}); copy it again"))
    };
    let stream = || MultiGzDecoder::new(packed).take(limits::UNPACKED_BYTES as u64 + 1);
    let size = io::copy(&mut stream(), &mut io::sink()).map_err(damaged)?;
    check_size(size, limits::UNPACKED_BYTES, "MiB once unpacked")?;
    let mut bytes = Vec::with_capacity(size as usize);
    stream().read_to_end(&mut bytes).map_err(damaged)?;
    Ok(bytes)
}
