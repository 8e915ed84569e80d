//! Products of constant matrices by carry-less multiplication, with the columns in the lanes.
//!
//! The multiplier is slow beside the adders. So two terms share one product, by Winograd's identity
//! a·b + a'·b' = (a + b')·(a' + b) − a·a' − b·b', whose last terms belong to a whole row and to a whole column.

use std::ops::Range;

use super::field::{BinaryModulus, Single, Sums};
use super::lanes::{CARRYLESS_SLACK, Lanes};
use crate::Dims;
use crate::storage::scratch;

/// The vectors of a row that stay in registers.
const TILE: usize = 4;
/// The terms of a block, whose tile of the right factor stays in the first-level cache.
const DEPTH: usize = 128;

/// The factors of a product, whose rows are so many words apart. Those of the result are `result_stride` apart.
///
/// The right factor and the result need [`CARRYLESS_SLACK`] words after their last row. No word outside the result changes.
#[derive(Clone, Copy)]
pub struct CarrylessProduct<'a> {
    /// In elements.
    pub dims: Dims,
    /// From its first entry on.
    pub left: &'a [u64],
    /// The words from one row of the left factor to the next.
    pub left_stride: usize,
    /// From its first entry on.
    pub right: &'a [u64],
    /// The words from one row of the right factor to the next.
    pub right_stride: usize,
    /// The words from one row of the result to the next.
    pub result_stride: usize,
}

/// What becomes of the sums.
pub trait Finish<L: Lanes, S>: Copy {
    /// Adds the words of a vector that a mask leaves to those that start a slice.
    fn add_to(self, l: L, sums: S, mask: L::V, out: &mut [u64]);
}

impl<L: Lanes, S: Sums<L>> Finish<L, S> for &BinaryModulus {
    #[inline(always)]
    fn add_to(self, l: L, sums: S, mask: L::V, out: &mut [u64]) {
        add_masked(l, sums.reduce(l, self), mask, out);
    }
}

/// The low word of each sum goes to its place, and its high word so many words further.
#[derive(Clone, Copy)]
pub struct Unreduced(pub usize);

impl<L: Lanes> Finish<L, Single<L>> for Unreduced {
    #[inline(always)]
    fn add_to(self, l: L, Single([even, odd]): Single<L>, mask: L::V, out: &mut [u64]) {
        add_masked(l, l.lows(even, odd), mask, out);
        add_masked(l, l.highs(even, odd), mask, &mut out[self.0..]);
    }
}

/// The low word of each sum has several [slots](BinaryModulus::slots), which are each reduced.
#[derive(Clone, Copy)]
pub struct InSlots<'a> {
    modulus: &'a BinaryModulus,
    ones: u64,
}

impl<'a> InSlots<'a> {
    pub fn new(modulus: &'a BinaryModulus) -> Self {
        let [count, bits] = modulus.slots();
        Self { modulus, ones: (0..count).map(|slot| 1 << (slot * bits)).sum() }
    }
}

impl<L: Lanes> Finish<L, Single<L>> for InSlots<'_> {
    #[inline(always)]
    fn add_to(self, l: L, Single([even, odd]): Single<L>, mask: L::V, out: &mut [u64]) {
        add_masked(l, self.modulus.reduce_slots(l, l.lows(even, odd), self.ones), mask, out);
    }
}

#[inline(always)]
fn add_masked<L: Lanes>(l: L, vector: L::V, mask: L::V, out: &mut [u64]) {
    l.store(out, l.xor(l.load(out), l.and(vector, mask)));
}

/// Set words, and then zeros.
static MASKS: [[u64; CARRYLESS_SLACK]; 2] = [[u64::MAX; CARRYLESS_SLACK], [0; CARRYLESS_SLACK]];

/// Some terms of a product. The first are taken in pairs, and the others one by one.
struct Block<'a> {
    job: &'a CarrylessProduct<'a>,
    pairs: Range<usize>,
    singles: Range<usize>,
    /// For each row, the sum of a·a' over the pairs.
    row_sums: &'a [u64],
}

impl Block<'_> {
    /// Updates `COUNT` vectors of each row, from a word on.
    #[inline(always)]
    fn tile<L: Lanes, S: Sums<L>, const COUNT: usize>(
        &self,
        l: L,
        finish: impl Finish<L, S>,
        first: usize,
        out: &mut [u64],
    ) {
        let (job, words) = (self.job, COUNT * L::WORDS);
        let right = |term: usize| &job.right[term * job.right_stride + first..][..words];
        let mut column_sums = [S::zero(l); COUNT];
        for term in self.pairs.clone().step_by(2) {
            let (b, next) = (right(term), right(term + 1));
            for j in 0..COUNT {
                column_sums[j] = column_sums[j].mul_add(l, l.load(&b[j * L::WORDS..]), l.load(&next[j * L::WORDS..]));
            }
        }
        let overhang = (first + words).saturating_sub(job.dims.cols * S::WORDS);
        let last_mask = l.load(&MASKS.as_flattened()[CARRYLESS_SLACK - L::WORDS + overhang..]);
        for i in 0..job.dims.rows {
            let (left, mut sums) = (&job.left[i * job.left_stride..][..self.singles.end * S::WORDS], column_sums);
            if !self.pairs.is_empty() {
                let own = S::load(l, &self.row_sums[i * S::VECTORS * L::WORDS..]);
                for sum in &mut sums {
                    *sum = sum.add(l, own);
                }
            }
            let factors = left[self.pairs.start * S::WORDS..self.pairs.end * S::WORDS].chunks_exact(2 * S::WORDS);
            for (index, factors) in factors.enumerate() {
                let (a, next_a, term) =
                    (S::splat(l, factors), S::splat(l, &factors[S::WORDS..]), self.pairs.start + 2 * index);
                let (b, next_b) = (right(term), right(term + 1));
                for j in 0..COUNT {
                    let (b, next_b) = (l.load(&b[j * L::WORDS..]), l.load(&next_b[j * L::WORDS..]));
                    sums[j] = sums[j].mul_add(l, l.xor(a, next_b), l.xor(next_a, b));
                }
            }
            for term in self.singles.clone() {
                let (a, b) = (S::splat(l, &left[term * S::WORDS..]), right(term));
                for j in 0..COUNT {
                    sums[j] = sums[j].mul_add(l, a, l.load(&b[j * L::WORDS..]));
                }
            }
            for j in 0..COUNT {
                let mask = if j + 1 == COUNT { last_mask } else { l.splat(u64::MAX) };
                finish.add_to(l, sums[j], mask, &mut out[i * job.result_stride + first + j * L::WORDS..]);
            }
        }
    }
}

/// Whether Winograd's identity saves products, for so many rows, terms and vectors in a row.
pub fn shares_products(rows: usize, terms: usize, vectors: usize) -> bool {
    terms > 1 && rows * vectors > rows + vectors
}

/// Adds a product to the result.
pub fn add_product<L: Lanes, S: Sums<L>>(l: L, finish: impl Finish<L, S>, job: &CarrylessProduct, out: &mut [u64]) {
    let (Dims { rows, terms, cols }, size) = (job.dims, S::VECTORS * L::WORDS);
    let vectors = (cols * S::WORDS).div_ceil(L::WORDS);
    let mut with_room = |row_sums: &mut [u64]| {
        let out = &mut *out;
        carryless!(l, {
            for start in (0..terms).step_by(DEPTH) {
                let end = terms.min(start + DEPTH);
                let paired = if row_sums.is_empty() { start } else { end / 2 * 2 };
                for (i, sums) in row_sums.chunks_exact_mut(size).take(rows).enumerate() {
                    let mut sum = S::zero(l);
                    for pair in
                        job.left[i * job.left_stride..][start * S::WORDS..paired * S::WORDS].chunks_exact(2 * S::WORDS)
                    {
                        sum = sum.mul_add(l, S::splat(l, pair), S::splat(l, &pair[S::WORDS..]));
                    }
                    sum.store(l, sums);
                }
                let (block, mut done) = (Block { job, pairs: start..paired, singles: paired..end, row_sums }, 0);
                while done + TILE <= vectors {
                    block.tile::<L, S, TILE>(l, finish, done * L::WORDS, out);
                    done += TILE;
                }
                if done + 2 <= vectors {
                    block.tile::<L, S, 2>(l, finish, done * L::WORDS, out);
                    done += 2;
                }
                if done < vectors {
                    block.tile::<L, S, 1>(l, finish, done * L::WORDS, out);
                }
            }
        })
    };
    if shares_products(rows, terms, vectors) {
        scratch::with([rows * size], |[room]| with_room(room))
    } else {
        with_room(&mut [])
    }
}
