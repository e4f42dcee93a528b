//! Numbers as programs and spreadsheets write them.

use super::Result;
use super::wording::quoted;
use crate::error::InputError;

/// The value, which may be NaN or infinite. A lone comma is a decimal comma.
pub(super) fn parse(text: &str) -> Option<f64> {
    if let Ok(value) = text.parse() {
        return Some(value);
    }
    if text.len() > 64 || !text.contains([',', '.', '−', '\'', '’', ' ', '\u{a0}', '\u{202f}'])
    {
        return None;
    }
    let text = text.replace('−', "-");
    let mark = text.rfind([',', '.']).filter(|&at| !text[..at].contains(&text[at..=at]));
    let (whole, fraction) = mark.map_or((&*text, ""), |at| (&text[..at], &text[at + 1..]));
    let groups: Vec<&str> = whole.split([',', '.', '\'', '’', ' ', '\u{a0}', '\u{202f}']).collect();
    if groups.len() > 1 {
        // Without a fraction, `10.100.200.250` would pass for thousands.
        let dotted = mark.is_none() && whole.contains('.');
        if dotted || !leads_thousands(groups[0]) || !groups[1..].iter().all(|g| is_group(g)) {
            return None;
        }
    }
    format!("{}.{fraction}", groups.concat()).parse().ok()
}

/// The value of the quantity called `what`.
pub(super) fn finite(text: &str, what: &str) -> Result<f64> {
    parse(text).filter(|value| value.is_finite()).ok_or_else(|| {
        InputError::new(match text {
            "" => format!("{what} is missing; give a number, or remove the line"),
            _ => format!("{what} is {}; give a finite number", quoted(text)),
        })
    })
}

/// Digits alone, as in a numeric id.
pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_group(text: &str) -> bool {
    text.len() == 3 && is_digits(text)
}

fn leads_thousands(text: &str) -> bool {
    let digits = text.trim_start_matches(['-', '+', '−']);
    is_digits(digits) && digits.len() <= 3 && !digits.starts_with('0')
}

/// Watches a table's numbers for one like `1,250`, which is about one or about a thousand.
#[derive(Default)]
pub(super) struct DecimalMarks {
    point: Uses,
    comma: Uses,
    whole_numbers: bool,
}

#[derive(Default)]
struct Uses {
    surely_decimal: bool,
    first_in_doubt: Option<(usize, String)>,
}

impl DecimalMarks {
    pub(super) fn see(&mut self, text: &str, line: usize) {
        let Some(at) = text.rfind([',', '.']) else {
            self.whole_numbers = true;
            return;
        };
        let uses = if text[at..].starts_with(',') { &mut self.comma } else { &mut self.point };
        if leads_thousands(&text[..at]) && is_group(&text[at + 1..]) {
            uses.first_in_doubt.get_or_insert_with(|| (line, text.to_owned()));
        } else {
            uses.surely_decimal = true;
        }
    }

    /// `semicolons` separate fields where the comma is the decimal mark.
    pub(super) fn check(self, semicolons: bool) -> Result<()> {
        let Self { point, comma, whole_numbers } = self;
        let points = point.surely_decimal || point.first_in_doubt.is_some();
        let doubt = if comma.surely_decimal {
            point.first_in_doubt.filter(|_| !point.surely_decimal)
        } else {
            comma.first_in_doubt.filter(|_| points || (whole_numbers && !semicolons))
        };
        doubt.map_or(Ok(()), |(line, text)| {
            let cause = "may have a decimal mark or a thousands separator; \
                         write all numbers with a decimal point and no separator";
            Err(InputError::at_line(line, format!("{} {cause}", quoted(&text))))
        })
    }
}
