//! Counts as people read them.

use std::fmt::Display;

/// A number with commas between the thousands.
pub fn grouped(count: usize) -> String {
    match count {
        0..1_000 => count.to_string(),
        _ => format!("{},{:03}", grouped(count / 1_000), count % 1_000),
    }
}

/// Such as "1 station" or "1,200 stations".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Such as "1 station has" or "1200 stations have". It has no commas, since scripts read such lines.
pub fn agreeing<N: Display + PartialEq + From<u8>>(count: N, one: &str, others: &str) -> String {
    format!("{count} {}", if count == N::from(1) { one } else { others })
}
