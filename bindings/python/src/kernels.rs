//! The kernels, on NumPy arrays. The Python package has checked their types and their layout.

use numpy::{Element, PyArray2, PyArrayDyn, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use polmat::Field;
use polmat::kernels::{self, MatMut, MatRef, Modular, Update, Word, Wrap};
use pyo3::prelude::*;

use crate::operations::Context;
use crate::run::{exception, run};

/// A row with gaps counts as empty, which is an error.
fn operand<'a>(array: &'a PyReadonlyArray2<u64>) -> PyResult<MatRef<'a>> {
    let rows = array.as_array().into_outer_iter().map(|row| row.to_slice().unwrap_or_default());
    MatRef::from_rows(rows, array.shape()[1]).map_err(exception)
}

/// Sets c to a·b, or adds it with this sign.
#[pyfunction]
pub fn gemm(
    context: &Context,
    modulus: u64,
    sign: i8,
    c: &Bound<PyArray2<u64>>,
    a: &Bound<PyArray2<u64>>,
    b: &Bound<PyArray2<u64>>,
) -> PyResult<()> {
    let (mut c, a, b) = (c.try_readwrite()?, a.try_readonly()?, b.try_readonly()?);
    let (py, cols) = (c.py(), c.shape()[1]);
    let rows = c.as_array_mut().into_outer_iter_mut().map(|row| row.into_slice().unwrap_or_default());
    let (mut c, a, b) = (MatMut::from_rows(rows, cols).map_err(exception)?, operand(&a)?, operand(&b)?);
    let update = [Update::Subtract, Update::Set, Update::Add][(sign.signum() + 1) as usize];
    context.call(py, |context| Modular::with_context(context, Field::new(modulus)?).gemm(update, &mut c, &a, &b))
}

enum Plan {
    Narrow(kernels::Ntt<u32>),
    Wide(kernels::Ntt<u64>),
}

#[pyclass(frozen, module = "polmat._core")]
pub struct Ntt(Plan);

/// What is done to an array.
enum Step<'a, 'py> {
    Forward,
    Inverse,
    Times(&'a Bound<'py, PyAny>),
}

fn apply<W: Word + Element>(ntt: &kernels::Ntt<W>, array: &Bound<PyAny>, step: Step) -> PyResult<()> {
    let (py, mut array) = (array.py(), array.cast::<PyArrayDyn<W>>()?.try_readwrite()?);
    let words = array.as_slice_mut()?;
    match step {
        Step::Forward => run(py, || ntt.forward(words)),
        Step::Inverse => run(py, || ntt.inverse(words)),
        Step::Times(other) => {
            let other = other.cast::<PyArrayDyn<W>>()?.try_readonly()?;
            let factors = other.as_slice()?;
            run(py, || ntt.pointwise(words, factors))
        }
    }
}

impl Ntt {
    fn apply(&self, array: &Bound<PyAny>, step: Step) -> PyResult<()> {
        match &self.0 {
            Plan::Narrow(ntt) => apply(ntt, array, step),
            Plan::Wide(ntt) => apply(ntt, array, step),
        }
    }
}

#[pymethods]
impl Ntt {
    #[new]
    fn new(py: Python, context: &Context, modulus: u64, length: usize, negacyclic: bool, wide: bool) -> PyResult<Self> {
        let wrap = if negacyclic { Wrap::Negacyclic } else { Wrap::Cyclic };
        context.call(py, |context| {
            let field = Field::new(modulus)?;
            Ok(Self(if wide {
                Plan::Wide(kernels::Ntt::with_context(context, field, length, wrap)?)
            } else {
                Plan::Narrow(kernels::Ntt::with_context(context, field, length, wrap)?)
            }))
        })
    }

    fn root(&self) -> u64 {
        match &self.0 {
            Plan::Narrow(ntt) => ntt.root(),
            Plan::Wide(ntt) => ntt.root(),
        }
    }

    fn forward(&self, array: &Bound<PyAny>) -> PyResult<()> {
        self.apply(array, Step::Forward)
    }

    fn inverse(&self, array: &Bound<PyAny>) -> PyResult<()> {
        self.apply(array, Step::Inverse)
    }

    fn pointwise<'py>(&self, array: &Bound<'py, PyAny>, other: &Bound<'py, PyAny>) -> PyResult<()> {
        self.apply(array, Step::Times(other))
    }
}
