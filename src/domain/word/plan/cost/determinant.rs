//! The times of the parts of a determinant without triangularization.

use polmat_kernels::Dims;

use super::constants::*;
use super::kernels::{gemm, inner_product, linear_map};
use crate::domain::word::arithmetic::Route;

/// Laplace expansion of an n×n matrix with the schoolbook product.
pub(crate) fn minors(n: usize, len: usize) -> f64 {
    let (mut count, mut total, len) = (n as f64, 0.0, len as f64);
    for size in (2..=n).map(|size| size as f64) {
        count *= (n as f64 + 1.0 - size) / size;
        let shorter = (size - 1.0) * (len - 1.0) + 1.0;
        total +=
            count * (size * (2.0 * INTERLEAVED_ENTRY + TERM * (len + 1.0) * (shorter + 1.0)) + SUM * (shorter + len));
    }
    total
}

/// The elimination of one block of points.
pub(crate) fn determinants(route: &Route, n: usize, vectors: usize) -> f64 {
    let (n, rates) = (n as f64, route.rates);
    let entry = inner_product(route, n / 3.0) + rates.pack + TILE + 0.5 * rates.butterfly;
    n * ELIMINATION_STEP + vectors as f64 * (n * n * entry + (n + 2.0) * route.kernel.lanes() as f64 * PIVOT)
}

/// The value of a matrix at one point, and its determinant with pivoting.
pub(crate) fn determinant_at_one_point(route: &Route, n: usize, len: usize) -> f64 {
    let entries = (n * n) as f64;
    4.0 * ELIMINATION_STEP + entries * (2.0 * SUM + TERM * len as f64) + gemm(route, Dims::new(n, n, n))
}

/// Evaluating polynomials at vectors of points by a constant product.
pub(crate) fn powers(route: &Route, count: usize, len: usize, vectors: usize) -> f64 {
    let packing = count as f64 * (UNROLL_ROW + len as f64 * TERM);
    UNROLL_SETUP + packing + vectors as f64 * (linear_map(route, count, len) + len as f64 * route.rates.butterfly)
}

/// What evaluation by a chirp costs beside its product, for polynomials of a length and for some points.
pub(crate) fn around_chirp(count: usize, len: usize, points: usize) -> f64 {
    SETUP + count as f64 * (len as f64 * 3.0 * TERM + points as f64 * TERM) + points as f64 * PIVOT
}
