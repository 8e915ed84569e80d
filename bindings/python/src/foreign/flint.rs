//! FLINT's `nmod_poly`, in which python-flint and SageMath keep polynomials modulo a word-size prime.

use polmat::{Field, PolyMatrix};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};

use super::lists::{Gathered, gather, scatter};
use crate::matrix::Matrix;
use crate::run::{exception, run};

/// FLINT's `nmod_poly_struct`.
#[repr(C)]
#[derive(Clone, Copy)]
struct NmodPoly {
    coefficients: *mut u64,
    capacity: isize,
    len: isize,
    modulus: u64,
    inverse: u64,
    leading_zeros: u64,
}

impl NmodPoly {
    fn is_over(&self, modulus: u64) -> bool {
        (self.modulus, self.leading_zeros) == (modulus, modulus.leading_zeros().into())
            && (0..=self.capacity).contains(&self.len)
            && (self.len == 0 || (!self.coefficients.is_null() && self.coefficients.is_aligned()))
    }
}

/// Where the objects of one class have that struct.
#[pyclass(frozen, module = "polmat._core")]
pub struct NmodLayout {
    class: Py<PyType>,
    offset: usize,
}

impl NmodLayout {
    /// The struct of an object, if that is of the class and over this modulus.
    fn of(&self, poly: &Bound<PyAny>, modulus: u64) -> Option<NmodPoly> {
        if !poly.get_type().is(&self.class) {
            return None;
        }
        // SAFETY: `find` has made sure that each object of the class has these bytes, and any bytes are a value of the struct.
        let found = unsafe { poly.as_ptr().byte_add(self.offset).cast::<NmodPoly>().read_unaligned() };
        found.is_over(modulus).then_some(found)
    }
}

#[pymethods]
impl NmodLayout {
    /// The layout of the class of a probe that has these coefficients, or `None` if it has no such struct. The class must be
    /// `nmod_poly` of python-flint, or `Polynomial_zmod_flint` of SageMath.
    #[staticmethod]
    fn find(probe: &Bound<PyAny>, modulus: u64, coefficients: Vec<u64>) -> PyResult<Option<Self>> {
        let class = probe.get_type();
        let size: usize = class.getattr(intern!(probe.py(), "__basicsize__"))?.extract()?;
        let is_known = ["nmod_poly", "Polynomial_zmod_flint"].contains(&&*class.name()?.to_cow()?);
        let (Some(last), true) = (size.checked_sub(size_of::<NmodPoly>()), is_known && usize::BITS == 64) else {
            return Ok(None);
        };
        let has_probe = |layout: &Self| {
            let poly = layout.of(probe, modulus).filter(|poly| poly.len as usize == coefficients.len() && poly.len > 0);
            // SAFETY: an object of these classes has one `nmod_poly_struct`. Its length, its modulus and the leading zeros of that
            // are here, so its pointer is too, and is valid for that length.
            poly.is_some_and(
                |poly| unsafe { std::slice::from_raw_parts(poly.coefficients, poly.len as usize) } == coefficients,
            )
        };
        Ok((0..=last).step_by(8).map(|offset| Self { class: class.clone().unbind(), offset }).find(has_probe))
    }

    /// The matrix of some polynomials modulo x^order, or `None` unless all are of the class and over this modulus.
    fn read(&self, modulus: u64, shape: [usize; 2], polys: &Bound<PyList>, order: usize) -> PyResult<Option<Matrix>> {
        let gathered = gather(shape, polys, |poly| {
            let found = self.of(poly, modulus)?;
            let len = order.min(found.len as usize);
            // SAFETY: `poly` owns the words and outlives the slice, and no Python code runs while that is in use.
            Some(if len == 0 { &[] } else { unsafe { std::slice::from_raw_parts(found.coefficients, len) } })
        })?;
        let (Some(Gathered { words, bounds }), [rows, cols]) = (gathered, shape) else { return Ok(None) };
        let entry = |i: usize, j: usize| &words[bounds[i * cols + j]..bounds[i * cols + j + 1]];
        run(polys.py(), || PolyMatrix::from_fn(Field::new(modulus)?, rows, cols, entry)).map(Matrix::of).map(Some)
    }

    /// The entries of a matrix, row by row. `of_length` gives a polynomial with so many coefficients.
    fn write<'py>(&self, matrix: &Matrix, of_length: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let m = matrix.prime("nmod_poly").map_err(exception)?;
        scatter(m.iter_entries().map(|entry| (entry.len(), entry)), of_length, |poly, entry| {
            let found = self.of(poly, m.field().modulus()).filter(|found| found.len as usize == entry.len())?;
            // SAFETY: only this function knows `poly`, which owns so many words, at least one. They stay a valid polynomial, as
            // the coefficients are reduced and the last is not zero.
            unsafe { std::slice::from_raw_parts_mut(found.coefficients, entry.len()) }.copy_from_slice(&entry);
            Some(())
        })
    }
}
