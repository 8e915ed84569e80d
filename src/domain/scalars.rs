//! The arithmetic of each kind of field on single elements, and on matrices entry by entry.

use crate::storage::base_field::Element;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

/// The part of a domain that needs no kernels and no threads.
///
/// A field must give the four operations on elements. The operations on matrices have defaults that are built on those, and
/// that a fast field overrides.
pub(crate) trait Scalars: Sync {
    fn add(&self, a: &Element, b: &Element) -> Element;
    fn neg(&self, a: &Element) -> Element;
    fn mul(&self, a: &Element, b: &Element) -> Element;
    /// The inverse of an element that is not zero.
    fn inv(&self, a: &Element) -> Element;

    /// a·b + c.
    fn mul_add(&self, a: &Element, b: &Element, c: &Element) -> Element {
        self.add(&self.mul(a, b), c)
    }

    /// The sum of at least one matrix, each times a power of x.
    fn sum_shifted(&self, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix> {
        let first = terms[0].0;
        let coefficient = |i, j, power: usize| {
            let reaching = terms.iter().filter(|(_, shift)| *shift <= power);
            reaching.fold(Element::ZERO, |sum, (term, shift)| self.add(&sum, &term.coefficient_at(i, j, power - shift)))
        };
        let len = |i, j| len_of_sum(terms, i, j);
        PolyMatrix::from_elements(first.base_field(), [first.rows(), first.cols()], len, coefficient)
    }

    /// a − b.
    fn difference(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
        self.sum_shifted(&[(a, 0), (&self.negated(b)?, 0)])
    }

    /// −m.
    fn negated(&self, m: &PolyMatrix) -> Result<PolyMatrix> {
        self.scale_rows(m, &[self.neg(&Element::ONE)])
    }

    /// Each row of `m` times its factor. A single factor serves all rows.
    fn scale_rows(&self, m: &PolyMatrix, factors: &[Element]) -> Result<PolyMatrix> {
        let coefficient = |i, j, power| self.mul(&m.coefficient_at(i, j, power), &factors[i.min(factors.len() - 1)]);
        PolyMatrix::from_elements(m.base_field(), [m.rows(), m.cols()], |i, j| m.len_at(i, j), coefficient)
    }

    /// The value of `m` at a point.
    fn value_at(&self, m: &PolyMatrix, point: &Element) -> Result<Matrix> {
        Matrix::from_elements(m.rows(), m.cols(), |i, j| {
            let coefficients = (0..m.len_at(i, j)).rev().map(|power| m.coefficient_at(i, j, power));
            coefficients.fold(Element::ZERO, |value, coefficient| self.mul_add(&value, point, &coefficient))
        })
    }
}

/// A bound on the length of an entry of a sum of shifted matrices.
#[inline]
pub(super) fn len_of_sum(terms: &[(&PolyMatrix, usize)], i: usize, j: usize) -> usize {
    let lens = terms.iter().map(|(term, power)| (term.len_at(i, j), power));
    lens.filter(|&(len, _)| len > 0).map(|(len, power)| len + power).max().unwrap_or(0)
}
