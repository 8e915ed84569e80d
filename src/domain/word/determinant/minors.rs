//! The determinant of a tiny matrix, by Laplace expansion and the schoolbook product, in one buffer.

use bytemuck::cast_slice_mut;
use polmat_kernels::{Cell, Convolution, Factors, Modulus, Summands, by_width};

use crate::domain::word::engine::WordEngine;
use crate::domain::word::multiply::interleaved_product;
use crate::runtime::limits::{packed, scratch};
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// The zeros that any way to sum products needs beside a factor.
const MAX_PADDING: usize = 16;

/// A way to sum products of short polynomials, with its own layout of their factors.
trait Summation: Copy {
    type Word: Cell;
    /// Where the coefficient of a power goes, for one of `terms` factors on the left that have this length.
    fn left_place(self, term: usize, terms: usize, power: usize, len: usize) -> usize;
    /// Writes one of `terms` factors on the right.
    fn put_right(self, term: usize, terms: usize, factor: &[Self::Word], right: &mut [Self::Word]);
    fn sum<C: Cell>(self, factors: [&[Self::Word]; 2], lens: Factors<usize>, terms: usize, out: &mut [C]);
}

impl Summation for Modulus {
    type Word = u64;

    #[inline(always)]
    fn left_place(self, term: usize, terms: usize, power: usize, _: usize) -> usize {
        power * terms + term
    }

    #[inline(always)]
    fn put_right(self, term: usize, terms: usize, factor: &[u64], right: &mut [u64]) {
        factor.iter().rev().enumerate().for_each(|(place, &c)| right[place * terms + term] = c);
    }

    #[inline(always)]
    fn sum<C: Cell>(self, factors: [&[u64]; 2], lens: Factors<usize>, terms: usize, out: &mut [C]) {
        interleaved_product(self, factors, [lens.left, lens.right], terms, 0, out);
    }
}

impl Summation for &Convolution {
    type Word = u32;

    #[inline(always)]
    fn left_place(self, term: usize, _: usize, power: usize, len: usize) -> usize {
        term * len + power
    }

    /// The zeros after a factor may run into the next one, which is written later.
    #[inline(always)]
    fn put_right(self, term: usize, _: usize, factor: &[u32], right: &mut [u32]) {
        if term == 0 {
            right[..MAX_PADDING].fill(0);
        }
        let (own, padding) = right[self.lanes() + term * (factor.len() + self.lanes())..].split_at_mut(factor.len());
        own.copy_from_slice(factor);
        padding[..MAX_PADDING].fill(0);
    }

    #[inline(always)]
    fn sum<C: Cell>(self, [left, right]: [&[u32]; 2], lens: Factors<usize>, terms: usize, out: &mut [C]) {
        Convolution::sum(self, &Summands { left: &left[..terms * lens.left], right, lens }, 0, out);
    }
}

/// The determinant of a matrix of at least two rows that is not zero.
pub(super) fn expand(engine: WordEngine, a: &PolyMatrix) -> Result<Poly> {
    match &engine.arithmetic().convolution {
        Some(kernel) => expand_with(kernel, engine, a),
        None => expand_with(engine.modulus(), engine, a),
    }
}

/// The minors of the first k + 1 rows are sums of those of the first k, times signed entries of the next row.
fn expand_with<S: Summation>(summation: S, engine: WordEngine, a: &PolyMatrix) -> Result<Poly> {
    let (p, n, len, width) = (engine.modulus(), a.rows(), a.len(), engine.field().width());
    let len_of_minor = |size: usize| size * (len - 1) + 1;
    let (room, all) = (len_of_minor(n - 1), (1_usize << n) - 1);
    let mut words = scratch([S::Word::WIDTH.words((all + 2 * n) * room + (n + 1) * MAX_PADDING)])?;
    let mut determinant = packed(width, [len_of_minor(n)])?;
    // Each set of columns but the whole has its minor at the place whose bits they are.
    let (minors, factors) = cast_slice_mut::<u64, S::Word>(&mut words).split_at_mut(all * room);
    let (entries, cofactors) = factors.split_at_mut(n * room);

    by_width!(width, C => {
        let coefficient = |entry: &[C], power: usize| entry.get(power).map_or(0, |c| c.word());
        for j in 0..n {
            let (entry, minor) = (a.at(0, j).cells::<C>(), &mut minors[room << j..][..len]);
            minor.iter_mut().enumerate().for_each(|(power, x)| *x = Cell::cut(coefficient(entry, power)));
        }
        // A set comes after all of its subsets.
        for set in (3..=all).filter(|set| !set.is_power_of_two()) {
            let size = set.count_ones() as usize;
            let lens = Factors::new(len, len_of_minor(size - 1));
            for (term, j) in (0..n).filter(|j| set >> j & 1 == 1).enumerate() {
                let (entry, is_negative) = (a.at(size - 1, j).cells::<C>(), (size - term).is_multiple_of(2));
                for power in 0..len {
                    let c = coefficient(entry, power);
                    entries[summation.left_place(term, size, power, len)] = Cell::cut(if is_negative { p.neg(c) } else { c });
                }
                summation.put_right(term, size, &minors[(set ^ 1 << j) * room..][..lens.right], cofactors);
            }
            if set == all {
                summation.sum([entries, cofactors], lens, size, determinant.all_mut().cells::<C>());
            } else {
                summation.sum([entries, cofactors], lens, size, &mut minors[set * room..][..len_of_minor(size)]);
            }
        }
    });
    PolyMatrix::from_padded(engine.field(), [1, 1], len_of_minor(n), determinant)
}
