//! The operations that can take long.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use polmat::front::{self, No, any, basis_options, nullspace_options, up_to};
use polmat::rational::AnyMatrix;
use polmat::{Field, Method};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::checkpoint::Checkpoint;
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
        run(py, || self.0.mul(other.prime("a prepared product")?)).map(Matrix::of)
    }
}

/// An answer, where no is a `ValueError`.
fn answered<T>(answer: Result<T, impl Into<No>>) -> PyResult<T> {
    answer.map_err(|no| PyValueError::new_err(no.into().0))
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

    fn matrix<M: Into<AnyMatrix> + Send>(
        &self,
        py: Python,
        operation: impl FnOnce(&polmat::Context) -> polmat::Result<M> + Send,
    ) -> PyResult<Matrix> {
        self.call(py, operation).map(Matrix::of)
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
    ) -> PyResult<Self> {
        // Python takes a microsecond to find that a variable is not set.
        let named = isa
            .filter(|isa| !isa.is_empty())
            .map_or_else(|| std::env::var("POLMAT_ISA").unwrap_or_default(), Into::into);
        let inner = front::context(&named, seed).map_err(exception)?;
        Ok(Self {
            inner: checkpoint.into_iter().fold(inner, |inner, checkpoint| inner.with_checkpoint(&checkpoint.0)),
            progress,
        })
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
        self.call(py, |context| m.0.rank(context))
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
        self.call(py, |context| m.0.nullspace(context, &options)).map(split)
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
        self.call(py, |context| any::verify_nullspace(context, &m.0, &basis.document(keys)?, &options))
            .and_then(answered)
    }

    fn mul(&self, py: Python, a: &Matrix, b: &Matrix, start: usize, stop: Option<usize>) -> PyResult<Matrix> {
        self.matrix(py, |context| any::mul(context, &a.0, &b.0, start..stop.unwrap_or(usize::MAX)))
    }

    fn prepare(&self, py: Python, m: &Matrix, right: bool, size: usize, degree: usize) -> PyResult<Prepared> {
        run(py, || front::prepare(&self.inner, m.prime("prepare")?, right, size, degree)).map(Prepared)
    }

    fn expand(&self, py: Python, a: &Matrix, b: Option<&Matrix>, order: usize) -> PyResult<Matrix> {
        self.matrix(py, |context| {
            front::expand(context, a.prime("expand")?, b.map(|b| b.prime("expand")).transpose()?, order)
        })
    }

    fn taylor_shift(&self, py: Python, m: &Matrix, point: u64) -> PyResult<Matrix> {
        self.matrix(py, |context| context.taylor_shift(m.prime("taylor_shift")?, point))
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
        self.matrix(py, |context| any::approximant(context, &f.0, &orders, &options))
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
        self.call(py, |context| {
            any::verify_approximant(context, &f.0, &orders, &basis.0.clone().into(), &basis_options(shift, popov))
        })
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
        self.matrix(py, |context| context.interpolant_basis(f.prime("interpolant_basis")?, &points, &options))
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
        self.matrix(py, |context| {
            context.relation_basis(f.prime("relation_basis")?, modulus.prime("relation_basis")?, &options)
        })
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
        self.call(py, |context| {
            context.verify_relation_basis(
                f.prime("verify_relation_basis")?,
                modulus.prime("verify_relation_basis")?,
                basis.prime("verify_relation_basis")?,
                &options,
            )
        })
        .and_then(answered)
    }

    fn charpoly(&self, py: Python, a: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| any::charpoly(context, &a.0))
    }

    fn det(&self, py: Python, a: &Matrix) -> PyResult<(Matrix, Keys)> {
        self.call(py, |context| any::det(context, &a.0)).map(split)
    }

    fn solve(&self, py: Python, a: &Matrix, b: &Matrix, right: bool) -> PyResult<(Matrix, Keys)> {
        self.call(py, |context| any::solve(context, &a.0, &b.0, right)).and_then(answered).map(split)
    }

    fn inverse(&self, py: Python, a: &Matrix) -> PyResult<(Matrix, Keys)> {
        self.call(py, |context| a.0.inverse(context)).map(split)
    }

    fn div_rem(&self, py: Python, a: &Matrix, b: &Matrix) -> PyResult<(Matrix, Matrix)> {
        self.call(py, |context| context.div_rem(a.prime("divmod")?, b.prime("divmod")?))
            .map(|(quotient, remainder)| (Matrix::of(quotient), Matrix::of(remainder)))
    }

    fn popov(&self, py: Python, m: &Matrix, shift: Shift, weak: bool) -> PyResult<Matrix> {
        self.matrix(py, |context| any::popov(context, &m.0, shift.as_deref(), weak))
    }

    fn hermite(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| any::hermite(context, &m.0))
    }

    fn smith(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| any::smith(context, &m.0))
    }

    fn smith_decomposition(&self, py: Python, m: &Matrix) -> PyResult<(Matrix, Matrix, Matrix)> {
        let smith = self.call(py, |context| context.smith_decomposition(m.prime("smith_decomposition")?))?;
        Ok([smith.form(), smith.u(), smith.v()].map(|part| Matrix::of(part.clone())).into())
    }

    fn row_basis(&self, py: Python, m: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.row_basis(m.prime("row_basis")?))
    }

    fn transformation(&self, py: Python, m: &Matrix, basis: &Matrix) -> PyResult<Matrix> {
        self.matrix(py, |context| context.transformation(m.prime("transformation")?, basis.prime("transformation")?))
    }

    fn rank_profile(&self, py: Python, m: &Matrix, columns: bool) -> PyResult<Vec<usize>> {
        self.call(py, |context| any::rank_profile(context, &m.0, columns))
    }

    fn reconstruct_fraction(&self, py: Python, series: &Matrix, order: usize) -> PyResult<(Matrix, Matrix)> {
        let found = self
            .call(py, |context| front::reconstruct(context, series.prime("reconstruct_fraction")?, order))
            .and_then(answered)?;
        Ok((Matrix::of(found.denominator().clone()), Matrix::of(found.numerator().clone())))
    }

    fn minimal_generator(&self, py: Python, sequence: &Matrix, terms: usize) -> PyResult<Matrix> {
        self.matrix(py, |context| context.minimal_generator(sequence.prime("minimal_generator")?, terms))
    }
}
