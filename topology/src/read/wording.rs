//! The pieces that readers build their messages from.

pub(super) use crate::count::counted;
use crate::error::InputError;
use crate::name::printable;

/// A user's text in backticks, short and safe for a terminal.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", printable(&text[..end])),
        None => format!("`{}`", printable(text)),
    }
}

/// A note such as `dropped 2 links of no use`, unless the count is zero.
pub(super) fn tally(verb: &str, count: usize, noun: &str, rest: &str) -> Option<String> {
    (count > 0).then(|| format!("{verb} {} {rest}", counted(count, noun)).trim_end().to_owned())
}

/// For `map_err`: names the line, unless the error already has one.
pub(super) fn on_line(line: usize) -> impl FnOnce(InputError) -> InputError {
    move |error| InputError { line: error.line.or(Some(line)), ..error }
}
