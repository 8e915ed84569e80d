//! The arithmetic of each kind of field on single elements, and on matrices entry by entry.

use polmat_kernels::{Coefficients, CoefficientsMut};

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

    /// Adds x^power times a polynomial to a sum, which is zero from the coefficient `end` on.
    fn add_part(&self, sum: &mut CoefficientsMut, end: usize, power: usize, part: Coefficients);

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

/// [`Scalars::sum_shifted`] by [`Scalars::add_part`].
#[inline]
pub(super) fn sum_by_parts(scalars: &impl Scalars, terms: &[(&PolyMatrix, usize)]) -> Result<PolyMatrix> {
    let first = terms[0].0;
    let live = |i, j| terms.iter().filter(move |(term, _)| term.len_at(i, j) > 0);
    let len = |i, j| live(i, j).map(|(term, power)| term.len_at(i, j) + power).max().unwrap_or(0);
    PolyMatrix::build_packed(first.base_field(), [first.rows(), first.cols()], len, |i, j, out| {
        live(i, j).fold(0, |end, &(term, power)| {
            scalars.add_part(out, end, power, term.at(i, j));
            end.max(power + term.len_at(i, j))
        });
    })
}
