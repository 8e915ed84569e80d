//! The product of matrices whose rows are bits, on all threads.

use polmat_kernels::Dims;

use crate::Result;
use crate::domain::binary::domain::{BinaryDomain, BinaryEngine};

/// The nanoseconds of a call of the kernel, and of adding one vector from a table.
const CALL: f64 = 26.0;
const LOOKUP: f64 = 0.19;
/// The most rows that share the tables. Their stripe of the result stays in the second-level cache.
const BAND_ROWS: usize = 1024;

/// The estimated time on one thread, with a table for each four terms.
pub(super) fn nanoseconds(domain: &BinaryDomain, Dims { rows, terms, cols }: Dims) -> f64 {
    let (vectors, terms) = (cols.div_ceil(64 * domain.bits.words()), terms as f64);
    let sums = if rows < 16 {
        0.5 * rows as f64 * terms * (vectors as f64 + 6.0)
    } else {
        (rows + 32) as f64 * (terms / 4.0).ceil() * vectors.next_multiple_of(4) as f64
    };
    CALL + LOOKUP * sums
}

/// Adds a·b to `c`. The rows of `a` end in zeros, and those of `b` and `c` have one length.
pub(crate) fn add_product(engine: BinaryEngine, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
    let Some(words) = c.first().map(|row| row.len()) else { return Ok(()) };
    let tasks =
        engine.few_tasks(c.len().div_ceil(64), nanoseconds(engine.domain(), Dims::new(c.len(), b.len(), 64 * words)));
    let height = c.len().div_ceil(c.len().div_ceil(BAND_ROWS).next_multiple_of(tasks));
    engine.for_each(a.chunks(height).zip(c.chunks_mut(height)), |(a, c)| {
        engine.check().map(|()| engine.domain().bits.add_product(a, b, c))
    })
}
