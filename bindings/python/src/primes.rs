//! The workers that take the primes of operations over Q, which `polmat.dask` connects.

use std::sync::Arc;

use polmat::Error;
use polmat::cluster::Handle;
use polmat::rational::{self, AnyMatrix, PrimeWorkers, QMatrix};
use pyo3::prelude::*;

use crate::cluster::{Raised, byte_strings, objects};
use crate::matrix::Matrix;
use crate::operations::Context;
use crate::run::exception;

#[pyfunction]
pub fn serve_primes(py: Python, context: &Context, task: &[u8], matrices: Vec<Py<Matrix>>) -> PyResult<Vec<u8>> {
    let over_q = |m: &Py<Matrix>| match &m.get().0 {
        AnyMatrix::Q(m) => Ok(m.clone()),
        _ => Err(exception(Error::InvalidArgument("a task about primes takes matrices over Q".into()))),
    };
    let matrices = matrices.iter().map(over_q).collect::<PyResult<_>>()?;
    context.call(py, |context| rational::serve_primes(context, task, matrices))
}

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
