//! The workers that take the primes of operations over Q, which `polmat.dask` connects.

use std::sync::Arc;

use polmat::cluster::Handle;
use polmat::rational::{PrimeWorkers, QMatrix};
use pyo3::prelude::*;

use crate::matrix::Matrix;
use crate::workers::{Raised, byte_strings, objects};

/// Two Python functions that stand for the workers, and their number.
pub struct Delegate {
    place: Py<PyAny>,
    run: Py<PyAny>,
    count: usize,
    pub raised: Raised,
}

impl Delegate {
    pub fn new((place, run, count): (Py<PyAny>, Py<PyAny>, usize)) -> Arc<Self> {
        Arc::new(Self { place, run, count, raised: Raised::default() })
    }
}

impl PrimeWorkers for Delegate {
    fn count(&self) -> usize {
        self.count
    }

    fn place(&self, matrices: Vec<QMatrix>) -> polmat::Result<Handle> {
        let matrices: Vec<Matrix> = matrices.into_iter().map(Matrix::of).collect();
        self.raised.call(|py| Ok(Arc::new(self.place.call1(py, (matrices,))?) as Handle))
    }

    fn run(&self, tasks: Vec<Vec<u8>>, matrices: &Handle) -> polmat::Result<Vec<Vec<u8>>> {
        self.raised
            .call(|py| byte_strings(self.run.bind(py).call1((tasks, &objects(py, std::slice::from_ref(matrices))[0]))?))
    }
}
