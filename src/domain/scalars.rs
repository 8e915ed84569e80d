//! The arithmetic of each kind of field on single elements, and on matrices entry by entry.

use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

/// The part of a domain that needs no kernels and no threads.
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
    fn sum_shifted(&self, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix>;

    /// a − b.
    fn difference(&self, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix>;

    /// −m.
    fn negated(&self, m: &PolyMatrix) -> Result<PolyMatrix>;

    /// Each row of `m` times its factor. A single factor serves all rows.
    fn scale_rows(&self, m: &PolyMatrix, factors: &[Element]) -> Result<PolyMatrix>;

    /// The value of `m` at a point.
    fn value_at(&self, m: &PolyMatrix, point: &Element) -> Result<Matrix>;
}

/// A bound on the length of an entry of a sum of shifted matrices.
#[inline]
pub(super) fn len_of_sum(terms: &[(&PolyMatrix, usize)], i: usize, j: usize) -> usize {
    let lens = terms.iter().map(|(term, power)| (term.len_at(i, j), power));
    lens.filter(|&(len, _)| len > 0).map(|(len, power)| len + power).max().unwrap_or(0)
}
