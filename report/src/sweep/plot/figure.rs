//! Finds the columns and keys that a plot names, and so its lines.

use super::Plot;
use crate::sweep::Sweep;
use crate::sweep::table::Table;
use slotmesh_sim::error::{InputError, suggestion, way_out};
use slotmesh_topology::name::printable;
use std::collections::BTreeMap;

/// More cannot be told apart.
const MOST_LINES: usize = 16;
/// What a sweep that asks for no plot gets.
const USUAL: [&str; 3] = ["throughput", "converged_at", "convergence_percentage"];
const WITH_FLOWS: [&str; 2] = ["data_delivery_ratio", "data_delay_mean"];

/// A plot whose names have been found in the table.
#[derive(Debug)]
pub(in crate::sweep) struct Figure {
    pub file: String,
    pub(super) plot: Plot,
    pub(super) axis: usize,
    /// The label of each line, its column, and its points of the grid.
    pub(super) lines: Vec<(String, usize, Vec<usize>)>,
}

impl Figure {
    pub fn all(
        sweep: &Sweep,
        table: &Table,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Self>, InputError> {
        if sweep.plots.is_empty() {
            let flows = !sweep.scenario.flows.is_empty()
                || sweep.axes.iter().any(|it| it.key.starts_with("flows"));
            let usual = USUAL
                .iter()
                .chain(WITH_FLOWS.iter().filter(|_| flows))
                .map(|column| Self::new(Plot::of(column), table));
            return usual.collect::<Result<_, _>>().or_else(|cause| {
                notes.push(format!("no plots, as {cause}"));
                Ok(Vec::new())
            });
        }
        let mut figures: Vec<Self> = Vec::new();
        for (place, plot) in sweep.plots.iter().enumerate() {
            let refuse = |cause: String| {
                sweep.locate(&["plots", &place.to_string()], InputError::new(printable(&cause)))
            };
            let figure = Self::new(plot.clone(), table).map_err(refuse)?;
            if figures.iter().any(|other| other.file == figure.file) {
                return Err(refuse(format!("two plots are called {}; set `name`", figure.file)));
            }
            figures.push(figure);
        }
        Ok(figures)
    }

    fn new(plot: Plot, table: &Table) -> Result<Self, String> {
        let (grid, names) = (&table.grid, plot.columns());
        let first = names.first().ok_or("a plot needs `y`, the column to draw")?;
        let columns: Vec<_> = names.iter().map(|y| column(table, y)).collect::<Result<_, _>>()?;
        if !plot.labels.is_empty() && plot.labels.len() != names.len() {
            return Err("`labels` needs one label for each column of `y`".into());
        }
        let name = plot.name.as_ref().unwrap_or(first);
        let plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
        if !(1..=100).contains(&name.len()) || !name.chars().all(plain) || name.starts_with('.') {
            return Err(format!("`{name}` cannot name a plot; use letters, digits, - and _"));
        }

        let mut fixed = BTreeMap::new();
        fix(table, "", &plot.only, &mut fixed)?;
        let free = |at: &usize| !fixed.contains_key(at);
        let varies = |at: &usize| grid.axes[*at].values.len() > 1;
        let best = |at: &usize| (!varies(at), grid.axes[*at].numbers().is_none());
        let axis = match &plot.x {
            Some(key) => axis(table, key)?,
            None => (0..grid.axes.len()).filter(free).min_by_key(best).ok_or("no key is varied")?,
        };
        let positive = |values: Vec<f64>| values.iter().all(|&value| value > 0.0);
        if plot.log_x && !grid.axes[axis].numbers().is_some_and(positive) {
            return Err("`log_x` needs numbers above 0".into());
        }

        let others: Vec<_> =
            (0..grid.axes.len()).filter(free).filter(varies).filter(|&at| at != axis).collect();
        let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
        for point in 0..grid.points() {
            if fixed.iter().all(|(&at, &value)| grid.choice(point, at) == value) {
                let choices = others.iter().map(|&at| grid.choice(point, at)).collect();
                groups.entry(choices).or_default().push(point);
            }
        }
        if groups.len() * columns.len() > MOST_LINES {
            return Err(format!("a plot takes {MOST_LINES} lines at most; pick some with `only`"));
        }
        let mut lines = Vec::new();
        for (at, &column) in columns.iter().enumerate() {
            for (choices, points) in &groups {
                let own = plot.labels.get(at).or(names.get(at).filter(|_| names.len() > 1));
                let values = others.iter().zip(choices).map(|(&other, &choice)| {
                    format!("{} = {}", short(&grid.axes[other].key), grid.axes[other].label(choice))
                });
                let label: Vec<String> = own.cloned().into_iter().chain(values).collect();
                lines.push((label.join(", "), column, points.clone()));
            }
        }
        Ok(Self { file: format!("{}.svg", name.trim_end_matches(".svg")), axis, lines, plot })
    }
}

fn column(table: &Table, name: &str) -> Result<usize, String> {
    let numeric = table.columns.iter().filter(|(_, numeric)| *numeric).map(|(name, _)| &**name);
    table.column(name).filter(|&at| table.columns[at].1).ok_or_else(|| {
        format!("there is no column of numbers called `{name}`{}", way_out(name, numeric))
    })
}

fn axis(table: &Table, key: &str) -> Result<usize, String> {
    let keys = || table.grid.axes.iter().map(|axis| &*axis.key);
    let unknown = || format!("`{key}` is not a varied key{}", suggestion(key, keys()));
    keys().position(|varied| varied == key).ok_or_else(unknown)
}

/// Notes for each key of `only` its axis and the place of its value there.
fn fix(
    table: &Table,
    prefix: &str,
    only: &toml::Table,
    fixed: &mut BTreeMap<usize, usize>,
) -> Result<(), String> {
    for (part, value) in only {
        let key = format!("{prefix}{part}");
        match (axis(table, &key), value.as_table()) {
            (Ok(at), _) => {
                let place = table.grid.axes[at].position(value);
                fixed.insert(at, place.ok_or_else(|| format!("`{key}` is never {value}"))?);
            }
            (Err(_), Some(inner)) => fix(table, &format!("{key}."), inner, fixed)?,
            (Err(cause), None) => return Err(cause),
        }
    }
    Ok(())
}

/// The part of a key that says most: `gamma` of `protocol.gamma`, `protocol` of `protocol.name`.
fn short(key: &str) -> &str {
    key.trim_end_matches(".name").rsplit('.').next().unwrap_or(key)
}
