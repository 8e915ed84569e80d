//! The determinant from its values at a geometric sequence.
//!
//! Entries of low degree are evaluated by a constant product. Longer ones take Bluestein's way: one middle product of all
//! entries with a chirp.

use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};

use polmat_kernels::{Determinants, Kernel, Modulus, PackedEntries};

use crate::domain::constant;
use crate::domain::interface::Window;
use crate::domain::word::arithmetic::{Geometric, chirp};
use crate::domain::word::engine::WordEngine;
use crate::domain::word::multiply;
use crate::domain::word::plan::DeterminantPlan;
use crate::runtime::error::allocated;
use crate::runtime::limits::scratch;
use crate::runtime::trace;
use crate::storage::element::Element;
use crate::storage::matrix::{Rows, split_rows};
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// `None` if the elimination fails at most points, as it does where a leading minor is zero.
pub(super) fn determinant(engine: WordEngine, a: &PolyMatrix, plan: &DeterminantPlan) -> Result<Option<Poly>> {
    let _section = trace::section("determinant by evaluation");
    let sequence = engine.arithmetic().geometric(plan.points)?;
    let kernel = &engine.arithmetic().routes[plan.route].kernel;
    let (job, mut values) = (Evaluation { a, plan, kernel, sequence: &sequence }, scratch([plan.points])?);
    let failed = if plan.by_chirp { job.by_chirp(engine, &mut values)? } else { job.by_powers(engine, &mut values)? };
    let Some(mut failed) = failed else { return Ok(None) };
    failed.sort_unstable();
    failed.dedup();
    let (mut places, entries) = (values.iter_mut().enumerate(), a.size() + a.rows().pow(3) / 8);
    let missing: Vec<_> = failed.iter().filter_map(|&wanted| places.find(|(place, _)| *place == wanted)).collect();
    let is_shared = engine.tasks(missing.len(), (missing.len() * entries) as f64) > 1;
    let with_pivoting = |(place, value): (usize, &mut u64)| {
        engine.check()?;
        let matrix = a.value_at(&Element::from_word(sequence.points[place]))?;
        constant::determinant(engine.erased(), matrix).map(|determinant| *value = determinant.word())
    };
    let mut missing = missing.into_iter();
    if is_shared { engine.for_each(missing, with_pivoting) } else { missing.try_for_each(with_pivoting) }?;
    interpolate(engine, &sequence, &mut values)?;
    engine.report();
    PolyMatrix::of_words(engine.field(), &values).map(Some)
}

struct Evaluation<'a> {
    a: &'a PolyMatrix,
    plan: &'a DeterminantPlan,
    kernel: &'a Kernel,
    sequence: &'a Geometric,
}

/// The places of the points at which the elimination has failed, or `None` if they are too many.
type Failed = Option<Vec<usize>>;
/// Fills a block with the values of the entries at some points.
type Load<'a> = dyn Fn(&mut Determinants, Range<usize>) -> Result<()> + Sync + 'a;

impl Evaluation<'_> {
    fn block_points(&self) -> usize {
        self.plan.vectors * self.kernel.lanes()
    }

    fn by_powers(&self, engine: WordEngine, values: &mut [u64]) -> Result<Failed> {
        let (n, len) = (self.a.rows(), self.a.len());
        let mut words = scratch([n, n, len])?;
        engine.each_row(&mut split_rows(&mut words, n, n * len), |i, row| self.a.copy_row(i, 0, len, row))?;
        let entries = allocated(PackedEntries::new(self.kernel, &words.chunks_exact(len).collect::<Rows<_>>()))?;
        drop(words);
        self.eliminate(engine, values, &|block, points| {
            allocated(block.evaluate(&entries, &self.sequence.points[points]))
        })
    }

    /// With the chirp t, the sum of aᵢ·tᵢ₊ⱼ/tᵢ over i is tⱼ·a(qʲ). The factor tⱼ is common to all entries.
    fn by_chirp(&self, engine: WordEngine, values: &mut [u64]) -> Result<Failed> {
        let (p, n, len, field) = (engine.modulus(), self.a.rows(), self.a.len(), engine.field());
        let inverse_ratio = p.inv(self.sequence.ratio);
        let scales: Vec<_> = chirp(p, inverse_ratio).take(len).map(|term| p.multiplier(term)).collect();
        let reversed = |index: usize, _, out: &mut [u64]| {
            let terms = self.a.at(index / n, index % n).iter().zip(&scales);
            out.iter_mut().rev().zip(terms).for_each(|(x, (c, &scale))| *x = p.mul_by(c, scale));
        };
        let entries = PolyMatrix::build(field, [n * n, 1], |_, _| len, reversed)?;
        let mut terms = scratch([values.len() + len])?;
        terms.iter_mut().zip(chirp(p, self.sequence.ratio)).for_each(|(x, term)| *x = term);

        let (size, total, mut failed) =
            (self.plan.batch.next_multiple_of(self.block_points()), values.len(), Vec::new());
        for (first, values) in (0..).step_by(size).zip(values.chunks_mut(size)) {
            let (engine, end) = (engine.items(first..first + values.len(), total), len - 1 + values.len());
            let part = PolyMatrix::of_words(field, &terms[first..][..end])?;
            let scaled = multiply::windowed(engine.unreported(), &entries, &part, Window::of(len - 1..end))?;
            let load = |block: &mut Determinants, points: Range<usize>| {
                (0..n * n).for_each(|index| block.set_values(index, scaled.at(index, 0).within(points.clone())));
                Ok(())
            };
            let Some(places) = self.eliminate(engine, values, &load)? else { return Ok(None) };
            failed.extend(places.into_iter().map(|place| first + place));
            if failed.len() > self.plan.tolerated_failures {
                return Ok(None);
            }
        }
        let scales = chirp(p, p.pow(inverse_ratio, n as u64));
        values.iter_mut().zip(scales).for_each(|(value, scale)| *value = p.mul(*value, scale));
        Ok(Some(failed))
    }

    /// Fills in the determinants block by block. It gives up once more points have failed than the plan tolerates.
    fn eliminate(&self, engine: WordEngine, values: &mut [u64], load: &Load) -> Result<Failed> {
        let (size, total, most) = (self.block_points(), values.len(), self.plan.tolerated_failures);
        let (blocks, done, failed) = (total.div_ceil(size), AtomicUsize::new(0), Mutex::new(Vec::new()));
        let nanoseconds = self.plan.nanoseconds * total as f64 / self.plan.points as f64;
        let task_size = size * blocks.div_ceil(engine.tasks(blocks, nanoseconds));
        engine.for_each(values.chunks_mut(task_size).enumerate(), |(task, values)| {
            let mut block = allocated(Determinants::new(self.kernel, [self.a.rows(); 2], self.plan.vectors))?;
            for (first, values) in (task * task_size..).step_by(size).zip(values.chunks_mut(size)) {
                engine.check()?;
                load(&mut block, first..first + values.len())?;
                let places = block.eliminate(values);
                let mut failed = failed.lock().unwrap_or_else(PoisonError::into_inner);
                failed.extend(places.iter().map(|place| first + place));
                if failed.len() > most {
                    break;
                }
                drop(failed);
                engine.items(0..done.fetch_add(1, Relaxed), blocks).report();
            }
            Ok(())
        })?;
        Ok(Some(failed.into_inner().unwrap_or_else(PoisonError::into_inner)).filter(|failed| failed.len() <= most))
    }
}

/// From the values at the whole sequence to the coefficients. One short product finds the Newton form, and its transpose
/// expands that.
pub(super) fn interpolate(engine: WordEngine, sequence: &Geometric, values: &mut [u64]) -> Result<()> {
    let p = engine.modulus();
    scale(p, values, &sequence.inverse_factorials);
    multiply::truncated_in_place(engine.unreported(), values, &sequence.series)?;
    scale(p, values, &sequence.newton_scales);
    values.reverse();
    multiply::truncated_in_place(engine.unreported(), values, &sequence.series)?;
    values.reverse();
    scale(p, values, &sequence.inverse_factorials);
    Ok(())
}

fn scale(p: Modulus, values: &mut [u64], factors: &[u64]) {
    values.iter_mut().zip(factors).for_each(|(value, &factor)| *value = p.mul(*value, factor));
}
