//! The operations that can take long.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat::front::operations::{self, Arguments, Output};
use polmat::front::{self, No, basis_options, up_to};
use polmat::io::AnyDocument;
use polmat::rational::{AnyMatrix, with_prime_workers};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::checkpoint::Checkpoint;
use crate::field::Base;
use crate::matrix::{Keys, Matrix, split};
use crate::numbers::Words;
use crate::primes::Delegate;
use crate::run::{Reporter, exception, run, watched};

#[pyclass(frozen, module = "polmat._core")]
pub struct Context {
    inner: polmat::Context,
    progress: Option<Py<PyAny>>,
    primes: Option<Arc<Delegate>>,
}

#[pyclass(frozen, module = "polmat._core")]
pub struct Prepared(polmat::Prepared);

#[pymethods]
impl Prepared {
    fn mul(&self, py: Python, other: &Matrix) -> PyResult<Matrix> {
        run(py, || self.0.mul(other.prime("a prepared product")?)).map(Matrix::of)
    }
}

/// The kind, the first index, the least and the greatest order, the greatest degree, and the spare conditions.
type Guessing = (Option<String>, i64, usize, Option<usize>, Option<usize>, Option<usize>);

fn guess_options(
    (kind, first, min_order, max_order, max_degree, spare): Guessing,
) -> polmat::Result<polmat::GuessOptions> {
    Ok(front::guess_options(kind.map(|name| name.parse()).transpose()?, first, min_order, max_order, max_degree, spare))
}

/// An output as the Python package takes it. A negative answer is a `ValueError`.
fn to_python(py: Python, output: Output) -> PyResult<Bound<PyAny>> {
    match output {
        Output::Matrix(matrix) => Matrix(matrix).into_bound_py_any(py),
        Output::Matrices(matrices) => matrices.into_iter().map(Matrix).collect::<Vec<_>>().into_bound_py_any(py),
        Output::Document(document) if document.infinite.is_some() => {
            let AnyDocument { matrix, rank, left_indices, right_indices, infinite, .. } = *document;
            (Matrix(matrix), rank, left_indices, right_indices, infinite).into_bound_py_any(py)
        }
        Output::Document(document) => split(*document).into_bound_py_any(py),
        Output::Rank(rank) => rank.into_bound_py_any(py),
        Output::Indices(indices) => indices.into_bound_py_any(py),
        Output::Verdict(Ok(())) => py.None().into_bound_py_any(py),
        Output::Verdict(Err(defect)) => Err(PyValueError::new_err(No::from(defect).0)),
        Output::No(no) => Err(PyValueError::new_err(no.0)),
    }
}

impl Context {
    pub fn call<T: Send>(
        &self,
        py: Python,
        operation: impl FnOnce(&polmat::Context) -> polmat::Result<T> + Send,
    ) -> PyResult<T> {
        let result = self.call_with_progress(py, operation);
        result.map_err(|error| self.primes.iter().fold(error, |error, primes| primes.raised.or(py, error)))
    }

    fn call_with_progress<T: Send>(
        &self,
        py: Python,
        operation: impl FnOnce(&polmat::Context) -> polmat::Result<T> + Send,
    ) -> PyResult<T> {
        let Some(report) = &self.progress else { return run(py, || operation(&self.inner)) };
        let done = Arc::new(AtomicU64::new(0));
        let reporter = Reporter { report: report.clone_ref(py), done: done.clone() };
        let context =
            self.inner.clone().on_progress(move |progress| done.store(progress.fraction().to_bits(), Relaxed));
        watched(py, Some(reporter), || operation(&context))
    }
}

#[pymethods]
#[allow(clippy::too_many_arguments, reason = "the Python package passes each option")]
impl Context {
    #[new]
    fn new(
        isa: Option<&str>,
        seed: u64,
        progress: Option<Py<PyAny>>,
        checkpoint: Option<&Checkpoint>,
        primes: Option<(Py<PyAny>, Py<PyAny>, usize)>,
    ) -> PyResult<Self> {
        // Python takes a microsecond to find that a variable is not set.
        let named = isa
            .filter(|isa| !isa.is_empty())
            .map_or_else(|| std::env::var("POLMAT_ISA").unwrap_or_default(), Into::into);
        let (inner, primes) = (front::context(&named, seed).map_err(exception)?, primes.map(Delegate::new));
        let inner = primes.iter().fold(inner, |inner, primes| with_prime_workers(inner, primes.clone()));
        Ok(Self {
            inner: checkpoint.into_iter().fold(inner, |inner, checkpoint| inner.with_checkpoint(&checkpoint.0)),
            progress,
            primes,
        })
    }

    fn isa(&self) -> &'static str {
        self.inner.isa().name()
    }

    fn random(
        &self,
        py: Python,
        base: Base,
        rows: usize,
        cols: usize,
        degree: usize,
        rank: Option<usize>,
    ) -> PyResult<Matrix> {
        self.call(py, |context| base.field()?.random(context, [rows, cols], degree, rank)).map(Matrix::of)
    }

    /// Runs the operation of this name in the table. A refusal of its operands calls it by `label`, or else by that name.
    #[pyo3(signature = (
        name, *operands, label = None, shift = None, popov = false, max_degree = None, method = "auto", right = false,
        weak = false, order = 0, orders = None, points = None, start = 0, stop = None, claims = None,
        guess = None,
    ))]
    fn run<'py>(
        &self,
        name: &str,
        operands: &Bound<'py, PyTuple>,
        label: Option<&str>,
        shift: Option<Vec<i64>>,
        popov: bool,
        max_degree: Option<usize>,
        method: &str,
        right: bool,
        weak: bool,
        order: usize,
        orders: Option<Vec<usize>>,
        points: Option<Vec<Words>>,
        start: usize,
        stop: Option<usize>,
        claims: Option<Keys>,
        guess: Option<Guessing>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, operation) = (operands.py(), operations::named(name).map_err(exception)?);
        let operands: Vec<Bound<Matrix>> = operands.extract()?;
        let claims = claims
            .zip(operands.last())
            .map(|(keys, basis)| basis.get().document(keys))
            .transpose()
            .map_err(exception)?;
        let points =
            points.iter().flatten().map(Words::natural).collect::<polmat::Result<Vec<_>>>().map_err(exception)?;
        let guess = guess.map(guess_options).transpose().map_err(exception)?;
        let arguments = Arguments {
            basis: up_to(basis_options(shift, popov), max_degree),
            method: method.parse().map_err(exception)?,
            right,
            weak,
            order,
            orders: orders.as_deref().unwrap_or_default(),
            points: &points,
            start,
            end: stop,
            claims: claims.as_ref(),
            guess: guess.as_ref(),
        };
        let matrices: Vec<&AnyMatrix> = operands.iter().map(|operand| &operand.get().0).collect();
        to_python(py, self.call(py, |context| operation.run(label.unwrap_or(name), context, &matrices, &arguments))?)
    }

    fn prepare(&self, py: Python, m: &Matrix, right: bool, size: usize, degree: usize) -> PyResult<Prepared> {
        run(py, || front::prepare(&self.inner, m.prime("prepare")?, right, size, degree)).map(Prepared)
    }
}
