//! Products of constant matrices over GF(2^m), whose elements are one word or two.
//!
//! Up to GF(2^16), several columns share a word during the product, and so each carry-less multiplication.

use polmat_kernels::{BinaryModulus, CarrylessProduct, Dims, Update, low_bits};

use super::domain::{BinaryDomain, BinaryEngine};
use crate::Result;
use crate::domain::leaf::order::targets_and_rank;
use crate::runtime::limits::{padded, scratch};

/// The words of a block of the right factor, which stays in the second-level cache, and the fewest of each of its rows.
const BLOCK_WORDS: usize = 24 << 10;
const LEAST_WIDTH: usize = 128;
/// The rows on the left that are taken at a time.
const BAND_ROWS: usize = 256;
/// The fewest words of a packed row, as each slot takes a pass over them.
const LEAST_PACKED: usize = 4;
/// The nanoseconds to copy a word of a row of the iterative σ-basis.
const COPIED_WORD: f64 = 0.3;

/// How the words of a row are stored for the kernel. It is cut into `slots` parts, which are laid over each other.
#[derive(Clone, Copy)]
struct Folding {
    slots: usize,
    /// From one slot to the next.
    bits: usize,
}

impl Folding {
    fn new(modulus: &BinaryModulus, len: usize) -> Self {
        let [slots, bits] = modulus.slots();
        Self { slots: slots.min(len / LEAST_PACKED).max(1), bits }
    }

    /// A short row ends in zeros.
    fn fold(self, row: &[u64], out: &mut [u64]) {
        let (first, others) = row.split_at(out.len().min(row.len()));
        out[..first.len()].copy_from_slice(first);
        out[first.len()..].fill(0);
        for (part, shift) in others.chunks(out.len()).zip((self.bits..).step_by(self.bits)) {
            out.iter_mut().zip(part).for_each(|(word, element)| *word |= element << shift);
        }
    }

    fn add_unfolded(self, words: &[u64], row: &mut [u64]) {
        let mask = if self.slots == 1 { u64::MAX } else { low_bits(self.bits) };
        for (part, shift) in row.chunks_mut(words.len()).zip((0..).step_by(self.bits)) {
            part.iter_mut().zip(words).for_each(|(element, word)| *element ^= word >> shift & mask);
        }
    }
}

/// The estimated time of [`gemm`] on one thread, without its copies.
fn nanoseconds(domain: &BinaryDomain, modulus: &BinaryModulus, dims: Dims) -> f64 {
    let cols = dims.cols.div_ceil(Folding::new(modulus, dims.cols).slots);
    domain.carryless.product_time(Dims { cols, ..dims }, modulus.words(), true)
}

/// The estimated nanoseconds of the row operations of one step of the iterative σ-basis, on rows of so many cells.
pub(super) fn step_time(domain: &BinaryDomain, modulus: &BinaryModulus, shape: [usize; 2], cells: usize) -> f64 {
    let [targets, rank] = targets_and_rank(shape);
    nanoseconds(domain, modulus, Dims::new(targets, rank, cells))
        + COPIED_WORD * ((targets + rank) * cells * modulus.words()) as f64
}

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
    let tasks =
        engine.few_tasks(c.len(), nanoseconds(engine.domain(), modulus, Dims::new(c.len(), b.len(), len / words)));
    let (height, folding) =
        (c.len().div_ceil(c.len().div_ceil(BAND_ROWS).next_multiple_of(tasks)), Folding::new(modulus, len));
    let width =
        (BLOCK_WORDS / (b.len() + height)).max(LEAST_WIDTH).next_multiple_of(32).min(len.div_ceil(folding.slots));
    // The padding of each row is the slack of the kernel.
    let (left_stride, stride, is_packed) = (b.len() * words, padded(width), folding.slots > 1);
    engine.for_each(c.chunks_mut(height).zip(a.chunks(height)), |(c, a)| {
        let mut room = scratch([c.len() * (left_stride + stride) + b.len() * stride])?;
        let (right, rest) = room.split_at_mut(b.len() * stride);
        let (sums, left) = rest.split_at_mut(c.len() * stride);
        left.fill(0);
        for (row, factors) in a.iter().zip(left.chunks_exact_mut(left_stride)) {
            for (element, factor) in row.chunks_exact(words).zip(factors.chunks_exact_mut(words)) {
                let element = modulus.read(element);
                modulus.write(if is_packed { element } else { modulus.scaled(element) }, factor);
            }
        }
        for first in (0..len).step_by(width * folding.slots) {
            engine.check()?;
            let part = first..len.min(first + width * folding.slots);
            let used = part.len().div_ceil(folding.slots);
            for (row, copy) in b.iter().zip(right.chunks_exact_mut(stride)) {
                folding.fold(&row[first.min(row.len())..part.end.min(row.len())], &mut copy[..used]);
            }
            sums.fill(0);
            let dims = Dims::new(c.len(), b.len(), used / words);
            let job = CarrylessProduct { dims, left, left_stride, right, right_stride: stride, result_stride: stride };
            if is_packed {
                kernel.add_packed_product(modulus, &job, sums);
            } else {
                kernel.add_product(modulus, &job, sums);
            }
            for (row, sums) in c.iter_mut().zip(sums.chunks_exact(stride)) {
                folding.add_unfolded(&sums[..used], &mut row[part.clone()]);
            }
        }
        Ok(())
    })
}
