//! The times of the products that evaluate nothing.

use polmat_kernels::{Convolution, Dims, Factors};

use super::constants::*;
use super::kernels::{gemm_route, moving, strassen_from};
use crate::domain::interface::Window;
use crate::domain::problem::{Frame, Problem};
use crate::domain::word::arithmetic::Arithmetic;

#[inline]
pub(crate) fn schoolbook(problem: &Problem) -> f64 {
    let (results, k) = (problem.dims.results() as f64, problem.dims.terms as f64);
    let frame = problem.trimmed();
    let terms =
        (frame.lens.left as f64 * frame.lens.right as f64).min(problem.len() as f64 * frame.lens.least() as f64);
    let copies = |entries: usize, len: usize| entries as f64 * (INTERLEAVED_ENTRY + TERM * len as f64);
    copies(problem.dims.entries().left, frame.lens.left)
        + copies(problem.dims.entries().right, frame.lens.right)
        + results * (problem.len() as f64 * SUM + TERM * k * terms)
}

#[inline]
pub(crate) fn convolution(kernel: &Convolution, problem: &Problem) -> f64 {
    let (dims, lens) = (problem.dims, problem.trimmed().lens);
    let copies = |entries: usize, len: usize| entries as f64 * (INTERLEAVED_ENTRY + RUN * len as f64);
    copies(dims.entries().left, lens.left)
        + copies(dims.entries().right, lens.right)
        + dims.results() as f64 * convolved_sum(kernel, dims.terms, lens, problem.len())
}

/// This many coefficients of a sum of products, by one call of the kernel.
#[inline]
pub(super) fn convolved_sum(kernel: &Convolution, terms: usize, lens: Factors<usize>, len: usize) -> f64 {
    let (lanes, (left, right)) = (kernel.lanes(), (lens.left as f64, lens.right as f64));
    let blocks = ((len + lanes - 1) >> lanes.trailing_zeros()) as f64;
    // A coefficient on the left takes part in each block that its multiple of the right factor reaches.
    let steps = (left * ((right - 1.0) / lanes as f64 + 1.0).min(blocks)).min(blocks * (right + lanes as f64));
    let share = if kernel.overflows(terms.saturating_mul(lens.left)) { OVERFLOWING } else { 1.0 };
    CONVOLUTION_CALL
        + terms as f64 * (blocks * CONVOLUTION_TERM + share * steps * CONVOLUTION_STEP)
        + share * blocks * CONVOLUTION_BLOCK
}

pub(crate) fn unrolled(arithmetic: &Arithmetic, problem: &Problem, transposed: bool) -> f64 {
    let oriented = if transposed { problem.transposed() } else { *problem };
    let (Dims { rows: m, terms: k, cols: n }, terms, len) =
        (oriented.dims, oriented.trimmed().lens.left, problem.len());
    let copies =
        (k * terms) as f64 * n as f64 * if len == 1 { CONSTANT_ENTRY } else { UNROLL_ENTRY + UNROLL * len as f64 };
    let views = if transposed { (m * k + k * n + m * n) as f64 } else { 0.0 };
    let left = (m * k) as f64 * if terms == 1 { CONSTANT_ENTRY } else { UNROLL_ENTRY + UNROLL * terms as f64 };
    let entries = left + RESULT_ENTRY * (m * n) as f64 + VIEW_ENTRY * views + UNROLL_ROW * (2 * m + k * terms) as f64;
    let levels = (2 * m.min(k * terms).min(n * len) / strassen_from(arithmetic)).max(1).ilog2();
    let product = gemm_route(arithmetic, Dims::new(m, k * terms, n * len)).1 * STRASSEN_SHARE.powi(levels as i32);
    // The copies are written once and read once.
    let words = (k * terms) as f64 * (n * len) as f64;
    UNROLL_SETUP + copies + 2.0 * words * moving(words) + entries + product
}

/// The top coefficients of a wrapped product.
pub(crate) fn excess(arithmetic: &Arithmetic, problem: &Problem, frame: &Frame) -> f64 {
    Problem::new(problem.dims, frame.lens, Window::of(frame.points..frame.end)).map_or(0.0, |top| {
        let direct = schoolbook(&top).min(unrolled(arithmetic, &top, false));
        direct + 0.5 * SETUP + 2.0 * RESULT_ENTRY * top.dims.results() as f64
    })
}
