//! The sweep file.

use super::axis::Axis;
use super::grid::Seeds;
use super::plot::Plot;
use super::{Baseline, Sweep};
use serde::{Deserialize, Deserializer, de};
use slotmesh_proto::Protocols;
use slotmesh_sim::error::InputError;
use slotmesh_sim::scenario::Scenario;
use slotmesh_sim::scenario::source::Source;
use slotmesh_topology::name::printable;
use slotmesh_topology::text;
use std::fmt;
use std::path::{Path, PathBuf};
use toml::{Table, Value};

/// Any of these tells a sweep file from a scenario.
const OWN_KEYS: [&str; 5] = ["scenario", "vary", "seeds", "baselines", "plots"];

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    scenario: Option<Base>,
    vary: Table,
    seeds: Seeds,
    baselines: Vec<Baseline>,
    plots: Vec<Plot>,
}

enum Base {
    Path(PathBuf),
    Inline,
}

pub(super) fn open(path: &Path, protocols: &Protocols) -> Result<Sweep, InputError> {
    let plain = || Scenario::open_with(path, protocols).map(Sweep::new);
    if !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")) {
        return plain();
    }
    let source = Source { path: Some(path.to_owned()), text: text::read(path)? };
    let keys: Table = source.read()?;
    if !OWN_KEYS.iter().any(|&key| keys.contains_key(key)) {
        return plain();
    }
    let of_scenario = Scenario::default().to_json();
    if let Some(key) =
        keys.keys().find(|&key| key == "events" || key == "flows" || of_scenario.get(key).is_some())
    {
        let cause = format!("`{key}` is a scenario's key; in a sweep file write `scenario.{key}`");
        return Err(source.locate(&[key], cause));
    }

    let File { scenario, vary, seeds, baselines, plots } = source.read()?;
    let folder = path.parent().unwrap_or(Path::new(""));
    let scenario = match scenario {
        Some(Base::Path(path)) => Scenario::open_with(&folder.join(path), protocols)?,
        Some(Base::Inline) => {
            let mut scenario = source.parse_inner()?;
            scenario.topology.file = scenario.topology.file.map(|file| folder.join(file));
            scenario
        }
        None => Scenario::default(),
    };
    let scenario = scenario.with_protocols(protocols);
    let mut axes = Vec::new();
    gather(&source, &["vary"], &vary, &mut axes)?;
    axes.sort_by_key(|axis| axis.line);
    axes.iter_mut().for_each(|axis| axis.folder = folder.to_owned());
    Ok(Sweep { scenario, baselines, axes, seeds, plots, shard: None, source: Some(source) })
}

/// TOML makes nested tables of a dotted key, and leaves a quoted one whole. Both mean the same.
fn gather(
    source: &Source,
    path: &[&str],
    table: &Table,
    axes: &mut Vec<Axis>,
) -> Result<(), InputError> {
    for (part, value) in table {
        let path = [path, &[part]].concat();
        let key = path[1..].join(".");
        let refuse = |cause: &str| source.locate(&path, format!("`{}` {cause}", printable(&key)));
        match value {
            Value::Table(inner) => gather(source, &path, inner, axes)?,
            _ if axes.iter().any(|axis| axis.key == key) => {
                return Err(refuse("is varied twice; keep one list"));
            }
            Value::Array(values) => {
                let line = refuse("").line;
                axes.push(Axis { key, values: values.clone(), folder: PathBuf::new(), line });
            }
            _ => return Err(refuse("needs a list of values, such as [1, 2]")),
        }
    }
    Ok(())
}

/// By hand, because an untagged enum would not say what it takes.
impl<'de> Deserialize<'de> for Base {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct PathOrTable;

        impl<'de> de::Visitor<'de> for PathOrTable {
            type Value = Base;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a path or a table")
            }

            fn visit_str<E>(self, path: &str) -> Result<Base, E> {
                Ok(Base::Path(path.into()))
            }

            fn visit_map<A: de::MapAccess<'de>>(self, map: A) -> Result<Base, A::Error> {
                de::IgnoredAny.visit_map(map).map(|_| Base::Inline)
            }
        }

        deserializer.deserialize_any(PathOrTable)
    }
}
