//! Text and numbers as they stand in HTML and SVG.

use crate::xml::Escaped;
use slotmesh_topology::name::{Name, printable};
use std::fmt::{self, Display};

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
        Escaped(&printable(self.0)).fmt(f)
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

/// An id as the page's script shows it.
pub(super) fn label(name: &Name) -> String {
    short(name, 32)
}

#[cfg(test)]
mod tests {
    use super::{Escaped, Text};

    #[test]
    fn an_export_keeps_the_characters_that_a_picture_spells_out() {
        let (text, marks) = ("<&>\"'é\t\u{202e}\x1b\u{ffff}", "&lt;&amp;&gt;&quot;&#39;é");
        assert_eq!(Escaped(text).to_string(), format!(r"{marks}&#9;&#8238;\u{{1b}}\u{{ffff}}"));
        assert_eq!(Text(text).to_string(), format!(r"{marks}\t\u{{202e}}\u{{1b}}\u{{ffff}}"));
    }
}
