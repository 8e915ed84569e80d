//! Subtracting multiples of some rows from others, where all stay in the lanes of a kernel.

use polmat_kernels::Kernel;

use super::Arithmetic;
use crate::Result;
use crate::engine::Engine;
use crate::matrix::Rows;

/// The fastest way to do that for about one shape.
#[derive(Clone, Copy)]
pub(crate) struct RowUpdate<'a> {
    pub kernel: &'a Kernel,
    /// Whether each term is reduced on its own, and nothing is packed.
    term_by_term: bool,
    /// For the shape that it was chosen for.
    pub nanoseconds: f64,
    /// For each target, source and word.
    rate: f64,
}

impl Arithmetic {
    /// The nanoseconds of the row operations that clear some columns of a matrix with rows of this many cells.
    pub fn step_time(&self, [rows, cols, cells]: [usize; 3]) -> f64 {
        let rank = cols.min(rows.saturating_sub(1)).max(1);
        let dims = [rows.saturating_sub(rank).max(1), rank, cells];
        if self.field.modulus() == 2 {
            self.bit_product_time(dims) + (rank * cells) as f64 / 128.0
        } else {
            self.row_update(dims).nanoseconds
        }
    }

    /// For this many targets, sources and cells in a row.
    pub fn row_update(&self, dims @ [targets, sources, cells]: [usize; 3]) -> RowUpdate<'_> {
        let ways = self.own_routes().flat_map(|route| {
            [false, true].map(|term_by_term| {
                let (kernel, nanoseconds) = (&route.kernel, route.update_time(dims, term_by_term));
                let words = cells.div_ceil(kernel.lanes()) * kernel.words();
                RowUpdate { kernel, term_by_term, nanoseconds, rate: nanoseconds / (targets * sources * words) as f64 }
            })
        });
        ways.min_by(|a, b| a.nanoseconds.total_cmp(&b.nanoseconds)).expect("some class takes each prime")
    }
}

impl RowUpdate<'_> {
    /// Subtracts factors·sources from the targets. There is at least one of each, and the rows of vectors
    /// have one length.
    pub fn subtract(
        self,
        engine: Engine,
        factors: &[&[u64]],
        sources: &[&[u64]],
        targets: &mut [&mut [u64]],
    ) -> Result<()> {
        let run = if self.term_by_term { Kernel::subtract_multiples } else { Kernel::subtract_product };
        let width = sources[0].len();
        let tasks = engine.few_tasks(width / 16, self.rate * (targets.len() * sources.len() * width) as f64);
        if tasks == 1 {
            run(self.kernel, factors, sources, targets);
            return Ok(());
        }
        let size = width.div_ceil(tasks).next_multiple_of(16);
        let mut parts: Vec<Rows<&mut [u64]>> = (0..width.div_ceil(size)).map(|_| Rows::new()).collect();
        for row in targets {
            parts.iter_mut().zip(row.chunks_mut(size)).for_each(|(part, piece)| part.push(piece));
        }
        engine.for_each(parts.into_iter().enumerate(), |(index, mut targets)| {
            let sources: Rows<&[u64]> = sources.iter().map(|row| &row[index * size..][..targets[0].len()]).collect();
            run(self.kernel, factors, &sources, &mut targets);
            Ok(())
        })
    }
}
