//! The leader and the workers of a cluster, which `polmat.dask` connects.

use std::sync::Arc;

use polmat::cluster::{self, Blocks, Cutting, Handle, Leader, Part, Workers};
use polmat::front::{basis_options, nullspace_options, up_to};
use polmat::rational::{self, AnyMatrix};
use polmat::{Error, Method};
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyList};

use crate::matrix::Matrix;
use crate::operations::Context;
use crate::parcel::Parcel;
use crate::run::exception;
use crate::workers::{Raised, byte_strings, objects};

type Grid = Vec<Vec<Py<PyAny>>>;

fn part_of(object: &Bound<PyAny>) -> PyResult<Part> {
    if let Ok(matrix) = object.cast::<Matrix>() {
        matrix.get().prime("an operation on a cluster").cloned().map(Part::Matrix).map_err(exception)
    } else if let Ok(parcel) = object.cast::<Parcel>() {
        Ok(parcel.get().0.clone())
    } else if let Ok(list) = object.cast::<PyList>() {
        list.iter().map(|item| part_of(&item)).collect::<PyResult<_>>().map(Part::List)
    } else {
        Ok(Part::Answer(object.cast::<PyBytes>()?.as_bytes().to_vec()))
    }
}

fn object_of(py: Python, part: Part) -> PyResult<Bound<PyAny>> {
    match part {
        Part::Matrix(_) | Part::Values(_) => Parcel(part).into_bound_py_any(py),
        Part::List(parts) => {
            parts.into_iter().map(|part| object_of(py, part)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
        }
        Part::Answer(bytes) => PyBytes::new(py, &bytes).into_bound_py_any(py),
    }
}

#[pyfunction]
pub fn run_task<'py>(
    py: Python<'py>,
    context: &Context,
    task: &[u8],
    inputs: Vec<Bound<PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let inputs: Vec<Part> = inputs.iter().map(part_of).collect::<PyResult<_>>()?;
    object_of(py, context.call(py, |context| cluster::run(context, task, &inputs))?)
}

#[pyfunction]
pub fn serve_primes(py: Python, context: &Context, task: &[u8], matrices: Vec<Py<Matrix>>) -> PyResult<Vec<u8>> {
    let over_q = |m: &Py<Matrix>| match &m.get().0 {
        AnyMatrix::Q(m) => Ok(m.clone()),
        _ => Err(exception(Error::InvalidArgument("a task about primes takes matrices over Q".into()))),
    };
    let matrices = matrices.iter().map(over_q).collect::<PyResult<_>>()?;
    context.call(py, |context| rational::serve_primes(context, task, matrices))
}

/// Two Python functions that stand for the workers.
#[pyclass(frozen, module = "polmat._core")]
pub struct Cluster {
    submit: Py<PyAny>,
    fetch: Py<PyAny>,
    count: usize,
    task_size: Option<usize>,
    cutting: Cutting,
    raised: Raised,
}

fn grid(py: Python, blocks: &Blocks) -> Grid {
    blocks.iter().map(|row| objects(py, row)).collect()
}

impl Cluster {
    /// It empties the list of the rows of blocks, so that the workers can free them before it ends.
    fn lead<T: Send>(
        &self,
        context: &Context,
        rows: &Bound<PyList>,
        operation: impl FnOnce(Leader, Blocks) -> polmat::Result<T> + Send,
    ) -> PyResult<T> {
        let handles = |row: Vec<Py<PyAny>>| row.into_iter().map(|block| Arc::new(block) as Handle).collect();
        let (py, blocks) = (rows.py(), rows.extract::<Grid>()?.into_iter().map(handles).collect());
        rows.del_slice(0, rows.len())?;
        let result = context
            .call(py, |context| operation(Leader::new(context, self, self.task_size).cutting(self.cutting), blocks));
        result.map_err(|error| self.raised.or(py, error))
    }
}

impl Workers for Cluster {
    fn count(&self) -> usize {
        self.count
    }

    fn submit(&self, task: Vec<u8>, inputs: &[Handle], seat: Option<usize>) -> polmat::Result<Handle> {
        self.raised.call(|py| Ok(Arc::new(self.submit.call1(py, (task, objects(py, inputs), seat))?) as Handle))
    }

    fn fetch(&self, answers: &[Handle]) -> polmat::Result<Vec<Vec<u8>>> {
        self.raised.call(|py| byte_strings(self.fetch.bind(py).call1((objects(py, answers),))?))
    }
}

#[pymethods]
#[allow(clippy::too_many_arguments, reason = "the Python package passes each option")]
impl Cluster {
    #[new]
    fn new(
        submit: Py<PyAny>,
        fetch: Py<PyAny>,
        count: usize,
        task_size: Option<usize>,
        by_points: Option<bool>,
    ) -> Self {
        let cutting =
            by_points.map_or(Cutting::Fastest, |by_points| if by_points { Cutting::Points } else { Cutting::Tiles });
        Self { submit, fetch, count, task_size, cutting, raised: Raised::default() }
    }

    fn rank(&self, context: &Context, m: &Bound<PyList>) -> PyResult<usize> {
        self.lead(context, m, |leader, m| leader.rank(m))
    }

    fn nullspace(
        &self,
        py: Python,
        context: &Context,
        m: &Bound<PyList>,
        right: bool,
        shift: Option<Vec<i64>>,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<(Grid, Option<usize>, Vec<usize>)> {
        let options = nullspace_options(up_to(basis_options(shift, popov), max_degree), right, Method::Approximant);
        let kernel = self.lead(context, m, |leader, m| leader.nullspace(m, &options))?;
        Ok((grid(py, kernel.basis()), kernel.rank(), kernel.degrees().to_vec()))
    }

    fn approximant_basis(
        &self,
        py: Python,
        context: &Context,
        f: &Bound<PyList>,
        orders: Vec<usize>,
        shift: Option<Vec<i64>>,
        popov: bool,
        max_degree: Option<usize>,
    ) -> PyResult<Grid> {
        let options = up_to(basis_options(shift, popov), max_degree);
        self.lead(context, f, |leader, f| leader.approximant_basis(f, &orders, &options)).map(|basis| grid(py, &basis))
    }
}
