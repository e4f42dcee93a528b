//! What can go wrong, split by whose fault it is.

use std::fmt;
use std::path::{Path, PathBuf};

/// Something the user gave cannot be used. The cause also names the way out.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub struct InputError {
    pub file: Option<PathBuf>,
    /// Counts from 1.
    pub line: Option<usize>,
    pub cause: String,
}

impl InputError {
    pub fn new(cause: impl Into<String>) -> Self {
        Self { file: None, line: None, cause: cause.into() }
    }

    pub fn at_line(line: usize, cause: impl Into<String>) -> Self {
        Self { line: Some(line), ..Self::new(cause) }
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

/// Why a run could not be carried out.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error("cannot {action}: {cause}")]
    Io { action: String, cause: std::io::Error },
    #[error("{0}")]
    Failed(String),
}

impl Error {
    /// For `map_err`. `action` completes "cannot ...".
    pub fn io(action: impl Into<String>) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { action: action.into(), cause }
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
