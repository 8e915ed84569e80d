//! The operations that can take long.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat::front::{self, No, basis_options, nullspace_options, up_to};
use polmat::{Field, Method, PolyMatrix, RationalMatrix};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::matrix::{Keys, Matrix, split};
use crate::run::{Reporter, exception, run, watched};

type Shift = Option<Vec<i64>>;

#[pyclass(frozen, module = "polmat._core")]
pub struct Context {
    inner: polmat::Context,
    progress: Option<Py<PyAny>>,
}

#[pyclass(frozen, module = "polmat._core")]
pub struct Prepared(polmat::Prepared);

#[pymethods]
impl Prepared {
    fn mul(&self, py: Python, other: &Matrix) -> PyResult<Matrix> {
        run(py, || self.0.mul(&other.0)).map(Matrix)
    }
}

/// An answer, where no is a `ValueError`.
fn answered<T>(answer: Result<T, impl Into<No>>) -> PyResult<T> {
    answer.map_err(|no| PyValueError::new_err(no.into().0))
}

fn fraction(x: RationalMatrix) -> (Matrix, Keys) {
    split(x.into())
}

impl Context {
    pub fn call<T: Send>(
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

    fn matrix(
        &self,
        py: Python,
        operation: impl FnOnce(&polmat::Context) -> polmat::Result<PolyMatrix> + Send,
    ) -> PyResult<Matrix> {
        self.call(py, operation).map(Matrix)
    }
}

#[pymethods]
#[allow(clippy::too_many_arguments, reason = "the Python package passes each option")]
impl Context {
    #[new]
    fn new(isa: Option<&str>, seed: u64, progress: Option<Py<PyAny>>) -> PyResult<Self> {
        // Python takes a microsecond to find that a variable is not set. With the GIL held, it sets none meanwhile.
        let named = isa
            .filter(|isa| !isa.is_empty())
            .map_or_else(|| std::env::var("POLMAT_ISA").unwrap_or_default(), Into::into);
        Ok(Self { inner: front::context(&named, seed).map_err(exception)?, progress })
    }

    fn isa(&self) -> &'static str {
        self.inner.isa().name()
    }

    fn random(
        &self,
        py: Python,
        modulus: u64,
        rows: usize,
        cols: usize,
        degree: usize,
        rank: Option<usize>,
    ) -> PyResult<Matrix> {
        self.matrix(py, |context| front::random(context, Field::new(modulus)?, [rows, cols], degree, rank))
    }

    fn rank(&self, py: Python, m: &Matrix) -> PyResult<usize> {
        self.call(py, |context| context.rank(&m.0))
    }

    fn nullspace(
        &self,
        py: Python,
        m: &Matrix,
        method: &str,
        right: bool,
        shift: Shift,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<(Matrix, Keys)> {
        let method = method.parse().map_err(exception)?;
        let options = nullspace_options(basis_options(shift, popov), right, method, max_degree);
        self.call(py, |context| context.nullspace(&m.0, &options)).map(|kernel| split(kernel.into()))
    }

    fn verify_nullspace(
        &self,
        py: Python,
        m: &Matrix,
        basis: (PyRef<Matrix>, Keys),
        right: bool,
        shift: Shift,
        popov: bool,
    ) -> PyResult<()> {
        let (options, (basis, keys)) =
            (nullspace_options(basis_options(shift, popov), right, Method::Auto, None), (&*basis.0, basis.1));
        self.call(py, |context| basis.document(keys)?.verify_nullspace(context, &m.0, &options)).and_then(answered)
    }

    fn mul(&self, py: Python, a: &Matrix, b: &Matrix, start: usize, stop: Option<usize>) -> PyResult<Matrix> {
        self.matrix(py, |context| context.mul_range(&a.0, &b.0, start..stop.unwrap_or(usize::MAX)))
    }

    fn prepare(&self, py: Python, m: &Matrix, right: bool, size: usize, degree: usize) -> PyResult<Prepared> {
        run(py, || front::prepare(&self.inner, &m.0, right, size, degree)).map(Prepared)
    }

    fn expand(&self, py: Python, a: &Matrix, b: Option<&Matrix>, order: usize) -> PyResult<Matrix> {
        self.matrix(py, |context| front::expand(context, &a.0, b.map(|b| &b.0), order))
    }

    fn taylor_shift(&self, py: Python, m: &Matrix, point: u64) -> PyResult<Matrix> {
        self.matrix(py, |context| context.taylor_shift(&m.0, point))
    }

    fn approximant_basis(
        &self,
        py: Python,
        f: &Matrix,
        orders: Vec<usize>,
        shift: Shift,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<Matrix> {
        let options = up_to(basis_options(shift, popov), max_degree);
        self.matrix(py, |context| context.approximant_basis(&f.0, &orders, &options))
    }

    fn verify_approximant_basis(
        &self,
        py: Python,
        f: &Matrix,
        basis: &Matrix,
        orders: Vec<usize>,
        shift: Shift,
        popov: bool,
    ) -> PyResult<()> {
        self.call(py, |context| context.verify_approximant_basis(&f.0, &orders, &basis.0, &basis_options(shift, popov)))
            .and_then(answered)
    }

    fn interpolant_basis(
        &self,
        py: Python,
        f: &Matrix,
        points: Vec<u64>,
        shift: Shift,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<Matrix> {
        let options = up_to(basis_options(shift, popov), max_degree);
        self.matrix(py, |context| context.interpolant_basis(&f.0, &points, &options))
    }

    fn relation_basis(
        &self,
        py: Python,
        f: &Matrix,
        modulus: &Matrix,
        shift: Shift,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<Matrix> {
        let options = up_to(basis_options(shift, popov), max_degree);
        self.matrix(py, |context| context.relation_basis(&f.0, &modulus.0, &options))
    }

    fn verify_relation_basis(
        &self,
        py: Python,
        f: &Matrix,
        modulus: &Matrix,
        basis: &Matrix,
        shift: Shift,
        popov: bool,
    ) -> PyResult<()> {
        let options = basis_options(shift, popov);
        self.call(py, |context| context.verify_relation_basis(&f.0, &modulus.0, &basis.0, &options)).and_then(answered)
    }

    fn charpoly(&self, py: Python, a: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.charpoly(&a.0))
    }

    fn det(&self, py: Python, a: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.det(&a.0))
    }

    fn solve(&self, py: Python, a: &Matrix, b: &Matrix, right: bool) -> PyResult<(Matrix, Keys)> {
        self.call(py, |context| front::solve(context, &a.0, &b.0, right)).and_then(answered).map(fraction)
    }

    fn inverse(&self, py: Python, a: &Matrix) -> PyResult<(Matrix, Keys)> {
        self.call(py, |context| context.inverse(&a.0)).map(fraction)
    }

    fn div_rem(&self, py: Python, a: &Matrix, b: &Matrix) -> PyResult<(Matrix, Matrix)> {
        self.call(py, |context| context.div_rem(&a.0, &b.0))
            .map(|(quotient, remainder)| (Matrix(quotient), Matrix(remainder)))
    }

    fn popov(&self, py: Python, m: &Matrix, shift: Shift, weak: bool) -> PyResult<Matrix> {
        self.matrix(py, |context| front::popov(context, &m.0, shift.as_deref(), weak))
    }

    fn hermite(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.hermite(&m.0))
    }

    fn smith(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.smith(&m.0))
    }

    fn smith_decomposition(&self, py: Python, m: &Matrix) -> PyResult<(Matrix, Matrix, Matrix)> {
        let smith = self.call(py, |context| context.smith_decomposition(&m.0))?;
        Ok([smith.form(), smith.u(), smith.v()].map(|part| Matrix(part.clone())).into())
    }

    fn row_basis(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.row_basis(&m.0))
    }

    fn transformation(&self, py: Python, m: &Matrix, basis: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.transformation(&m.0, &basis.0))
    }

    fn rank_profile(&self, py: Python, m: &Matrix, columns: bool) -> PyResult<Vec<usize>> {
        self.call(py, |context| front::rank_profile(context, &m.0, columns))
    }

    fn reconstruct_fraction(&self, py: Python, series: &Matrix, order: usize) -> PyResult<(Matrix, Matrix)> {
        let found = self.call(py, |context| front::reconstruct(context, &series.0, order)).and_then(answered)?;
        Ok((Matrix(found.denominator().clone()), Matrix(found.numerator().clone())))
    }

    fn minimal_generator(&self, py: Python, sequence: &Matrix, terms: usize) -> PyResult<Matrix> {
        self.matrix(py, |context| context.minimal_generator(&sequence.0, terms))
    }
}
