//! Strings with backslash escapes, as JSON and DOT have them.

/// The length of the string that starts `text`, with both quotes. `None` if it is not closed.
pub(super) fn length(text: &str) -> Option<usize> {
    let mut escaped = false;
    let closes = |byte| {
        let closes = byte == b'"' && !escaped;
        escaped = byte == b'\\' && !escaped;
        closes
    };
    text.bytes().skip(1).position(closes).map(|at| at + 2)
}
