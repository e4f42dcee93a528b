//! One run, as the cells of a row.

use super::Baseline;
use serde_json::{Value, json};
use slotmesh_proto::Protocol;
use slotmesh_sim::engine::Sim;
use slotmesh_sim::error::Error;
use slotmesh_sim::graph::Graph;
use slotmesh_sim::outcome::Outcome;
use slotmesh_sim::plan::Plan;
use slotmesh_sim::record::CycleRecord;
use slotmesh_sim::session::{self, Controls, Observer, RunState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

/// The columns that come first. The result's other figures follow by name.
const LEADING: [&str; 10] = [
    "seed",
    "station_count",
    "link_count",
    "cycles",
    "converged",
    "converged_at",
    "convergence_time",
    "convergence_percentage",
    "colliding",
    "throughput",
];

/// Numbers, text, and null where a run has no such figure.
pub(super) type Row = Vec<Value>;

/// Keeps what the last cycle leaves, and ends the run when the sweep is stopped.
struct LastCycle<'a> {
    stop: &'a AtomicBool,
    last: Option<(Arc<Graph>, CycleRecord)>,
}

impl Observer for LastCycle<'_> {
    fn cycle(&mut self, run_state: &RunState<'_>) -> Result<(), Error> {
        self.last = Some((run_state.judge().graph().clone(), *run_state.record()));
        match self.stop.load(Ordering::Relaxed) {
            true => Err(Error::Failed("stopped".into())),
            false => Ok(()),
        }
    }
}

/// The name of each column, and whether it holds numbers.
pub(super) fn columns(baselines: &[Baseline]) -> Vec<(String, bool)> {
    let own = figures(Outcome::default(), &CycleRecord::default()).into_iter();
    let central = baselines.iter().flat_map(|baseline| baseline.columns());
    let own = own.map(|(name, value)| (name, !value.is_string()));
    own.chain(central.map(|&name| (name.to_owned(), true))).collect()
}

/// The row of a seed that draws no station. It has nothing to measure.
pub(super) fn of_empty_network(seed: u64, baselines: &[Baseline]) -> Row {
    let cell = |(name, _): (String, bool)| match &*name {
        "seed" => seed.into(),
        "station_count" | "link_count" => 0.into(),
        _ => Value::Null,
    };
    columns(baselines).into_iter().map(cell).collect()
}

/// None if `stop` was set before the run was over.
pub(super) fn measure(
    plan: Plan,
    baselines: &[Baseline],
    stop: &AtomicBool,
) -> Result<Option<Row>, Error> {
    let mut observer = LastCycle { stop, last: None };
    let finished =
        session::run(plan, &mut Sim::default(), Controls::default(), &mut [&mut observer])?;
    let Some((graph, record)) = observer.last.filter(|_| !stop.load(Ordering::Relaxed)) else {
        return Ok(None);
    };
    finished.failure.map_or(Ok(()), Err)?;
    let mut row: Row = figures(finished.outcome, &record).into_iter().map(|cell| cell.1).collect();
    for baseline in baselines {
        let values = baseline.measure(&finished.scenario, &graph);
        row.extend(values.into_iter().take(baseline.columns().len()).map(Value::from));
    }
    Ok(Some(row))
}

/// Every scalar of the result, so that a new one needs no line here, and a digest of its lists.
fn figures(mut outcome: Outcome, last: &CycleRecord) -> Vec<(String, Value)> {
    (outcome.stations, outcome.collisions, outcome.absent) = Default::default();
    (outcome.radio, outcome.spoilt) = Default::default();
    let changes = std::mem::take(&mut outcome.changes);
    let recoveries: Vec<u32> = changes.iter().filter_map(|c| c.cycles_to_recover).collect();
    let mean = |sum: f64, count: usize| (count > 0).then(|| sum / count as f64);
    let derived = json!({
        "converged": u8::from(outcome.converged_at.is_some()),
        "throughput_lower_bound": outcome.throughput_bounds[0],
        "throughput_upper_bound": outcome.throughput_bounds[1],
        "min_resolution": last.min_resolution,
        "mean_resolution": last.mean_resolution,
        "max_resolution": last.max_resolution,
        "recovery": {
            "changes": changes.len(),
            "never": changes.len() - recoveries.len(),
            "mean_cycles": mean(recoveries.iter().copied().map(f64::from).sum(), recoveries.len()),
            "max_cycles": recoveries.iter().max(),
            "mean_moved": mean(changes.iter().map(|c| c.moved as f64).sum(), changes.len()),
        },
    });
    let mut cells = Vec::new();
    let data = outcome.data.take();
    flatten("data", json!(data.unwrap_or_default()), &mut cells);
    cells.iter_mut().filter(|_| data.is_none()).for_each(|(_, value)| *value = Value::Null);
    flatten("", json!(outcome), &mut cells);
    flatten("", derived, &mut cells);
    cells.retain(|(name, _)| name != "format");
    if outcome.protocol == Protocol::Csma {
        // It has no slots to measure.
        let of_slots =
            |(name, _): &&mut (String, _)| matches!(&**name, "throughput" | "mean_throughput");
        cells.iter_mut().filter(of_slots).for_each(|(_, value)| *value = Value::Null);
    }
    let rank = |name: &str| LEADING.iter().position(|&first| first == name).unwrap_or(usize::MAX);
    cells.sort_by(|(a, _), (b, _)| (rank(a), a).cmp(&(rank(b), b)));
    cells
}

fn flatten(name: &str, value: Value, cells: &mut Vec<(String, Value)>) {
    match value {
        Value::Object(fields) => {
            for (field, value) in fields {
                flatten(format!("{name}_{field}").trim_start_matches('_'), value, cells);
            }
        }
        Value::Array(_) => {}
        Value::Bool(yes) => cells.push((name.to_owned(), u8::from(yes).into())),
        scalar => cells.push((name.to_owned(), scalar)),
    }
}
