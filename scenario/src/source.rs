//! The text of a scenario, kept so that errors can name their line.

use super::{FORMAT, Scenario, keys};
use slotmesh_topology::error::InputError;
use slotmesh_topology::name::printable;
use std::path::PathBuf;
use toml::de::{DeTable, DeValue};

/// A longer line is not quoted in an error.
const QUOTED_BYTES: usize = 100;

/// The text of a TOML file, and its path if it has one.
#[derive(Debug)]
pub struct Source {
    pub path: Option<PathBuf>,
    pub text: String,
}

impl Source {
    /// The scenario that is the whole file.
    pub fn parse(&self) -> Result<Scenario, InputError> {
        #[derive(serde::Deserialize)]
        struct Versioned {
            format: u32,
        }

        self.read().map_err(|error| match toml::from_str(&self.text) {
            Ok(Versioned { format }) if format > FORMAT => {
                let cause = format!("format {format} is newer than this slotmesh; upgrade it");
                self.locate(&["format"], cause)
            }
            _ => error,
        })
    }

    /// The scenario that is written out under the key `scenario`.
    pub fn parse_inner(&self) -> Result<Scenario, InputError> {
        #[derive(serde::Deserialize)]
        struct Outer {
            scenario: Scenario,
        }

        self.read().map(|Outer { scenario }| scenario)
    }

    /// Deserialises the text. An error quotes its line.
    pub fn read<T: serde::de::DeserializeOwned>(&self) -> Result<T, InputError> {
        toml::from_str(&self.text).map_err(|error| {
            let offset = error.span().map(|span| span.start);
            let cause = keys::explain(error.message());
            match offset.map(|offset| self.line_at(offset).1.trim()) {
                Some(line) if (1..=QUOTED_BYTES).contains(&line.len()) => {
                    self.error(offset, format!("{cause}\n    {}", printable(line)))
                }
                _ => self.error(offset, cause),
            }
        })
    }

    /// An error at the deepest part of `path` that the text has. A number picks from an array.
    pub fn locate(&self, path: &[&str], cause: String) -> InputError {
        let mut offset = None;
        if let Ok(table) = DeTable::parse(&self.text) {
            let root = DeValue::Table(table.into_inner());
            let mut value = &root;
            for &key in path {
                let by_place = || value.get(key.parse::<usize>().ok()?);
                let Some(inner) = value.get(key).or_else(by_place) else { break };
                offset = Some(inner.span().start);
                value = inner.get_ref();
            }
        }
        self.error(offset, cause)
    }

    fn error(&self, offset: Option<usize>, cause: String) -> InputError {
        let line = offset.map(|offset| self.line_at(offset).0);
        InputError::at(self.path.clone(), line, cause)
    }

    fn line_at(&self, offset: usize) -> (usize, &str) {
        let before = self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
        (before + 1, self.text.lines().nth(before).unwrap_or_default())
    }
}
