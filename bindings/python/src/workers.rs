//! Calls of the Python functions that stand for the workers of a cluster.

use std::sync::OnceLock;

use polmat::Error;
use polmat::cluster::Handle;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::run::in_python;

/// What a function that stands for the workers has raised. That ends the operation.
#[derive(Default)]
pub struct Raised(OnceLock<PyErr>);

impl Raised {
    pub fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> polmat::Result<T> {
        in_python(call).map_err(|error| {
            self.0.get_or_init(|| error);
            Error::Cancelled
        })
    }

    /// The exception that an operation ends with.
    pub fn or(&self, py: Python, error: PyErr) -> PyErr {
        self.0.get().map_or(error, |raised| raised.clone_ref(py))
    }
}

pub fn objects(py: Python, handles: &[Handle]) -> Vec<Py<PyAny>> {
    handles
        .iter()
        .map(|handle| handle.downcast_ref::<Py<PyAny>>().expect("each handle is made here").clone_ref(py))
        .collect()
}

/// The contents of a list of `bytes`.
pub fn byte_strings(list: Bound<PyAny>) -> PyResult<Vec<Vec<u8>>> {
    list.cast::<PyList>()?.iter().map(|item| Ok(item.cast::<PyBytes>()?.as_bytes().to_vec())).collect()
}
