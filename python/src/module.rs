//! The classes and functions that Python sees.

use crate::agent::FINEST;
use crate::episode::{self, Reply, Request, Setting, Step};
use crate::worker::{InputError, RunError, Worker};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;
use slotmesh_proto::Resolution;
use slotmesh_report::output::export::Schedule;
use slotmesh_report::output::map_svg;
use slotmesh_sim::error::Error;
use slotmesh_sim::outcome::Outcome;
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::mpsc::{self, Sender};

type Observed<'py> = (Bound<'py, PyByteArray>, Vec<bool>, Vec<f64>, Vec<bool>);

/// A run in memory that goes on one cycle at a time. Call `observe` first, and after each `act`.
#[pyclass(module = "slotmesh._native")]
struct Episode {
    setting: Setting,
    choices: Option<Sender<Vec<u8>>>,
    worker: Worker<Reply>,
}

#[pymethods]
impl Episode {
    #[new]
    fn new(
        python: Python<'_>,
        arguments: Vec<OsString>,
        seed: Option<u64>,
        bits: Option<u32>,
    ) -> PyResult<Self> {
        let resolution = bits.map(|bits| Resolution::clamped(bits).min(FINEST));
        let (request, (choices, chosen)) =
            (Request { arguments, seed, resolution }, mpsc::channel());
        let worker = Worker::start(|replies| episode::play(request, chosen, replies))?;
        let Reply::Ready(setting) = worker.wait(python)? else { return Err(out_of_turn()) };
        Ok(Self { setting, choices: Some(choices), worker })
    }

    #[getter]
    fn names(&self) -> &[String] {
        &self.setting.names
    }

    #[getter]
    fn parts(&self) -> Vec<(&'static str, Vec<usize>)> {
        self.setting.shape.parts()
    }

    #[getter]
    fn seed(&self) -> u64 {
        self.setting.seed
    }

    #[getter]
    fn cycles(&self) -> u32 {
        self.setting.cycles
    }

    #[getter]
    fn notes(&self) -> &[String] {
        &self.setting.notes
    }

    #[getter]
    fn warnings(&self) -> &[String] {
        &self.setting.warnings
    }

    /// Starts a cycle. `choices` has a byte for each station and slot: 0, or a channel plus 1.
    fn act(&self, choices: &[u8]) -> PyResult<()> {
        let Setting { names, shape, .. } = &self.setting;
        if choices.len() != names.len() * shape.slots()
            || choices.iter().any(|&chosen| usize::from(chosen) > shape.channels)
        {
            return Err(InputError::new_err("these are no choices for this episode"));
        }
        let sent = self.choices.as_ref().and_then(|sender| sender.send(choices.to_vec()).ok());
        sent.ok_or_else(out_of_turn)
    }

    /// The observations as 32-bit floats, who is present, the rewards, and who has collided.
    fn observe<'py>(&self, python: Python<'py>) -> PyResult<Observed<'py>> {
        let Reply::Step(Step { observations, present, rewards, collides }) =
            self.worker.wait(python)?
        else {
            return Err(out_of_turn());
        };
        let numbers = PyByteArray::new_with(python, 4 * observations.len(), |bytes| {
            let places = bytes.as_chunks_mut().0.iter_mut();
            places.zip(&observations).for_each(|(place, number)| *place = number.to_ne_bytes());
            Ok(())
        })?;
        Ok((numbers, present, rewards, collides))
    }

    /// Ends it, and gives its `result.json` and `cycles.csv`.
    fn finish(&mut self, python: Python<'_>) -> PyResult<(Vec<u8>, Vec<u8>)> {
        self.choices = None;
        let Reply::Finished(outcome, log) = self.worker.wait(python)? else {
            return Err(out_of_turn());
        };
        let (mut result, mut history) = (Vec::new(), Vec::new());
        python.detach(|| outcome.write_json(&mut result).and(log.write_csv(&mut history)))?;
        Ok((result, history))
    }
}

fn out_of_turn() -> PyErr {
    RunError::new_err("the episode is not at that point; call reset()")
}

/// A `result.json` of any release as this one would write it.
#[pyfunction]
fn read_result(python: Python<'_>, path: PathBuf) -> PyResult<Vec<u8>> {
    let read = move |_: &_| {
        let (outcome, mut json) = (Outcome::open(&path)?, Vec::new());
        Schedule::new(&outcome).map_err(|error| error.in_file(&path))?;
        outcome.write_json(&mut json).map_err(Error::io("read the result"))?;
        Ok(json)
    };
    Worker::start(read)?.wait(python)
}

/// The map of such a result, as SVG.
#[pyfunction]
fn draw(python: Python<'_>, result: &[u8]) -> PyResult<String> {
    let result = result.to_vec();
    let draw = move |_: &_| match serde_json::from_slice(&result) {
        Ok(outcome) => Ok(map_svg(&outcome)),
        Err(error) => Err(Error::Failed(format!("not a slotmesh result: {error}"))),
    };
    Worker::start(draw)?.wait(python)
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("MOST_SLOTS", FINEST.slot_count())?;
    module.add_class::<Episode>()?;
    module.add_function(wrap_pyfunction!(read_result, module)?)?;
    module.add_function(wrap_pyfunction!(draw, module)?)
}
