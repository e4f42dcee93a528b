//! Text as it stands in XML and HTML.

use slotmesh_topology::name::steers_terminal;
use std::fmt::{self, Display, Write};

/// Text that a parser gives back unchanged, in an element or in a quoted attribute.
///
/// Tabs and line ends are references too, or a parser would turn them into blanks. So is all that
/// could steer a terminal. Only what is [`forbidden`] is spelt out.
pub(crate) struct Escaped<'a>(pub &'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            _ if forbidden(c) => write!(f, "{}", c.escape_unicode()),
            _ if c == '\'' || steers_terminal(c) => write!(f, "&#{};", u32::from(c)),
            _ => f.write_char(c),
        })
    }
}

/// Whether XML 1.0 cannot hold `c` in any form.
pub(crate) fn forbidden(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}
