//! Knows the formats that are not read, whose words would otherwise pass for an edge list.

use super::{Result, Source};
use crate::error::InputError;
use crate::text::line_at;

/// Refuses a file that is plainly no table.
pub(super) fn refuse(source: &Source) -> Result<()> {
    let start = source.content();
    let lines = || start.lines().map(str::trim).filter(|line| !line.is_empty()).take(20);
    let has = |test: fn(&[&str]) -> bool| {
        lines().any(|line| test(&line.split_whitespace().take(5).collect::<Vec<_>>()))
    };
    let what = if has(|words| matches!(words, ["graph" | "node", "["] | ["["])) {
        "GML; export it as GraphML"
    } else if has(|words| words[0].eq_ignore_ascii_case("*vertices")) {
        "a Pajek network; export it as GraphML"
    } else if has(|words| matches!(words, ["p", "edge" | "col" | "sp", _, _])) {
        "a DIMACS graph; write two ids a line"
    } else if has(|words| matches!(words, ["version", "https://git-lfs.github.com/spec/v1"])) {
        "a Git LFS pointer; fetch the file with `git lfs pull`"
    } else if has(|words| matches!(words, [_, "--" | "->" | "<->" | "-" | "=>" | "→", _, ..])) {
        "links with arrows; remove those, or put the lines inside `graph { }` with `--` as the arrow"
    } else if has(|words| matches!(words, [_, "=", _, ..] | ["[topology]"])) {
        "settings; end a scenario's name in .toml"
    } else if lines().skip(1).any(|line| line.starts_with("{\"") || line == "{") {
        "JSON below other text; remove that text"
    } else {
        return Ok(());
    };
    let line = line_at(source.text.as_bytes(), source.text.len() - start.len());
    let cause = format!("the file looks like {what}, or name its format with --format NAME");
    Err(InputError::at_line(line, cause))
}
