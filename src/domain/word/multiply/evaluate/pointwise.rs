//! The products of constant matrices, one at each point.
//!
//! Threads take whole points, in place. If the last round of points would leave many of them idle, its products are cut
//! into blocks of rows.

use polmat_kernels::{Dims, List, Pointwise, Transform};

use super::evaluator::Evaluator;
use super::grid::{Grid, Group};
use crate::Result;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan;
use crate::runtime::limits::{resident, scratch};
use crate::runtime::trace;

/// The nanoseconds of pointwise products between checks for cancellation.
const BATCH: f64 = 1e6;

/// Some rows of one prime of the left grid.
struct Points<'a> {
    prime: usize,
    first_row: usize,
    left: &'a mut [u64],
}

/// What all products have in common.
struct Products<'a> {
    engine: WordEngine<'a>,
    evaluator: &'a Evaluator,
    transforms: &'a [Transform],
    right: &'a Grid,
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
    let (Evaluator { problem, scheme, phases, slots, .. }, stride) = (evaluator, left.layout.stride);
    let share = dims.results() as f64 / problem.dims.results() as f64;
    let (each, count) =
        (share * phases.pointwise / (scheme.primes * scheme.rows) as f64, transforms.len() * scheme.rows);
    let threads = engine.few_tasks(count * dims.rows, each * count as f64);
    let blocks = plan::last_round(threads, count, each, dims.rows, slots.entries);
    let whole_count = if blocks.is_some() { count / threads * threads } else { count };
    let height =
        (whole_count / engine.tasks(whole_count, each * whole_count as f64)).min((BATCH / each) as usize).max(1);

    let (mut whole, mut last) = (List::new(), List::new());
    for (prime, words) in left.primes().take(transforms.len()).enumerate() {
        let own = whole_count.saturating_sub(prime * scheme.rows).min(scheme.rows);
        let (first, rest) = words[..scheme.rows * stride].split_at_mut(own * stride);
        let points = |(left, first_row)| Points { prime, first_row, left };
        whole.extend(first.chunks_mut(height * stride).zip((0..).step_by(height)).map(points));
        last.extend(rest.chunks_mut(stride).zip((own..).step_by(1)).map(points));
    }
    let products = Products { engine, evaluator, transforms, right };
    engine.for_each(whole.into_iter(), |points| products.in_place(points, dims, stride))?;
    blocks.map_or(Ok(()), |height| products.in_blocks(&mut last, dims, height))
}

impl Products<'_> {
    #[inline]
    fn in_place(&self, Points { prime, first_row, left }: Points, dims: Dims, left_stride: usize) -> Result<()> {
        self.engine.check()?;
        let (right, right_stride) = (self.right.rows_from(prime, first_row), self.right.layout().stride);
        let job = Pointwise { dims, left, left_stride, right, right_stride, far: self.evaluator.phases.far };
        let mut work = scratch([self.transforms[prime].multiply_len(dims, left_stride)])?;
        self.transforms[prime].multiply(job, first_row, self.right.preparation, &mut work);
        Ok(())
    }

    /// Multiplies single points by blocks of `height` rows, which fill whole slots. Each block works on a copy, as its result
    /// may cover the operand of another.
    fn in_blocks(&self, points: &mut [Points], dims: Dims, height: usize) -> Result<()> {
        let (slots, blocks) = (self.evaluator.slots, dims.rows.div_ceil(height));
        let words = |entries: usize| slots.count(entries) * slots.words;
        let stride = slots.stride(height * dims.terms.max(dims.cols));
        let mut copies = resident([points.len(), blocks, stride])?;
        self.engine.for_each(copies.chunks_mut(stride).enumerate(), |(index, copy)| {
            let (point, first) = (&points[index / blocks], index % blocks * height);
            let dims = Dims { rows: height.min(dims.rows - first), ..dims };
            let operand = &point.left[words(first * dims.terms)..][..words(dims.rows * dims.terms)];
            copy[..operand.len()].copy_from_slice(operand);
            self.in_place(Points { left: copy, prime: point.prime, first_row: point.first_row }, dims, stride)
        })?;
        let results = points.iter_mut().map(|point| &mut point.left[..words(dims.results())]);
        let places: List<&mut [u64]> =
            results.flat_map(|result| result.chunks_mut(words(height * dims.cols))).collect();
        self.engine.for_each(places.into_iter().zip(copies.chunks(stride)), |(place, copy)| {
            place.copy_from_slice(&copy[..place.len()]);
            Ok(())
        })
    }
}
