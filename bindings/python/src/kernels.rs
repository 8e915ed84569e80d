//! The kernels, on NumPy arrays. The Python package has checked their types and their layout.

use numpy::ndarray::{ArrayView2, ArrayViewMut2};
use numpy::{Element, PyArray2, PyArrayDyn, PyUntypedArrayMethods};
use polmat::Field;
use polmat::kernels::{self, Binary, MatMut, MatRef, Modular, Update, Word, Wrap};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::with_words;
use crate::operations::Context;
use crate::run::{exception, run};

/// An operand of this shape, which has no view if it is empty.
fn operand<'a>(view: Option<ArrayView2<'a, u64>>, shape: &[usize]) -> polmat::Result<MatRef<'a>> {
    let Some(view) = view else { return MatRef::new(&[], shape[0], shape[1]) };
    MatRef::from_rows(view.into_outer_iter().map(|row| row.to_slice().unwrap_or_default()), shape[1])
}

/// A result of this shape, which has no view if it is empty.
fn result<'a>(view: Option<ArrayViewMut2<'a, u64>>, shape: &[usize]) -> polmat::Result<MatMut<'a>> {
    let Some(view) = view else { return MatMut::new(&mut [], shape[0], shape[1]) };
    MatMut::from_rows(view.into_outer_iter_mut().map(|row| row.into_slice().unwrap_or_default()), shape[1])
}

type Array<'py> = Bound<'py, PyArray2<u64>>;

/// Calls a kernel on a result and its operands.
fn call<T: Send, const N: usize>(
    context: &Context,
    out: &Array,
    operands: [&Array; N],
    kernel: impl FnOnce(&polmat::Context, &mut MatMut, &[MatRef]) -> polmat::Result<T> + Send,
) -> PyResult<T> {
    with_words(out, operands, |written, read| {
        let read = read.into_iter().zip(operands).map(|(view, array)| operand(view, array.shape()));
        let read = read.collect::<polmat::Result<Vec<_>>>().map_err(exception)?;
        let mut written = result(written, out.shape()).map_err(exception)?;
        context.call(out.py(), |context| kernel(context, &mut written, &read))
    })
}

/// Sets c to a·b, or adds it with this sign.
#[pyfunction]
pub fn gemm(context: &Context, modulus: u64, sign: i8, c: &Array, a: &Array, b: &Array) -> PyResult<()> {
    let update = [Update::Subtract, Update::Set, Update::Add][(sign.signum() + 1) as usize];
    call(context, c, [a, b], |context, c, factors| {
        Modular::with_context(context, Field::new(modulus)?).gemm(update, c, &factors[0], &factors[1])
    })
}

#[pyfunction]
pub fn gemm_bits(context: &Context, c: &Array, a: &Array, b: &Array) -> PyResult<()> {
    call(context, c, [a, b], |context, c, factors| {
        Binary::with_context(context).gemm(Update::Set, c, &factors[0], &factors[1])
    })
}

#[pyfunction]
pub fn echelon_bits(context: &Context, a: &Array) -> PyResult<usize> {
    call(context, a, [], |context, a, _| Binary::with_context(context).echelon(a))
}

#[pyfunction]
pub fn nullspace_bits(context: &Context, basis: &Array, a: &Array) -> PyResult<usize> {
    call(context, basis, [a], |context, basis, a| Binary::with_context(context).nullspace(basis, &a[0]))
}

#[pyfunction]
pub fn transpose_bits(context: &Context, transpose: &Array, a: &Array) -> PyResult<()> {
    call(context, transpose, [a], |context, transpose, a| Binary::with_context(context).transpose(transpose, &a[0]))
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
    let (py, array) = (array.py(), array.cast::<PyArrayDyn<W>>()?);
    let Step::Times(other) = step else {
        let transform = if matches!(step, Step::Forward) { kernels::Ntt::forward } else { kernels::Ntt::inverse };
        return with_words(array, [], |words, []| {
            let words = contiguous(words.map(|words| words.into_slice()))?;
            run(py, || transform(ntt, words))
        });
    };
    with_words(array, [other.cast()?], |words, [factors]| {
        let words = contiguous(words.map(|words| words.into_slice()))?;
        let factors = contiguous(factors.map(|factors| factors.to_slice()))?;
        run(py, || ntt.pointwise(words, factors))
    })
}

/// The slice of an array, which has none if it is empty, and must have one otherwise.
fn contiguous<Slice: Default>(slice: Option<Option<Slice>>) -> PyResult<Slice> {
    slice.map_or(Ok(Slice::default()), |slice| {
        slice.ok_or_else(|| PyValueError::new_err("the array must be contiguous"))
    })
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
