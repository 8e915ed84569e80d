//! Products of constant matrices over GF(2^m), whose elements are one word or two.

use polmat_kernels::{BinaryModulus, CarrylessProduct, Dims, Update};

use super::domain::BinaryEngine;
use crate::Result;
use crate::runtime::limits::{padded, scratch};

/// The words of a block of the right factor, which stays in the second-level cache, and the fewest of each of its rows.
const BLOCK_WORDS: usize = 24 << 10;
const LEAST_WIDTH: usize = 128;
/// The rows on the left that are taken at a time.
const BAND_ROWS: usize = 256;

/// Updates `c` by a·b. Rows of `a` and `b` may be short, and then end in zeros.
pub(super) fn gemm(
    engine: BinaryEngine,
    modulus: &BinaryModulus,
    update: Update,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
) -> Result<()> {
    let (kernel, words, len) = (engine.domain().carryless, modulus.words(), c.first().map_or(0, |row| row.len()));
    if update == Update::Set {
        c.iter_mut().for_each(|row| row.fill(0));
    }
    if len == 0 || b.is_empty() {
        return Ok(());
    }
    let tasks = engine.few_tasks(c.len(), kernel.product_time(Dims::new(c.len(), b.len(), len / words), words, true));
    let height = c.len().div_ceil(c.len().div_ceil(BAND_ROWS).next_multiple_of(tasks));
    let width = (BLOCK_WORDS / (b.len() + height)).max(LEAST_WIDTH).next_multiple_of(32).min(len);
    let (left_stride, stride) = (b.len() * words, padded(width));
    engine.for_each(c.chunks_mut(height).zip(a.chunks(height)), |(c, a)| {
        let mut room = scratch([c.len() * (left_stride + stride) + b.len() * stride])?;
        let (right, rest) = room.split_at_mut(b.len() * stride);
        let (sums, left) = rest.split_at_mut(c.len() * stride);
        left.fill(0);
        for (row, factors) in a.iter().zip(left.chunks_exact_mut(left_stride)) {
            let elements = row.chunks_exact(words).zip(factors.chunks_exact_mut(words));
            elements.for_each(|(element, factor)| modulus.write(modulus.scaled(modulus.read(element)), factor));
        }
        // The padding of each row is the slack of the kernel.
        for first in (0..len).step_by(width) {
            engine.check()?;
            let part = first..len.min(first + width);
            for (row, copy) in b.iter().zip(right.chunks_exact_mut(stride)) {
                let own = &row[first.min(row.len())..part.end.min(row.len())];
                copy[..own.len()].copy_from_slice(own);
                copy[own.len()..part.len()].fill(0);
            }
            c.iter()
                .zip(sums.chunks_exact_mut(stride))
                .for_each(|(row, sums)| sums[..part.len()].copy_from_slice(&row[part.clone()]));
            let dims = Dims::new(c.len(), b.len(), part.len() / words);
            kernel.add_product(
                modulus,
                &CarrylessProduct { dims, left, left_stride, right, right_stride: stride, result_stride: stride },
                sums,
            );
            c.iter_mut()
                .zip(sums.chunks_exact(stride))
                .for_each(|(row, sums)| row[part.clone()].copy_from_slice(&sums[..part.len()]));
        }
        Ok(())
    })
}
