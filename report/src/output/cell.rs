//! Users' text in a CSV file.

use std::borrow::Cow;

/// `text` as a cell that no spreadsheet takes for a formula: one that could be gets a `'` in front.
///
/// So does text that begins with `'`, so dropping one leading `'` always gives the text back.
/// Quoting is left to the CSV writer.
///
/// ```
/// use slotmesh_report::output::text_cell;
///
/// assert_eq!(text_cell("=1+1"), "'=1+1");
/// assert_eq!(text_cell("a=b"), "a=b");
/// ```
pub fn text_cell(text: &str) -> Cow<'_, str> {
    // Spreadsheets skip blanks, and some read the full-width signs as the plain ones.
    let blank = |c: char| c.is_whitespace() || c.is_control() || c == '\u{feff}';
    let signs = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];
    if text.starts_with(['\'', '\t', '\r', '\n'])
        || text.trim_start_matches(blank).starts_with(signs)
    {
        return format!("'{text}").into();
    }
    text.into()
}
