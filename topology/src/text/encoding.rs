//! Finds the character encoding: what the file marks or declares, then UTF-8, then a guess.

use super::line_at;
use crate::error::InputError;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// The bytes on which a code page is judged. The detector is slow.
const EVIDENCE: usize = 64 << 10;

/// The text, and the name of the code page if it is a guess.
pub(super) fn to_text(bytes: Cow<[u8]>) -> Result<(String, Option<&'static str>), InputError> {
    match &*bytes {
        [0xff, 0xfe, 0, 0, rest @ ..] => return Ok((utf32(rest, u32::from_le_bytes)?, None)),
        [0, 0, 0xfe, 0xff, rest @ ..] => return Ok((utf32(rest, u32::from_be_bytes)?, None)),
        _ => {}
    }
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        return Ok((strictly(encoding, &bytes[mark..])?, None));
    }
    let (valid, bytes) = match String::from_utf8(bytes.into_owned()) {
        Ok(text) => return Ok((text, None)),
        Err(error) => (error.utf8_error().valid_up_to(), error.into_bytes()),
    };
    if let Some(encoding) = declared_in_xml(&bytes) {
        return Ok((strictly(encoding, &bytes)?, None));
    }
    let evidence = &bytes[valid.saturating_sub(64)..bytes.len().min(valid + EVIDENCE)];
    if evidence.iter().any(|&byte| byte < 8) {
        return Err(InputError::new("this is binary data; give a text file, plain or gzipped"));
    }
    if is_mostly_utf8(&bytes) {
        // A code page would spell one id in two ways.
        return Err(broken(line_at(&bytes, valid), UTF_8.name()));
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(evidence, valid + EVIDENCE >= bytes.len());
    let guess = detector.guess(None, Utf8Detection::Deny);
    let encoding = if suits_western_europe(evidence) { WINDOWS_1252 } else { guess };
    Ok((strictly(encoding, &bytes)?, Some(encoding.name())))
}

fn broken(line: usize, encoding: &str) -> InputError {
    InputError::at_line(line, format!("this is not valid {encoding}; save the file as UTF-8"))
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, InputError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let room = decoder.max_utf8_buffer_length_without_replacement(bytes.len());
    let mut text = String::with_capacity(room.unwrap_or_default());
    match decoder.decode_to_string_without_replacement(bytes, &mut text, true).0 {
        DecoderResult::InputEmpty => Ok(text),
        _ => Err(broken(line_at(text.as_bytes(), text.len()), encoding.name())),
    }
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Result<String, InputError> {
    let mut text = String::new();
    for chunk in bytes.chunks(4) {
        let letter = chunk.try_into().ok().and_then(|chunk| char::from_u32(unit(chunk)));
        text.push(letter.ok_or_else(|| broken(line_at(text.as_bytes(), text.len()), "UTF-32"))?);
    }
    Ok(text)
}

/// Digits, separators and line ends leave a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let start = &bytes[..bytes.len().min(4_096)];
    let zeros = |side| start.iter().skip(side).step_by(2).filter(|&&byte| byte == 0).count();
    let leads = |many: usize, few: usize| many > start.len() / 8 && many > 4 * few;
    match (zeros(0), zeros(1)) {
        (even, odd) if leads(odd, even) => Some((UTF_16LE, 0)),
        (even, odd) if leads(even, odd) => Some((UTF_16BE, 0)),
        _ => None,
    }
}

/// Editors change the encoding and leave the declaration, so one of UTF-8 or UTF-16 proves nothing.
fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let rest = bytes.strip_prefix(b"<?xml")?;
    let end = rest.iter().take(200).position(|&byte| byte == b'>')?;
    let (_, value) = std::str::from_utf8(&rest[..end]).ok()?.split_once("encoding")?;
    let encoding = Encoding::for_label_no_replacement(value.split(['"', '\'']).nth(1)?.as_bytes())?;
    (encoding.output_encoding() != UTF_8).then_some(encoding)
}

/// Whether UTF-8 beyond ASCII outweighs the faults. Little of a code page is valid by chance.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let lines = bytes.split(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let by_line = lines.map(|line| if std::str::from_utf8(line).is_ok() { 1 } else { -1 });
    let by_letter = bytes.utf8_chunks().map(|chunk| {
        let letters = chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        letters as i64 - 3 * chunk.invalid().len() as i64
    });
    by_line.sum::<i64>() >= 0 || by_letter.sum::<i64>() >= 0
}

/// The detector needs prose. A few accents in short ids are far more often Western than not.
fn suits_western_europe(bytes: &[u8]) -> bool {
    let high: Vec<usize> = (0..bytes.len()).filter(|&at| !bytes[at].is_ascii()).collect();
    let common = |&at: &usize| {
        let letter = char::from(bytes[at]);
        "äöüÄÖÜßéèêàâçñáíóúÉåøÅØãõ°µ\u{a0}".contains(letter)
    };
    high.iter().all(common) && high.windows(3).all(|run| run[2] - run[0] > 2)
}
