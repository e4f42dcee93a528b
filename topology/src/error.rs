//! The refusal of an input.

use std::fmt;
use std::path::{Path, PathBuf};

/// Something the user gave cannot be used. The cause also names the way out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    /// The file that is at fault, if one is.
    pub file: Option<PathBuf>,
    /// The line that is at fault, counted from 1.
    pub line: Option<usize>,
    /// What is wrong, and what to do about it.
    pub cause: String,
}

impl InputError {
    /// An error that has no place yet.
    pub fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into() }
    }

    /// An error at a line of a file that is yet to be named.
    pub fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
    }

    /// An error at a place, as far as that is known.
    pub fn at(file: Option<PathBuf>, line: Option<usize>, cause: String) -> Self {
        Self { file, line, cause }
    }

    /// Names the file, unless the error already blames another.
    #[must_use]
    pub fn in_file(mut self, file: &Path) -> Self {
        self.file.get_or_insert_with(|| file.to_owned());
        self
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(f, "{}: line {line}: ", file.display())?,
            (Some(file), None) => write!(f, "{}: ", file.display())?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.cause)
    }
}

/// `; did you mean ...?` when one of `known` is near `given`, and otherwise nothing.
pub fn suggestion<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let given = given.to_lowercase();
    known
        .into_iter()
        .map(|word| (strsim::damerau_levenshtein(&given, &word.to_lowercase()), word))
        .filter(|&(distance, word)| {
            distance <= word.len().div_ceil(3) && distance < word.len().max(given.len())
        })
        .min()
        .map_or_else(String::new, |(_, word)| format!("; did you mean `{}`?", word.escape_debug()))
}

/// [`suggestion`], or else all of `known`.
pub fn way_out<'a>(given: &str, known: impl Iterator<Item = &'a str> + Clone) -> String {
    let near = Some(suggestion(given, known.clone())).filter(|near| !near.is_empty());
    near.unwrap_or_else(|| format!("; use one of {}", known.collect::<Vec<_>>().join(", ")))
}
