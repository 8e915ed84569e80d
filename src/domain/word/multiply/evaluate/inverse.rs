//! From the values of a product to its coefficients.

use std::ops::Range;

use polmat_kernels::{CoefficientsMut, Combiner, Prefetcher};

use super::evaluator::Evaluator;
use super::grid::Grid;
use super::strips::Strips;
use crate::Result;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::Scheme;
use crate::runtime::limits::{padded, scratch};
use crate::runtime::trace;

/// Interpolates a grid of products into consecutive entries.
pub(super) fn interpolate(engine: WordEngine, evaluator: &Evaluator, grid: &Grid, out: CoefficientsMut) -> Result<()> {
    let _section = trace::section("product: interpolation");
    let (Evaluator { problem, scheme, phases, slots, .. }, arithmetic) = (evaluator, engine.arithmetic());
    let family = arithmetic.routes[scheme.route].family.as_ref();
    let combiner = family.map(|family| family.combiner(arithmetic.backend, arithmetic.field, scheme.primes));
    let strips = evaluator.strips(engine, out.len() / problem.len(), phases.inverse);
    let inverse = Inverse { evaluator, grid, combiner, strips };
    let tasks = out.chunks(strips.per_task * slots.entries * problem.len());
    engine.for_each(tasks.enumerate(), |(task, out)| inverse.task(engine, task, out))
}

struct Inverse<'a> {
    evaluator: &'a Evaluator,
    grid: &'a Grid,
    /// Absent if the only prime is p.
    combiner: Option<&'a dyn Combiner>,
    strips: Strips,
}

impl Inverse<'_> {
    /// Interpolates each strip of a task for all primes, and recombines it while it is in cache.
    fn task(&self, engine: WordEngine, task: usize, out: CoefficientsMut) -> Result<()> {
        let (Evaluator { problem, scheme, phases, kernel, slots, transforms }, strips) = (self.evaluator, self.strips);
        let (rows, len) = (transforms[0].result_rows().len(), problem.len());
        let residue_words = padded(rows * strips.per_strip * slots.words);
        let mut space = scratch([strips.work_len() + scheme.primes * residue_words + strips.staging_len(rows)])?;
        let (work, space) = space.split_at_mut(strips.work_len());
        let (residues, staging) = space.split_at_mut(scheme.primes * residue_words);

        let (layout, mut prefetcher) = (self.grid.layout(), Prefetcher::new(phases.far));
        for (own, out) in strips.of_task(task).zip(out.chunks(strips.per_strip * slots.entries * len)) {
            engine.check()?;
            for (prime, (transform, residues)) in transforms.iter().zip(residues.chunks_mut(residue_words)).enumerate()
            {
                self.look_ahead(prime, &own, out.read().bytes(), &mut prefetcher);
                transform.inverse(
                    self.grid.words(),
                    layout.stride,
                    layout.place(prime, own.clone()),
                    work,
                    residues,
                    &prefetcher,
                );
            }
            let strip = slots.strip(own.len());
            let staging = &mut staging[..rows * strip.width];
            let words = match self.combiner {
                Some(combiner) => {
                    combiner.combine(residues, residue_words, staging);
                    staging
                }
                None => kernel.widen(residues, staging),
            };
            kernel.scatter(strip, words, scheme.frame.start % slots.run, len, out);
        }
        Ok(())
    }

    /// Lists what to fetch during one prime of a strip: the values that come next, and a share of its result.
    fn look_ahead(&self, prime: usize, own: &Range<usize>, out: &[u8], prefetcher: &mut Prefetcher) {
        let (Scheme { primes, rows, .. }, layout) = (self.evaluator.scheme, self.grid.layout());
        let next = if prime + 1 < primes {
            layout.place(prime + 1, own.clone())
        } else {
            layout.place(0, own.end..own.end + own.len())
        };
        prefetcher.clear();
        next.announce(self.grid.words(), layout.stride, rows, prefetcher);
        prefetcher.push(&out[prime * out.len() / primes..(prime + 1) * out.len() / primes]);
    }
}
