//! Copying the coefficients of FLINT's `nmod_poly` in bulk, where python-flint or SageMath holds one in an object.
//!
//! Both have the C struct as a field of the object. Their own way to a coefficient makes a Python object for it, which takes far
//! longer than most operations do. No offset is assumed: a probe shows where the struct is, and each object is checked there.

use polmat::rational::AnyMatrix;
use polmat::{Error, Field, PolyMatrix};
use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};

use crate::matrix::Matrix;
use crate::run::{exception, run};

/// The entries between two looks for Ctrl-C.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 12;

/// FLINT's `nmod_poly_struct`, which has been the same since FLINT 2.0.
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
        let (mut words, mut ends) = (Vec::new(), vec![0]);
        for (index, poly) in polys.iter().enumerate() {
            if index % ENTRIES_BETWEEN_LOOKS == 0 {
                polys.py().check_signals()?;
            }
            let Some(found) = self.of(&poly, modulus) else { return Ok(None) };
            let len = order.min(found.len as usize);
            words.try_reserve(len).map_err(|_| PyMemoryError::new_err("out of memory for the coefficients"))?;
            if len > 0 {
                // SAFETY: the struct is that of `poly`, which is alive, and no Python code runs while the slice is in use.
                words.extend_from_slice(unsafe { std::slice::from_raw_parts(found.coefficients, len) });
            }
            ends.push(words.len());
        }
        let [rows, cols] = shape;
        let matrix = run(polys.py(), || {
            if rows.checked_mul(cols) != Some(ends.len() - 1) {
                return Err(Error::ShapeMismatch("the entries do not fit the shape".into()));
            }
            PolyMatrix::from_fn(Field::new(modulus)?, rows, cols, |i, j| {
                &words[ends[i * cols + j]..ends[i * cols + j + 1]]
            })
        });
        matrix.map(Matrix::of).map(Some)
    }

    /// The entries of a matrix, row by row. `of_length` gives a polynomial with so many coefficients. Its negative is a new
    /// object, which gets those of the entry.
    fn write<'py>(&self, matrix: &Matrix, of_length: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let AnyMatrix::Prime(m) = &matrix.0 else {
            return matrix.prime("nmod_poly").map(|_| Vec::new()).map_err(exception);
        };
        let (mut templates, mut polys) = (std::collections::HashMap::new(), Vec::new());
        for (index, entry) in m.iter_entries().enumerate() {
            if index % ENTRIES_BETWEEN_LOOKS == 0 {
                of_length.py().check_signals()?;
            }
            let template = match templates.entry(entry.len()) {
                std::collections::hash_map::Entry::Occupied(known) => known.into_mut(),
                std::collections::hash_map::Entry::Vacant(slot) => slot.insert(of_length.call1((entry.len(),))?),
            };
            let poly = template.neg()?;
            let fresh = self.of(&poly, m.field().modulus()).filter(|found| found.len as usize == entry.len());
            let Some(found) = fresh.filter(|_| entry.is_empty() || poly.get_refcnt() == 1) else {
                return Err(PyTypeError::new_err("the negative of a polynomial is not a new one of its length"));
            };
            if !entry.is_empty() {
                // SAFETY: only this function knows `poly`, which owns so many words. They stay a valid polynomial, as the
                // coefficients are reduced and the last is not zero.
                unsafe { std::slice::from_raw_parts_mut(found.coefficients, entry.len()) }.copy_from_slice(&entry);
            }
            polys.push(poly);
        }
        Ok(polys)
    }
}
