//! Borrowed entries, which may be those of a matrix or the slice of a caller.

use polmat_kernels::{Coefficients, Span};

use crate::PolyMatrix;

/// Polynomials in row-major order.
#[derive(Clone, Copy)]
pub(crate) struct Entries<'a> {
    pub rows: usize,
    pub cols: usize,
    pub spans: &'a [Span],
    pub data: Coefficients<'a>,
}

impl<'a> Entries<'a> {
    /// One polynomial.
    pub fn single(data: &'a [u64], span: &'a Span) -> Self {
        Self { rows: 1, cols: 1, spans: std::slice::from_ref(span), data: data.into() }
    }
}

impl PolyMatrix {
    pub(crate) fn borrowed(&self) -> Entries<'_> {
        Entries { rows: self.rows, cols: self.cols, spans: self.spans(), data: self.data.all() }
    }
}
