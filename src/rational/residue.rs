//! Integers modulo one prime.

use std::sync::OnceLock;

use dashu_base::Sign;
use dashu_int::IBig;
use polmat_kernels::{Modulus, Multiplier};

use super::number::Rational;
use super::numerators::Numerators;
use crate::Field;

/// The words of one inner product with the powers of 2^64.
const BLOCK: usize = 32;

pub(crate) struct Reducer {
    p: Modulus,
    /// The first powers of 2^64, and the next one. Most integers need none.
    powers: OnceLock<([u64; BLOCK], Multiplier)>,
}

impl Reducer {
    pub fn new(field: Field) -> Self {
        Self { p: field.0, powers: OnceLock::new() }
    }

    fn powers(&self) -> &([u64; BLOCK], Multiplier) {
        self.powers.get_or_init(|| {
            let (p, mut power) = (self.p, 1);
            let radix = p.multiplier(p.mul(1 << 32, 1 << 32));
            let powers = [(); BLOCK].map(|()| {
                let next = p.mul_by(power, radix);
                std::mem::replace(&mut power, next)
            });
            (powers, p.multiplier(power))
        })
    }

    #[inline]
    pub fn of_words(&self, words: &[u64]) -> u64 {
        match *words {
            [] => 0,
            [word] if word < self.p.get() => word,
            _ => self.of_several(words),
        }
    }

    fn of_several(&self, words: &[u64]) -> u64 {
        let (p, &(ref powers, stride)) = (self.p, self.powers());
        let block = |words: &[u64]| p.dot(words.iter().copied().zip(powers.iter().copied()));
        words.chunks(BLOCK).rev().map(block).reduce(|high, low| p.add(p.mul_by(high, stride), low)).unwrap_or(0)
    }

    #[inline]
    pub fn of(&self, n: &IBig) -> u64 {
        let (sign, words) = n.as_sign_words();
        let residue = self.of_words(words);
        // Signs are mostly random, so a branch would be mispredicted.
        std::hint::select_unpredictable(sign == Sign::Negative, self.p.neg(residue), residue)
    }

    /// Fills `out` with the residues of words whose magnitude is below the prime.
    #[inline]
    pub fn of_short_words(&self, words: &[i64], out: &mut [u64]) {
        out.iter_mut().zip(words).for_each(|(x, &c)| *x = (c as u64).wrapping_add(self.p.get() & (c >> 63) as u64));
    }

    /// Fills `out` with the residues of integers that have at most so many bits.
    #[inline]
    pub fn of_all(&self, numbers: Numerators, bits: usize, out: &mut [u64]) {
        match numbers {
            Numerators::Words(words) if bits <= self.p.get().ilog2() as usize => self.of_short_words(words, out),
            _ => out.iter_mut().zip(numbers.iter()).for_each(|(x, c)| *x = self.of(&c)),
        }
    }

    /// `None` if the prime divides the denominator.
    pub fn of_fraction(&self, c: &Rational) -> Option<u64> {
        let denominator = self.of_words(c.denominator().as_words());
        (denominator != 0).then(|| self.p.mul(self.of(c.numerator()), self.p.inv(denominator)))
    }
}
