//! Single polynomials, each held as a 1×1 matrix so that the matrix algorithms serve them.

use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly::trimmed;
use crate::{PolyMatrix, Result};

/// A 1×1 matrix.
pub(crate) type Poly = PolyMatrix;

impl PolyMatrix {
    /// A constant polynomial.
    pub(crate) fn number(field: &BaseField, constant: &Element) -> Result<Poly> {
        Self::with_coefficients(field, std::slice::from_ref(constant))
    }

    /// The constant polynomial that is stored as this word.
    pub(crate) fn of_word(field: impl Into<BaseField>, word: u64) -> Result<Poly> {
        Self::of_words(field, &[word])
    }

    /// The polynomial whose coefficients are stored as these words.
    pub(crate) fn of_words(field: impl Into<BaseField>, words: &[u64]) -> Result<Poly> {
        Self::scalar(field, 1, trimmed(words))
    }

    /// The polynomial with these coefficients, from the constant term up.
    pub(crate) fn with_coefficients(field: &BaseField, coefficients: &[Element]) -> Result<Poly> {
        Self::from_elements(field, [1, 1], |_, _| coefficients.len(), |_, _, power| coefficients[power].clone())
    }

    /// This polynomial times the identity matrix of a size.
    pub(crate) fn times_identity(&self, size: usize) -> Result<Self> {
        Self::scalar_of(&self.field, size, self.at(0, 0))
    }

    /// The matrix with these polynomials first on its diagonal, and zeros elsewhere.
    pub(crate) fn diagonal(field: &BaseField, shape: [usize; 2], polys: &[Poly]) -> Result<Self> {
        let entry = |i: usize, j| polys.get(i).filter(|_| i == j).map_or_else(Default::default, |poly| poly.at(0, 0));
        Self::collect(field, shape, entry)
    }

    /// One entry.
    pub(crate) fn poly(&self, i: usize, j: usize) -> Result<Poly> {
        self.block(i..i + 1, j..j + 1)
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
