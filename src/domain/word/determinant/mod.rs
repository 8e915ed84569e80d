//! Determinants without triangularization: `minors` expands a tiny matrix, and `evaluate` eliminates the values of a
//! matrix at the points of a geometric sequence. `cramer` solves a system at those points.

mod cramer;
mod evaluate;
mod minors;

use super::engine::WordEngine;
use super::plan::{self, DeterminantMethod};
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

pub(crate) use cramer::cramer;

/// The determinant of a square matrix of at least two rows, if a direct method is likely to be the fastest, and succeeds.
pub(crate) fn direct(engine: WordEngine, a: &PolyMatrix) -> Result<Option<Poly>> {
    let threads = |nanoseconds| engine.few_tasks(usize::MAX, nanoseconds);
    match plan::determinant_method(engine.arithmetic(), a.rows(), a.len(), || degree_bound(a), threads) {
        DeterminantMethod::Minors => minors::expand(engine, a).map(Some),
        // It has no steps to save.
        DeterminantMethod::Evaluate(plan) if outlasts_checkpoint(engine, plan.shared_nanoseconds) => Ok(None),
        DeterminantMethod::Evaluate(plan) => evaluate::determinant(engine, a, &plan),
        DeterminantMethod::General => Ok(None),
    }
}

/// A bound on the degree of the determinant. A long row and a long column together make the simple bounds far too high.
fn degree_bound(a: &PolyMatrix) -> usize {
    if a.is_full() {
        a.rows() * (a.len() - 1)
    } else if a.is_uneven() {
        a.determinant_bound()
    } else {
        a.bound_by_lines()
    }
}

/// Whether a checkpoint would be due within this time.
fn outlasts_checkpoint(engine: WordEngine, nanoseconds: f64) -> bool {
    engine.checkpoint().is_some_and(|(store, _)| store.interval.as_nanos() < nanoseconds as u128)
}

#[cfg(test)]
mod tests;
