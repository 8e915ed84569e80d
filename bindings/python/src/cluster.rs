//! The leader and the workers of a cluster, which `polmat.dask` connects.

use std::sync::{Arc, OnceLock};

use polmat::cluster::{self, Blocks, Handle, Leader, Workers};
use polmat::front::{basis_options, nullspace_options, up_to};
use polmat::{Error, Method, PolyMatrix};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::matrix::Matrix;
use crate::operations::Context;
use crate::run::{exception, in_python, run};

type Grid = Vec<Vec<Py<PyAny>>>;

const NAME: &str = "an operation on a cluster";

#[pyfunction]
pub fn run_task(py: Python, context: &Context, task: &[u8], inputs: Vec<Py<Matrix>>) -> PyResult<Matrix> {
    let inputs: Vec<PolyMatrix> =
        inputs.iter().map(|m| m.get().prime(NAME).cloned()).collect::<Result<_, _>>().map_err(exception)?;
    context.call(py, |context| cluster::run(context, task, &inputs)).map(Matrix::of)
}

#[pyfunction]
pub fn answer_question(py: Python, question: &[u8], m: &Matrix) -> PyResult<Vec<u8>> {
    run(py, || cluster::answer(question, m.prime(NAME)?))
}

/// Two Python functions that stand for the workers.
#[pyclass(frozen, module = "polmat._core")]
pub struct Cluster {
    submit: Py<PyAny>,
    ask: Py<PyAny>,
    count: usize,
    task_size: Option<usize>,
    /// What one of them has raised. That ends the operation.
    raised: OnceLock<PyErr>,
}

fn objects(py: Python, handles: &[Handle]) -> Vec<Py<PyAny>> {
    handles
        .iter()
        .map(|handle| handle.downcast_ref::<Py<PyAny>>().expect("each handle is made here").clone_ref(py))
        .collect()
}

fn grid(py: Python, blocks: &Blocks) -> Grid {
    blocks.iter().map(|row| objects(py, row)).collect()
}

impl Cluster {
    fn call<T>(&self, call: impl FnOnce(Python) -> PyResult<T>) -> polmat::Result<T> {
        in_python(call).map_err(|error| {
            self.raised.get_or_init(|| error);
            Error::Cancelled
        })
    }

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
        let result = context.call(py, |context| operation(Leader::new(context, self, self.task_size), blocks));
        result.map_err(|error| self.raised.get().map_or(error, |raised| raised.clone_ref(py)))
    }
}

impl Workers for Cluster {
    fn count(&self) -> usize {
        self.count
    }

    fn submit(&self, task: Vec<u8>, inputs: &[Handle], seat: Option<usize>) -> polmat::Result<Handle> {
        self.call(|py| Ok(Arc::new(self.submit.call1(py, (task, objects(py, inputs), seat))?) as Handle))
    }

    fn ask(&self, question: Vec<u8>, matrices: &[Handle]) -> polmat::Result<Vec<Vec<u8>>> {
        self.call(|py| self.ask.call1(py, (question, objects(py, matrices)))?.extract(py))
    }
}

#[pymethods]
#[allow(clippy::too_many_arguments, reason = "the Python package passes each option")]
impl Cluster {
    #[new]
    fn new(submit: Py<PyAny>, ask: Py<PyAny>, count: usize, task_size: Option<usize>) -> Self {
        Self { submit, ask, count, task_size, raised: OnceLock::new() }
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
