//! The pieces that readers build their messages from.

pub(super) use crate::count::counted;
use crate::error::InputError;
use crate::name::printable;

const NAMES_SHOWN: usize = 12;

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

/// A note such as ``ignored columns `a`, `b` ``, unless there are no `names`.
pub(super) fn ignored(noun: &str, names: impl IntoIterator<Item = String>) -> Option<String> {
    let names = Vec::from_iter(names);
    let (shown, more) = names.split_at(names.len().min(NAMES_SHOWN));
    let plural = if names.len() == 1 { "" } else { "s" };
    let more = if more.is_empty() { String::new() } else { format!(" and {} more", more.len()) };
    (!names.is_empty()).then(|| format!("ignored {noun}{plural} {}{more}", shown.join(", ")))
}

/// For `map_err`: names the line, unless the error already has one.
pub(super) fn on_line(line: usize) -> impl FnOnce(InputError) -> InputError {
    move |error| InputError { line: error.line.or(Some(line)), ..error }
}
