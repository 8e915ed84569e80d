//! The times of the parts of a determinant without triangularization.

use polmat_kernels::{Dims, Factors};

use super::constants::*;
use super::direct::convolved_sum;
use super::kernels::{gemm, inner_product, linear_map};
use crate::domain::word::arithmetic::{Arithmetic, Route};

/// Laplace expansion of an n×n matrix with the schoolbook product.
#[inline]
pub(crate) fn minors(arithmetic: &Arithmetic, n: usize, len: usize) -> f64 {
    let (mut count, mut total) = (n as f64, 0.0);
    for size in 2..=n {
        let (terms, lens) = (size as f64, Factors::new(len, (size - 1) * (len - 1) + 1));
        let (short, long) = (lens.left as f64, lens.right as f64);
        let sum = match &arithmetic.convolution {
            Some(kernel) => convolved_sum(kernel, size, lens, lens.sum() - 1) + terms * RUN * (short + long),
            None => terms * TERM * (short + 1.0) * (long + 1.0) + SUM * (short + long),
        };
        count *= (n + 1 - size) as f64 / terms;
        total += count * (2.0 * terms * INTERLEAVED_ENTRY + sum);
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
