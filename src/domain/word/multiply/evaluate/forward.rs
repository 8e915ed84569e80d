//! From the coefficients of an operand to its values.

use polmat_kernels::{Columns, Polys, Prefetcher, Side, Transform, Writer};

use super::evaluator::Evaluator;
use super::grid::{Group, Layout};
use super::operand::Operand;
use super::strips::Strips;
use crate::Result;
use crate::domain::word::engine::WordEngine;
use crate::runtime::limits::scratch;
use crate::runtime::trace;

/// The transform of one operand for some primes.
pub(crate) struct Forward<'a> {
    pub evaluator: &'a Evaluator,
    pub operand: &'a Operand<'a>,
    pub side: Side,
    pub transforms: &'a [Transform],
}

impl Forward<'_> {
    /// Fills the rows of those primes.
    pub fn run(&self, engine: WordEngine, group: &mut Group) -> Result<()> {
        let _section = trace::section("product: evaluation");
        let (Evaluator { phases, slots, .. }, layout) = (self.evaluator, group.layout);
        let strips = self.evaluator.strips(engine, self.operand.entries(), phases.forward[self.side]);
        let tasks =
            Columns::split(group.words, layout.stride, strips.count * slots.words, strips.per_task * slots.words);
        engine.for_each(tasks.enumerate(), |(task, columns)| {
            columns.fill(phases.stream, |writer| self.task(engine, strips, task, layout, writer))
        })
    }

    /// Transforms the strips of one task. The writer has just its slots.
    fn task(&self, engine: WordEngine, strips: Strips, task: usize, layout: Layout, writer: &mut Writer) -> Result<()> {
        let Evaluator { kernel, slots, scheme, phases, .. } = self.evaluator;
        let rows = self.transforms[0].strip_rows(self.operand.coefficients.len());
        let mut space = scratch([strips.work_len() + strips.staging_len(rows)])?;
        let (work, staging) = space.split_at_mut(strips.work_len());

        let (mut spans, mut prefetcher, first_slot) = (Vec::new(), Prefetcher::new(phases.far), task * strips.per_task);
        let mut entries = strips.of_task(task).map(|own| strips.entries(own));
        let mut polys = self.operand.polys(entries.next().unwrap_or_default(), &mut spans);
        for own in strips.of_task(task) {
            engine.check()?;
            let strip = slots.strip(own.len());
            let digits = kernel.gather(strip, polys, engine.field().modulus(), &mut staging[..rows * strip.width]);

            // The next strip is fetched in shares, one with the place of each prime's values.
            polys = self.operand.polys(entries.next().unwrap_or_default(), &mut spans);
            let share = polys.spans.len().div_ceil(self.transforms.len()).max(1);
            let mut shares = polys.spans.chunks(share).filter(|_| phases.far);
            for (prime, transform) in self.transforms.iter().enumerate() {
                let place = layout.place(prime, own.start - first_slot..own.end - first_slot);
                prefetcher.clear();
                if let Some(spans) = shares.next() {
                    Polys { spans, ..polys }.announce(&mut prefetcher);
                }
                writer.announce(place, scheme.rows, &mut prefetcher);
                let values = transform.forward(self.side, digits, place.width / kernel.words(), work, &prefetcher);
                kernel.write(writer, place, values);
            }
        }
        Ok(())
    }
}
