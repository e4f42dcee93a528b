//! Keeps users' text from steering a terminal. Files and pipes get it exact.

use slotmesh_coordinator::name::steers_terminal;
use std::io::{self, IsTerminal, StdoutLock, Write};

/// A stream that, on a terminal, writes each such character but the tab and the line end as
/// `\uXXXX`. JSON keeps its meaning, since it has them only in strings.
pub struct Escaped<W> {
    out: W,
    is_terminal: bool,
    /// The start of a character whose end is yet to be written.
    pending: Vec<u8>,
}

/// Standard output, for whatever may hold an id.
pub fn stdout() -> Escaped<StdoutLock<'static>> {
    Escaped::new(io::stdout().lock())
}

impl<W: IsTerminal> Escaped<W> {
    pub fn new(out: W) -> Self {
        Self { is_terminal: out.is_terminal(), out, pending: Vec::new() }
    }
}

impl<W: Write> Write for Escaped<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !self.is_terminal {
            return self.out.write(bytes);
        }
        self.pending.extend(bytes);
        let whole = match str::from_utf8(&self.pending) {
            Err(error) if error.error_len().is_none() => error.valid_up_to(),
            _ => self.pending.len(),
        };
        let mut shown = String::with_capacity(whole);
        for c in String::from_utf8_lossy(&self.pending[..whole]).chars() {
            match steers_terminal(c) && !matches!(c, '\n' | '\t') {
                true => shown += &format!("\\u{:04x}", u32::from(c)),
                false => shown.push(c),
            }
        }
        self.pending.drain(..whole);
        self.out.write_all(shown.as_bytes()).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_character_split_between_writes_is_still_escaped() {
        let mut out = Escaped { out: Vec::new(), is_terminal: true, pending: Vec::new() };
        "é\u{202e}\n".bytes().for_each(|byte| out.write_all(&[byte]).unwrap());
        assert_eq!(out.out, "é\\u202e\n".as_bytes());
    }
}
