//! Checkpoints, whose warnings are those of Python.

use std::path::PathBuf;

use pyo3::exceptions::PyRuntimeWarning;
use pyo3::prelude::*;

use crate::run::{exception, run};

#[pyclass(frozen, module = "polmat._core")]
pub struct Checkpoint(pub polmat::Checkpoint);

fn warn(message: &str) {
    Python::attach(|py| {
        let warned = py
            .import("warnings")
            .and_then(|module| module.call_method1("warn", (message, py.get_type::<PyRuntimeWarning>())));
        // A filter can make it an exception, but the operation goes on.
        warned.map_or_else(|error| error.write_unraisable(py, None), drop);
    });
}

#[pymethods]
impl Checkpoint {
    #[new]
    fn new(folder: PathBuf, every: Option<f64>) -> PyResult<Self> {
        Ok(Self(polmat::front::checkpoint(&folder, every).map_err(exception)?.on_warning(warn)))
    }

    /// Saves it and unlocks its folder, which cannot wait for the collector: a traceback keeps it alive.
    fn close(&self, py: Python) -> PyResult<()> {
        run(py, || polmat::front::close_checkpoint(&self.0))
    }

    fn remove(&self, py: Python) -> PyResult<()> {
        run(py, || self.0.remove())
    }
}
