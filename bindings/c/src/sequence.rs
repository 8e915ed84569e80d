//! Sequences of constant matrices, as block Wiedemann gives them.

use std::ffi::{c_char, c_void};

use polmat::io::AnyDocument;

use crate::fields::{FiniteField, given};
use crate::files::read_options;
use crate::matrix::{Matrix, give};
use crate::output::Out;
use crate::status::{Status, array, text};

/// Reads a sequence of constant rows×cols matrices, and gives the matrix that has term k as its coefficient of x^k. Unless it is
/// NULL, `terms` gets their number. The content is raw words, for the `format` "cado", or else a matrix that has the terms one below
/// the other. A `field` and a `format` of NULL are taken from the content.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn polmat_sequence_read(
    out: Out<*mut Matrix>,
    terms: Out<usize>,
    bytes: *const c_void,
    size: usize,
    field: Option<&FiniteField>,
    format: *const c_char,
    rows: usize,
    cols: usize,
) -> Status {
    give(out, || {
        // SAFETY: the header's contract on pointers.
        let (bytes, format) = unsafe { (array(bytes.cast(), size)?, text(format)?) };
        let options = read_options(given(field), format, None, 0)?.term_shape(rows, cols);
        let document = AnyDocument::read(bytes, &options)?;
        terms.set(document.terms.unwrap_or(0));
        Ok(document.matrix)
    })
}
