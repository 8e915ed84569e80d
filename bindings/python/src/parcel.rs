//! How a result of a task goes from one worker to another.
//!
//! The stable ABI of Python 3.10 cannot lend or borrow a buffer. So the bytes pass in pieces that stay in the cache, and no
//! whole copy is made on the way.

use std::io::{self, Read, Write};

use polmat::cluster::Part;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice};

use crate::matrix::Matrix;
use crate::run::exception;

/// The bytes of a piece. For 128 KB or more, the allocator of a Dask worker would ask for fresh pages each time.
const PIECE: usize = 48 << 10;

/// A block of a matrix, or the values of a band at some points.
#[pyclass(frozen, module = "polmat._core")]
pub struct Parcel(pub Part);

/// A Python object with a method `write`.
struct Sink<'a, 'py>(&'a Bound<'py, PyAny>);

/// A `memoryview` of bytes, and how many of them have been read.
struct Source<'a, 'py>(&'a Bound<'py, PyAny>, usize);

impl Write for Sink<'_, '_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let piece = &bytes[..bytes.len().min(PIECE)];
        Ok(self.0.call_method1("write", (piece,))?.extract()?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Source<'_, '_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let Self(view, start) = self;
        let range = PySlice::new(view.py(), *start as isize, (*start + out.len().min(PIECE)) as isize, 1);
        let piece = view.get_item(range)?.call_method0("tobytes")?;
        let count = piece.cast::<PyBytes>().map_err(PyErr::from)?.as_bytes().read(out)?;
        *start += count;
        Ok(count)
    }
}

#[pymethods]
impl Parcel {
    /// Reads what `write` has written, from a `memoryview` of bytes.
    #[new]
    fn new(view: &Bound<PyAny>) -> PyResult<Self> {
        polmat::front::with_standard_floats(|| Part::read(&mut Source(view, 0))).map(Self).map_err(exception)
    }

    fn size(&self) -> PyResult<usize> {
        self.0.size().map_err(exception)
    }

    fn write(&self, out: &Bound<PyAny>) -> PyResult<()> {
        self.0.write(&mut Sink(out)).map_err(exception)
    }

    fn matrix(&self) -> Option<Matrix> {
        if let Part::Matrix(matrix) = &self.0 { Some(Matrix::of(matrix.clone())) } else { None }
    }
}
