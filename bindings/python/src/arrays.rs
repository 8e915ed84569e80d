//! Borrowing the words of NumPy's arrays.
//!
//! The crate `numpy` refuses any two views whose bounds overlap, such as blocks of columns or empty views. Here a call
//! claims exactly the entries that it uses.

use numpy::ndarray::{ArrayView, ArrayViewMut, Dimension};
use numpy::{Element, PyArray, PyArrayMethods, PyUntypedArrayMethods};
use polmat::front::regions::{Claim, Region};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::run::exception;

/// The memory of a contiguous array, or of a matrix whose rows are contiguous and in order.
fn region<W: Element, D: Dimension>(array: &Bound<PyArray<W, D>>) -> PyResult<Region> {
    let (start, size) = (array.data().addr(), size_of::<W>());
    let region = match (array.shape(), array.strides()) {
        _ if array.is_empty() || array.is_c_contiguous() => {
            Some(Region { start, rows: 1, width: size * array.len(), stride: 0 })
        }
        (&[rows, cols], &[stride, gap]) if cols == 1 || gap == size as isize => {
            let stride = usize::try_from(stride).ok().filter(|&stride| stride >= size * cols && stride % size == 0);
            stride.map(|stride| Region { start, rows, width: size * cols, stride })
        }
        _ => None,
    };
    let is_aligned = array.is_empty() || array.data().is_aligned();
    region
        .filter(|_| is_aligned)
        .ok_or_else(|| PyValueError::new_err("the rows of an array must be contiguous and aligned"))
}

/// Runs `work` on the words of a result, which must be writeable, and of some operands. An empty array is `None`, as its
/// address may be anything.
pub fn with_words<W: Element, D: Dimension, T, const N: usize>(
    result: &Bound<PyArray<W, D>>,
    operands: [&Bound<PyArray<W, D>>; N],
    work: impl FnOnce(Option<ArrayViewMut<W, D>>, [Option<ArrayView<W, D>>; N]) -> PyResult<T>,
) -> PyResult<T> {
    // SAFETY: the pointer is to the array object, which `result` keeps alive.
    if unsafe { (*result.as_array_ptr()).flags } & numpy::npyffi::NPY_ARRAY_WRITEABLE == 0 {
        return Err(PyValueError::new_err("the result is written in place, but its array is read-only"));
    }
    let mut read = [Region { start: 0, rows: 0, width: 0, stride: 0 }; N];
    for (slot, operand) in read.iter_mut().zip(operands) {
        *slot = region(operand)?;
    }
    let _claim = Claim::new(region(result)?, &read).map_err(exception)?;
    // SAFETY: `region` has shown that the entries of each array are aligned and distinct. While the claim lasts, which is
    // longer than the views, no call of this module reads those of the result, or writes any of them. Python code that
    // does so on another thread has a race, as it would with a function of NumPy.
    let (written, read) = unsafe {
        let view =
            |array: &'_ Bound<PyArray<W, D>>| (!array.is_empty()).then(|| array.as_raw_array().deref_into_view());
        ((!result.is_empty()).then(|| result.as_array_mut()), operands.map(view))
    };
    work(written, read)
}
