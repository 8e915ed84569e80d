//! What a product of two matrices asks of the planner.

use polmat_kernels::{Dims, Factors};

use super::cuts;
use crate::PolyMatrix;
use crate::domain::interface::Window;
use crate::domain::problem::Problem;

/// The problem of a window of a·b, unless that is zero for want of entries or coefficients.
pub(crate) fn problem_of(a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Option<Problem> {
    Problem::new(Dims::new(a.rows(), a.cols(), b.cols()), Factors::new(a.len(), b.len()), window)
}

/// Like [`problem_of`], without the top coefficients that are zero because the longest entries of a and b never meet. That is
/// the rule for a product of bases, where the shift of the second makes up for the degrees of the first.
pub(crate) fn tight_problem_of(a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Option<Problem> {
    let problem = problem_of(a, b, window)?;
    if a.is_full() || b.is_full() || !cuts::pays_to_find_length(&problem) {
        return Some(problem);
    }
    let terms = a.col_lens().into_iter().zip(b.row_lens()).filter(|&(left, right)| left > 0 && right > 0);
    problem.within(terms.map(|(left, right)| left + right - 1).max()?)
}

/// Whether the entries fill most of the array that holds the longest.
fn is_even(a: &PolyMatrix) -> bool {
    4 * (a.size() + a.rows() * a.cols() / 2) >= 3 * a.rows() * a.cols() * a.len() && 2 * a.size() >= a.rows() * a.cols()
}

/// Whether a product is best treated as even.
pub(crate) fn is_plain(a: &PolyMatrix, b: &PolyMatrix, problem: &Problem) -> bool {
    cuts::is_tiny(problem) || (is_even(a) && is_even(b) && !cuts::is_lopsided(problem))
}
