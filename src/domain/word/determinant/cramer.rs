//! Cramer's rule, from the values of a system at the multiples of a geometric sequence.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use polmat_kernels::{Buffer, Determinants, Modulus, Multiplier, PackedEntries};

use super::evaluate::interpolate;
use crate::domain::interface::Window;
use crate::domain::word::arithmetic::Geometric;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::{multiply, plan};
use crate::runtime::error::allocated;
use crate::runtime::limits::scratch;
use crate::runtime::trace;
use crate::storage::matrix::{Rows, split_rows};
use crate::{PolyMatrix, Result};

/// The points are this number times the sequence, because the minors of small integer matrices often vanish at 1 or 2.
const OFFSET: u64 = 0x9e37_79b9_7f4a_7c15;
/// Up to this many products of two coefficients, polynomials are interpolated one by one.
const FEW_PRODUCTS: usize = 6000;
/// About the nanoseconds of a term of an inner product at one point.
const TERM: f64 = 0.3;

/// See [`Domain::direct_cramer`](crate::domain::interface::Domain::direct_cramer).
pub(crate) fn cramer(engine: WordEngine, stacked: &PolyMatrix) -> Result<Option<PolyMatrix>> {
    let (rows, n, len) = (stacked.rows(), stacked.cols(), stacked.len());
    if 2 * stacked.size() <= rows * n * len {
        return Ok(None);
    }
    let points = 1 + n * (len - 1);
    let Some(vectors) = plan::cramer_vectors(engine.arithmetic(), [rows, n], len, points) else { return Ok(None) };
    let _section = trace::section("Cramer's rule by evaluation");
    let sequence = engine.arithmetic().geometric(points)?;
    let offset = 1 + OFFSET % (engine.modulus().get() - 1);
    let Some(values) = solve_at_points(engine, stacked, &sequence, offset, vectors)? else { return Ok(None) };
    values.interpolated(engine, &sequence, offset).map(Some)
}

/// The values of the determinant and of each numerator. They are stored block by block, and in each block one polynomial
/// after the other.
struct Values {
    words: Buffer,
    polynomials: usize,
    block_points: usize,
}

/// `None` if a pivot is zero.
fn solve_at_points(
    engine: WordEngine,
    stacked: &PolyMatrix,
    sequence: &Geometric,
    offset: u64,
    vectors: usize,
) -> Result<Option<Values>> {
    let (p, kernel) = (engine.modulus(), &engine.arithmetic().native().kernel);
    let (rows, n, len, points) = (stacked.rows(), stacked.cols(), stacked.len(), sequence.points.len());
    let mut coefficients = scratch([rows, n, len])?;
    engine.each_row(&mut split_rows(&mut coefficients, rows, n * len), |i, row| stacked.copy_row(i, 0, len, row))?;
    let entries = allocated(PackedEntries::new(kernel, &coefficients.chunks_exact(len).collect::<Rows<_>>()))?;

    let (polynomials, block_points) = (1 + (rows - n) * n, vectors * kernel.lanes());
    let (blocks, block_words) = (points.div_ceil(block_points), polynomials * block_points);
    let mut words = scratch([blocks, block_words])?;
    let per_task = blocks.div_ceil(engine.tasks(blocks, TERM * (points * rows * n * (n + len)) as f64));
    let (has_failed, offset) = (AtomicBool::new(false), p.multiplier(offset));
    engine.for_each(words.chunks_mut(per_task * block_words).enumerate(), |(task, words)| {
        let mut block = allocated(Determinants::new(kernel, [rows, n], vectors))?;
        let own_points = sequence.points.chunks(block_points).skip(task * per_task);
        for (words, points) in words.chunks_exact_mut(block_words).zip(own_points) {
            engine.check()?;
            let (determinants, numerators) = words.split_at_mut(block_points);
            let determinants = &mut determinants[..points.len()];
            determinants.iter_mut().zip(points).for_each(|(x, &point)| *x = p.mul_by(point, offset));
            allocated(block.evaluate(&entries, determinants))?;
            if has_failed.load(Relaxed) || !block.eliminate(determinants).is_empty() {
                has_failed.store(true, Relaxed);
                break;
            }
            block.substitute(determinants);
            for (index, out) in numerators.chunks_exact_mut(block_points).enumerate() {
                block.numerators(index / n, index % n, out);
            }
        }
        Ok(())
    })?;
    Ok((!has_failed.into_inner()).then_some(Values { words, polynomials, block_points }))
}

impl Values {
    fn copy_to(&self, polynomial: usize, out: &mut [u64]) {
        let blocks = self.words.chunks_exact(self.polynomials * self.block_points);
        for (out, block) in out.chunks_mut(self.block_points).zip(blocks) {
            out.copy_from_slice(&block[polynomial * self.block_points..][..out.len()]);
        }
    }

    /// The polynomials, as a column. Many take the steps of [`interpolate`] together.
    fn interpolated(&self, engine: WordEngine, sequence: &Geometric, offset: u64) -> Result<PolyMatrix> {
        let (p, field, points, shape) =
            (engine.modulus(), engine.field(), sequence.points.len(), [self.polynomials, 1]);
        let inverse = p.multiplier(p.inv(offset));
        let inverse_powers = std::iter::successors(Some(p.multiplier(1)), |&power| Some(p.combined(power, inverse)));
        if self.polynomials * points * points <= FEW_PRODUCTS {
            let (mut words, unscale) = (scratch([self.polynomials, points])?, inverse_powers.take(points));
            let unscale: Vec<_> = unscale.collect();
            for (index, poly) in words.chunks_exact_mut(points).enumerate() {
                self.copy_to(index, poly);
                interpolate(engine, sequence, poly)?;
                scale(p, poly, &unscale);
            }
            return PolyMatrix::from_padded_words(field, shape, points, words);
        }

        let factors = |words: &[u64]| words.iter().map(|&word| p.multiplier(word)).collect::<Vec<_>>();
        let (first, mut second) = (factors(&sequence.inverse_factorials), factors(&sequence.newton_scales));
        let last: Vec<_> = first.iter().zip(inverse_powers).map(|(&a, b)| p.combined(a, b)).collect();
        second.reverse();
        let series = PolyMatrix::of_words(field, &sequence.series)?;
        let times_series = |column| multiply::windowed(engine.unreported(), &column, &series, Window::of(0..points));
        let reversed_and_scaled = |column: PolyMatrix, factors: &[Multiplier]| {
            let fill = |i, _, out: &mut [u64]| {
                column.copy_row(i, 0, points, out);
                out.reverse();
                scale(p, out, factors);
            };
            PolyMatrix::build(field, shape, |_, _| points, fill)
        };
        let scaled_values = |i, _, out: &mut [u64]| {
            self.copy_to(i, out);
            scale(p, out, &first);
        };
        let newton_form = times_series(PolyMatrix::build(field, shape, |_, _| points, scaled_values)?)?;
        reversed_and_scaled(times_series(reversed_and_scaled(newton_form, &second)?)?, &last)
    }
}

fn scale(p: Modulus, values: &mut [u64], factors: &[Multiplier]) {
    values.iter_mut().zip(factors).for_each(|(value, &factor)| *value = p.mul_by(*value, factor));
}
