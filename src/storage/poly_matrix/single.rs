//! Single polynomials, each held as a 1×1 matrix so that the matrix algorithms serve them.

use crate::storage::poly::trimmed;
use crate::{Field, PolyMatrix, Result};

/// A 1×1 matrix.
pub(crate) type Poly = PolyMatrix;

impl PolyMatrix {
    /// A constant polynomial.
    pub(crate) fn number(field: Field, c: u64) -> Result<Poly> {
        Self::scalar(field, 1, trimmed(&[c]))
    }

    /// One entry.
    pub(crate) fn poly(&self, i: usize, j: usize) -> Result<Poly> {
        self.block(i..i + 1, j..j + 1)
    }

    /// The inverse of the leading coefficient of a nonzero polynomial.
    pub(crate) fn monic_factor(&self) -> u64 {
        self.field().0.inv(self.at(0, 0).last())
    }

    pub(crate) fn monic(&self) -> Result<Poly> {
        self.scale(self.monic_factor())
    }

    /// All entries, one below the other.
    pub(crate) fn as_column(&self) -> Result<Self> {
        let cols = self.cols();
        self.view([self.rows() * cols, 1], |i, _| Some((i / cols, i % cols)))
    }

    /// Applies to each entry an operation on columns that maps zero to zero.
    pub(crate) fn entrywise(&self, operation: impl FnOnce(&Self) -> Result<Self>) -> Result<Self> {
        let cols = self.cols();
        operation(&self.as_column()?)?.view([self.rows(), cols], |i, j| Some((i * cols + j, 0)))
    }
}
