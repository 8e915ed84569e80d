//! Python's integers and fractions. They pass as bytes, since Python limits the digits of a number.

use polmat::Error;
use polmat::finite::Number;
use polmat::front::any::Integer;
use polmat::rational::Rational;
use pyo3::exceptions::PyMemoryError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyBytes, PyInt, PyType};

/// The sign of an `int`, and the words of its magnitude.
pub struct Words(bool, Vec<u64>);

impl Words {
    pub fn get(&self) -> Integer<'_> {
        (self.0, &self.1)
    }

    pub fn natural(&self) -> polmat::Result<Number> {
        match (self.0, Number::from_words(&self.1)) {
            (false, number) => Ok(number),
            (true, number) => {
                Err(Error::InvalidArgument(format!("-{number} is outside the field: no number is negative")))
            }
        }
    }
}

impl FromPyObject<'_, '_> for Words {
    type Error = PyErr;

    fn extract(n: Borrowed<PyAny>) -> PyResult<Self> {
        if let Ok(small) = n.extract::<i64>() {
            return Ok(Self(small < 0, vec![small.unsigned_abs()]));
        }
        let count = n.call_method0(intern!(n.py(), "bit_length"))?.extract::<usize>()?.div_ceil(64);
        let bytes = n.abs()?.call_method1(intern!(n.py(), "to_bytes"), (8 * count, "little"))?;
        let words = bytes.cast::<PyBytes>()?.as_bytes().as_chunks().0.iter().copied().map(u64::from_le_bytes);
        let mut copy = Vec::new();
        copy.try_reserve_exact(count).map_err(|_| PyMemoryError::new_err("out of memory for an integer"))?;
        copy.extend(words);
        Ok(Self(n.lt(0)?, copy))
    }
}

/// A copy as `bytes`, or `MemoryError`, where `PyBytes::new` would panic.
pub fn bytes<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, content.len(), |copy| {
        copy.copy_from_slice(content);
        Ok(())
    })
}

fn integer<'py>(py: Python<'py>, (is_negative, words): Integer) -> PyResult<Bound<'py, PyAny>> {
    let magnitude = match *words {
        [] | [_] => words.first().unwrap_or(&0).into_pyobject(py)?.into_any(),
        _ => {
            let digits: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
            py.get_type::<PyInt>().call_method1(intern!(py, "from_bytes"), (bytes(py, &digits)?, "little"))?
        }
    };
    if is_negative { magnitude.neg() } else { Ok(magnitude) }
}

pub fn natural<'py>(py: Python<'py>, number: &Number) -> PyResult<Bound<'py, PyAny>> {
    integer(py, (false, number.words()))
}

/// An `int`, or else a `Fraction`.
pub fn object<'py>(py: Python<'py>, c: &Rational) -> PyResult<Bound<'py, PyAny>> {
    static FRACTION: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let numerator = integer(py, (c.is_negative(), c.numerator_words()))?;
    if c.denominator_words() == [1] {
        return Ok(numerator);
    }
    FRACTION.import(py, "fractions", "Fraction")?.call1((numerator, integer(py, (false, c.denominator_words()))?))
}
