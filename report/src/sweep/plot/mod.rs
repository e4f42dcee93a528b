//! Plots, as a sweep file asks for them.

mod draw;
mod figure;
mod label;
mod scale;
mod svg;

pub(super) use draw::first_line;
pub(super) use figure::Figure;

use serde::Deserialize;

/// One of a sweep file's `[[plots]]`.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct Plot {
    name: Option<String>,
    title: Option<String>,
    x: Option<String>,
    y: Columns,
    /// In the legend, one for each of `y`.
    labels: Vec<String>,
    /// Varied keys, and the one value of each that is drawn.
    only: toml::Table,
    statistic: Statistic,
    x_label: Option<String>,
    y_label: Option<String>,
    log_x: bool,
    log_y: bool,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(untagged, expecting = "give a column's name, or a list of them")]
enum Columns {
    One(String),
    Several(Vec<String>),
}

#[derive(Debug, Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "snake_case")]
enum Statistic {
    #[default]
    Mean,
    Median,
}

impl Default for Columns {
    fn default() -> Self {
        Self::Several(Vec::new())
    }
}

impl Plot {
    pub fn of(column: &str) -> Self {
        Self { y: Columns::One(column.into()), ..Self::default() }
    }

    fn columns(&self) -> &[String] {
        match &self.y {
            Columns::One(column) => std::slice::from_ref(column),
            Columns::Several(columns) => columns,
        }
    }
}
