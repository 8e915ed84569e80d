//! NTL's `GF2X`, in which SageMath keeps polynomials over GF(2).

use polmat::front;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyType};

use super::lists::{gather, scatter};
use crate::matrix::Matrix;
use crate::run::{exception, run};

/// Where the objects of SageMath's class have a `GF2X`. That is one pointer, which is null or points to the words of the
/// coefficients. The word before those has their number.
#[pyclass(frozen, module = "polmat._core")]
pub struct Gf2xLayout {
    class: Py<PyType>,
    offset: usize,
}

impl Gf2xLayout {
    /// The pointer of an object of the class.
    fn pointer(&self, poly: &Bound<PyAny>) -> Option<*mut u64> {
        // SAFETY: `find` has made sure that each object of the class has these bytes.
        poly.get_type()
            .is(&self.class)
            .then(|| unsafe { poly.as_ptr().byte_add(self.offset).cast::<*mut u64>().read() })
    }

    /// The words of an object of the class.
    fn words(&self, poly: &Bound<PyAny>) -> Option<*mut [u64]> {
        let start = self.pointer(poly)?;
        if start.is_null() {
            return Some(std::ptr::slice_from_raw_parts_mut(std::ptr::dangling_mut(), 0));
        }
        // SAFETY: the pointer is that of a `GF2X`, whose allocation starts two words before it.
        Some(std::ptr::slice_from_raw_parts_mut(start, unsafe { start.sub(1).read() } as usize))
    }
}

#[pymethods]
impl Gf2xLayout {
    /// The layout of `Polynomial_GF2X`, from a new zero and from a probe whose coefficients are the bits of these words. It is
    /// `None` unless the class adds to `base` just a pointer and a word, as its declaration says.
    #[staticmethod]
    fn find(
        base: &Bound<PyType>,
        zero: &Bound<PyAny>,
        probe: &Bound<PyAny>,
        words: Vec<u64>,
    ) -> PyResult<Option<Self>> {
        let (class, size) =
            (probe.get_type(), |class: &Bound<PyType>| class.getattr("__basicsize__")?.extract::<usize>());
        let offset = size(base)?;
        if class.name()? != "Polynomial_GF2X"
            || !class.is_subclass(base)?
            || size(&class)? != offset + 16
            || usize::BITS != 64
        {
            return Ok(None);
        }
        let layout = Self { class: class.unbind(), offset };
        let is_pointer = |start: *mut u64| !start.is_null() && start.is_aligned();
        if !(layout.pointer(zero).is_some_and(<*mut u64>::is_null) && layout.pointer(probe).is_some_and(is_pointer)) {
            return Ok(None);
        }
        // SAFETY: the probe owns the words, and has so many.
        let has_words = |own: *mut [u64]| own.len() == words.len() && unsafe { &*own } == words;
        Ok(layout.words(probe).is_some_and(has_words).then_some(layout))
    }

    /// The matrix of some polynomials modulo x^order, or `None` unless all are of the class.
    fn read(&self, modulus: u64, shape: [usize; 2], polys: &Bound<PyList>, order: usize) -> PyResult<Option<Matrix>> {
        let gathered = gather(shape, polys, |poly| {
            // SAFETY: `poly` owns the words and outlives the slice, and no Python code runs while that is in use.
            let words = unsafe { &*self.words(poly).filter(|_| modulus == 2)? };
            Some(&words[..words.len().min(order.div_ceil(64))])
        })?;
        let matrix = gathered.map(|all| run(polys.py(), || front::of_bit_words(shape, &all.words, &all.bounds, order)));
        Ok(matrix.transpose()?.map(Matrix::of))
    }

    /// The entries of a matrix over GF(2), row by row. `of_length` gives a polynomial with so many coefficients.
    fn write<'py>(&self, matrix: &Matrix, of_length: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let entries = matrix.prime("GF2X").and_then(front::bit_words).map_err(exception)?;
        scatter(entries, of_length, |poly, entry| {
            // SAFETY: only this function knows `poly`, which owns the words. They stay a valid polynomial, as the last is not zero.
            let words = unsafe { &mut *self.words(poly).filter(|words| words.len() == entry.len())? };
            words.iter_mut().zip(entry).for_each(|(slot, word)| *slot = word);
            Some(())
        })
    }
}
