//! Integers modulo a prime of several words. An element is stored as the words of its least residue, from the lowest up.

use dashu_int::UBig;
use dashu_int::fast_div::ConstDivisor;

use super::arithmetic::{ElementArithmetic, WideSum};
use crate::storage::element::copy_element;

/// The most words, which hold 4096 bits.
const MAX_WORDS: usize = 64;
/// Up to so many words, each number of them has its own code.
const FEW_WORDS: usize = 9;

pub(crate) struct LongPrime {
    pub prime: UBig,
    ring: ConstDivisor,
    /// −1/p modulo 2^64.
    inverse: u64,
    /// For w words, the residues of 2^(64·j) for j from w to 2w + 2. The same word of all of them is together.
    powers: Vec<u64>,
}

/// Adds or subtracts the words of `term` that a mask leaves, and returns the carry or the borrow.
#[inline(always)]
fn carry_chain(sum: &mut [u64], term: &[u64], mask: u64, step: impl Fn(u64, u64) -> (u64, bool)) -> bool {
    sum.iter_mut().zip(term).fold(false, |carry, (word, &other)| {
        let (partial, first) = step(*word, other & mask);
        let (total, second) = step(partial, carry.into());
        *word = total;
        first | second
    })
}

/// All ones if the condition holds.
#[inline(always)]
fn mask(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

impl LongPrime {
    /// The ring of an odd number of 2 to 64 words.
    pub fn new(prime: UBig) -> Self {
        let (count, low) = (prime.as_words().len(), prime.as_words()[0]);
        let residues: Vec<UBig> = (count..2 * count + 3).map(|j| (UBig::ONE << (64 * j)) % &prime).collect();
        let word = |index: usize| residues.iter().map(move |residue| residue.as_words().get(index).map_or(0, |&x| x));
        // An odd number is its own inverse modulo 8, and each Newton step doubles the bits.
        let inverse = (0..5).fold(low, |x, _| x.wrapping_mul(2_u64.wrapping_sub(low.wrapping_mul(x))));
        let powers = (0..count).flat_map(word).collect();
        Self { ring: ConstDivisor::new(prime.clone()), prime, inverse: inverse.wrapping_neg(), powers }
    }

    /// The words of the prime.
    pub fn words(&self) -> &[u64] {
        self.prime.as_words()
    }

    /// An inner product, for elements of `w` words, which are at most `N`. Inlining makes its loops constant where both are equal.
    #[inline(always)]
    fn dot_with<const N: usize>(&self, w: usize, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        let (mut total, mut sum) = ([[0; 3]; N], WideSum::default());
        let total = &mut total.as_flattened_mut()[..2 * w + 1];
        if N <= FEW_WORDS {
            // One pass over the terms, with a sum for each column.
            let mut columns = [[WideSum::default(); 2]; N];
            let columns = columns.as_flattened_mut();
            for (term, x) in left.chunks_exact(w).enumerate() {
                let y = &right[term * stride..][..w];
                for i in 0..w {
                    for j in 0..w {
                        columns[i + j].add_product(x[i], y[j]);
                    }
                }
            }
            for (word, column) in total.iter_mut().zip(columns) {
                let carry;
                (sum.low, carry) = sum.low.overflowing_add(column.low);
                sum.carries = column.carries + u64::from(carry);
                *word = sum.take_word();
            }
            total[2 * w] = sum.take_word();
            return self.reduce(w, total, &mut out[..w]);
        }
        for (column, word) in total.iter_mut().enumerate() {
            let indices = (column + 1).saturating_sub(w)..w.min(column + 1);
            for (term, x) in left.chunks_exact(w).enumerate().take_while(|_| !indices.is_empty()) {
                let y = &right[term * stride..][..w];
                indices.clone().for_each(|index| sum.add_product(x[index], y[column - index]));
            }
            *word = sum.take_word();
        }
        self.reduce(w, total, &mut out[..w]);
    }

    /// Reduces an integer of 2w + 1 words.
    ///
    /// Its high words are multiplied by their powers, which gives 2^128 times its residue, below 2^71·p. Two steps of
    /// Montgomery's reduction leave less than 2p.
    #[inline(always)]
    fn reduce(&self, w: usize, total: &[u64], out: &mut [u64]) {
        let (p, (low, high)) = (&self.words()[..w], total.split_at(w - 2));
        let (mut sum, mut multiples) = (WideSum::default(), [0; 2]);
        for column in 0..w + 2 {
            if column < w {
                let powers = &self.powers[column * (w + 3)..][..w + 3];
                high.iter().zip(powers).for_each(|(&word, &power)| sum.add_product(word, power));
            }
            if (2..w).contains(&column) {
                sum.add_product(low[column - 2], 1);
            }
            for (place, multiple) in multiples.iter_mut().enumerate() {
                if place == column {
                    *multiple = (sum.low as u64).wrapping_mul(self.inverse);
                }
                if (place..place + w).contains(&column) {
                    sum.add_product(*multiple, p[column - place]);
                }
            }
            out[column.saturating_sub(2)] = sum.take_word();
        }
        if sum.low != 0 || out.iter().rev().ge(p.iter().rev()) {
            carry_chain(out, p, u64::MAX, u64::overflowing_sub);
        }
    }

    /// Calls `combine` on each element of a list, its partner and the prime. Two words have their own code.
    #[inline(always)]
    fn combine(&self, mut sums: &mut [u64], mut terms: &[u64], combine: impl Fn(&mut [u64], &[u64], &[u64])) {
        if let &[low, high] = self.words() {
            return sums
                .as_chunks_mut::<2>()
                .0
                .iter_mut()
                .zip(terms.as_chunks::<2>().0)
                .for_each(|(sum, term)| combine(sum, term, &[low, high]));
        }
        let p = self.words();
        while let Some((sum, term)) = sums.split_off_mut(..p.len()).zip(terms.split_off(..p.len())) {
            combine(sum, term, p);
        }
    }

    /// The inverse modulo a prime of two words by the binary extended Euclidean algorithm, which needs no division.
    fn invert_double(&self, p: u128, x: u128, out: &mut [u64]) {
        // Invariants: a·v + b·u = p, which bounds u and v; x·u ≡ ±a·2^k and x·v ≡ ∓b·2^k.
        let mut k = x.trailing_zeros();
        let (mut a, mut b, mut u, mut v, mut negative) = (x >> k, p, 1_u128, 0_u128, false);
        while a != b {
            let (zeros, swap) = (a.wrapping_sub(b).trailing_zeros(), a < b);
            (u, v) = (u + v, std::hint::select_unpredictable(swap, u, v) << zeros);
            (a, b, negative, k) = (a.abs_diff(b) >> zeros, a.min(b), negative ^ swap, k + zeros);
        }
        // k is at most 256. Each reduction divides by 2^128, and the powers of two make up the difference.
        let mut value = if negative { p - u } else { u };
        for shift in [k.min(128), k.saturating_sub(128)].map(|halvings| 128 - halvings) {
            let (low, high) = (value.unbounded_shl(shift), value.unbounded_shr(128 - shift));
            value = self.divided_by_radix(p, [low, high]);
        }
        out.copy_from_slice(&[value as u64, (value >> 64) as u64]);
    }

    /// Montgomery's reduction of a number below 2^128·p, for a prime of two words.
    fn divided_by_radix(&self, p: u128, [low, high]: [u128; 2]) -> u128 {
        let inverse = u128::from(self.inverse.wrapping_neg());
        let multiple = low.wrapping_mul(inverse.wrapping_mul(2_u128.wrapping_sub(p.wrapping_mul(inverse))));
        let ([a, b], [c, d], mut sum) =
            ([multiple as u64, (multiple >> 64) as u64], [p as u64, (p >> 64) as u64], WideSum::default());
        for column in [&[(a, c)][..], &[(a, d), (b, c)]] {
            column.iter().for_each(|&(x, y)| sum.add_product(x, y));
            sum.take_word();
        }
        sum.add_product(b, d);
        if high < sum.low { high.wrapping_sub(sum.low).wrapping_add(p) } else { high - sum.low }
    }

    #[inline(never)]
    fn dot_up_to<const N: usize>(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        self.dot_with::<N>(if N <= FEW_WORDS { N } else { self.words().len() }, left, right, stride, out);
    }
}

impl ElementArithmetic for LongPrime {
    fn add_to(&self, sums: &mut [u64], terms: &[u64]) {
        self.combine(sums, terms, |sum, term, p| {
            let carry = carry_chain(sum, term, u64::MAX, u64::overflowing_add);
            let borrow = carry_chain(sum, p, u64::MAX, u64::overflowing_sub);
            carry_chain(sum, p, mask(borrow && !carry), u64::overflowing_add);
        });
    }

    fn subtract_from(&self, sums: &mut [u64], terms: &[u64]) {
        self.combine(sums, terms, |sum, term, p| {
            let borrow = carry_chain(sum, term, u64::MAX, u64::overflowing_sub);
            carry_chain(sum, p, mask(borrow), u64::overflowing_add);
        });
    }

    fn dot(&self, left: &[u64], right: &[u64], stride: usize, out: &mut [u64]) {
        let dot = match self.words().len() {
            2 => Self::dot_up_to::<2>,
            3 => Self::dot_up_to::<3>,
            4 => Self::dot_up_to::<4>,
            5 => Self::dot_up_to::<5>,
            6 => Self::dot_up_to::<6>,
            7 => Self::dot_up_to::<7>,
            8 => Self::dot_up_to::<8>,
            9 => Self::dot_up_to::<9>,
            _ => Self::dot_up_to::<MAX_WORDS>,
        };
        dot(self, left, right, stride, out);
    }

    fn invert(&self, x: &[u64], out: &mut [u64]) {
        if let (&[p_low, p_high], &[low, high]) = (self.words(), x) {
            let double = |low: u64, high: u64| u128::from(high) << 64 | u128::from(low);
            assert!(low | high != 0, "in a field, only zero has no inverse");
            return self.invert_double(double(p_low, p_high), double(low, high), out);
        }
        let inverse = self.ring.reduce(UBig::from_words(x)).inv().expect("in a field, only zero has no inverse");
        copy_element(out, inverse.residue().as_words());
    }
}
