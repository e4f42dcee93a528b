//! Text and numbers as they stand in HTML and SVG.

use slotmesh_topology::name::{Name, printable};
use std::fmt::{self, Display, Write};

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        use std::fmt::Write as _;
        let _ = write!($out, $($format)*);
    }};
}
pub(crate) use put;

/// Text that stays text, in an element or in a quoted attribute. Control characters are spelt out.
pub(crate) struct Text<'a>(pub &'a str);

impl Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        printable(self.0).chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            '\u{fffe}' | '\u{ffff}' => write!(f, "{}", c.escape_unicode()),
            _ => f.write_char(c),
        })
    }
}

/// At most `most` characters of an id. The middle gives way, since ids tend to differ at an end.
pub(super) fn short(name: &Name, most: usize) -> String {
    let chars: Vec<char> = printable(name.as_str()).chars().collect();
    if chars.len() <= most {
        return chars.into_iter().collect();
    }
    let (head, tail) = (&chars[..(most - 1) / 2], &chars[chars.len() - most / 2..]);
    head.iter().chain(&['…']).chain(tail).collect()
}
