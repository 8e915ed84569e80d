//! The products of constant matrices, one at each point.

use polmat_kernels::{Dims, List, Pointwise, Transform};

use super::evaluator::Evaluator;
use super::grid::{Grid, Group};
use crate::Result;
use crate::domain::word::engine::WordEngine;
use crate::runtime::limits::scratch;
use crate::runtime::trace;

/// The nanoseconds of pointwise products between checks for cancellation.
const BATCH: f64 = 1e6;

/// Some rows of one prime of the left grid.
struct Task<'a> {
    prime: usize,
    first_row: usize,
    left: &'a mut [u64],
}

/// Replaces the values on the left by their products with those on the right.
pub(super) fn multiply(
    engine: WordEngine,
    evaluator: &Evaluator,
    transforms: &[Transform],
    dims: Dims,
    left: &mut Group,
    right: &Grid,
) -> Result<()> {
    let _section = trace::section("product: at the points");
    let (Evaluator { scheme, phases, .. }, left_stride) = (evaluator, left.layout.stride);
    let (each, all_rows) = (phases.pointwise / (scheme.primes * scheme.rows) as f64, transforms.len() * scheme.rows);
    let parts = engine.tasks(all_rows, each * all_rows as f64).div_ceil(transforms.len());
    let height = scheme.rows.div_ceil(parts).min((BATCH / each) as usize).max(1);
    let mut tasks = List::new();
    for (prime, words) in left.primes().take(transforms.len()).enumerate() {
        let parts = words[..scheme.rows * left_stride].chunks_mut(height * left_stride);
        tasks.extend(parts.enumerate().map(|(part, left)| Task { prime, first_row: part * height, left }));
    }
    engine.for_each(tasks.into_iter(), |Task { prime, first_row, left }| {
        engine.check()?;
        let (values, right_stride) = (right.rows_from(prime, first_row), right.layout().stride);
        let job = Pointwise { dims, left, left_stride, right: values, right_stride, far: phases.far };
        let mut work = scratch([transforms[prime].multiply_len(dims, left_stride)])?;
        transforms[prime].multiply(job, first_row, right.preparation, &mut work);
        Ok(())
    })
}
