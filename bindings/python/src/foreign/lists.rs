//! The loops over the entries of a matrix, which are the same for each kind of polynomial.

use std::collections::hash_map::{Entry, HashMap};

use pyo3::exceptions::{PyMemoryError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

/// The entries between two looks for Ctrl-C.
const ENTRIES_BETWEEN_LOOKS: usize = 1 << 12;

/// The words of some polynomials, one after the other.
pub struct Gathered {
    pub words: Vec<u64>,
    /// Where each starts, and then where the last ends.
    pub bounds: Vec<usize>,
}

/// Copies the words of all entries, unless `words_of` refuses one. No Python code runs while such a slice is in use.
pub fn gather(
    [rows, cols]: [usize; 2],
    polys: &Bound<PyList>,
    words_of: impl for<'a> Fn(&'a Bound<PyAny>) -> Option<&'a [u64]>,
) -> PyResult<Option<Gathered>> {
    let (mut words, mut bounds) = (Vec::new(), vec![0]);
    for (index, poly) in polys.iter().enumerate() {
        if index % ENTRIES_BETWEEN_LOOKS == 0 {
            polys.py().check_signals()?;
        }
        let Some(own) = words_of(&poly) else { return Ok(None) };
        words.try_reserve(own.len()).map_err(|_| PyMemoryError::new_err("out of memory for the coefficients"))?;
        words.extend_from_slice(own);
        bounds.push(words.len());
    }
    if rows.checked_mul(cols) != Some(bounds.len() - 1) {
        return Err(PyValueError::new_err("the entries do not fit the shape"));
    }
    Ok(Some(Gathered { words, bounds }))
}

/// A polynomial for each entry, which comes with its length. `of_length` gives a polynomial with so many coefficients, whose
/// negative is a new object. Unless it is zero, `fill` writes the entry into that object, which nothing else knows yet, or
/// refuses it.
pub fn scatter<'py, T>(
    entries: impl Iterator<Item = (usize, T)>,
    of_length: &Bound<'py, PyAny>,
    fill: impl Fn(&Bound<PyAny>, T) -> Option<()>,
) -> PyResult<Vec<Bound<'py, PyAny>>> {
    let (mut templates, mut polys) = (HashMap::new(), Vec::new());
    for (index, (len, entry)) in entries.enumerate() {
        if index % ENTRIES_BETWEEN_LOOKS == 0 {
            of_length.py().check_signals()?;
        }
        let template = match templates.entry(len) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(slot) => slot.insert(of_length.call1((len,))?),
        };
        let poly = template.neg()?;
        if len > 0 && (poly.get_refcnt() != 1 || fill(&poly, entry).is_none()) {
            return Err(PyTypeError::new_err("the negative of a polynomial is not a new one of its length"));
        }
        polys.push(poly);
    }
    Ok(polys)
}
