//! The coefficients that a transform reads.

use std::ops::Range;

use polmat_kernels::{Polys, Span};

use crate::storage::poly_matrix::Entries;

/// Some coefficients of a block of a matrix, or of its transpose.
#[derive(Clone)]
pub(crate) struct Operand<'a> {
    pub matrix: Entries<'a>,
    pub transposed: bool,
    pub rows: Range<usize>,
    pub cols: Range<usize>,
    pub coefficients: Range<usize>,
}

impl<'a> Operand<'a> {
    /// These coefficients of a whole matrix, or of its transpose.
    pub fn new(matrix: Entries<'a>, transposed: bool, coefficients: Range<usize>) -> Self {
        let (rows, cols) = if transposed { (matrix.cols, matrix.rows) } else { (matrix.rows, matrix.cols) };
        Self { matrix, transposed, rows: 0..rows, cols: 0..cols, coefficients }
    }

    pub fn entries(&self) -> usize {
        self.rows.len() * self.cols.len()
    }

    /// A range of the entries in row-major order. `spans` is room for their list.
    pub fn polys<'b>(&'b self, range: Range<usize>, spans: &'b mut Vec<Span>) -> Polys<'b> {
        let (width, all) = (self.cols.len(), self.matrix.spans);
        let polys = |spans| Polys {
            data: self.matrix.data,
            spans,
            skip: self.coefficients.start,
            len: self.coefficients.len(),
        };
        if range.is_empty() {
            return polys(&[]);
        }
        if !self.transposed && width == self.matrix.cols {
            return polys(&all[self.rows.start * width..][range]);
        }
        spans.clear();
        let (mut row, mut column) = (self.rows.start + range.start / width, range.start % width);
        while spans.len() < range.len() {
            let (first, count) = (self.cols.start + column, (width - column).min(range.len() - spans.len()));
            if self.transposed {
                spans.extend((first..first + count).map(|j| all[j * self.matrix.cols + row]));
            } else {
                spans.extend_from_slice(&all[row * self.matrix.cols + first..][..count]);
            }
            (row, column) = (row + 1, 0);
        }
        polys(spans)
    }
}
