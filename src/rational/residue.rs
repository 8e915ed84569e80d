//! Integers modulo one prime.

use dashu_base::Sign;
use dashu_int::IBig;
use polmat_kernels::{Modulus, Multiplier};

use super::number::Rational;
use crate::Field;

/// The words of one inner product with the powers of 2^64.
const BLOCK: usize = 32;

pub(crate) struct Reducer {
    p: Modulus,
    powers: [u64; BLOCK],
    /// 2^(64·BLOCK).
    stride: Multiplier,
}

impl Reducer {
    pub fn new(field: Field) -> Self {
        let (p, mut power) = (field.0, 1);
        let radix = p.multiplier(p.mul(1 << 32, 1 << 32));
        let powers = [(); BLOCK].map(|()| {
            let next = p.mul_by(power, radix);
            std::mem::replace(&mut power, next)
        });
        Self { p, powers, stride: p.multiplier(power) }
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
        let p = self.p;
        let block = |words: &[u64]| p.dot(words.iter().copied().zip(self.powers.iter().copied()));
        words.chunks(BLOCK).rev().map(block).reduce(|high, low| p.add(p.mul_by(high, self.stride), low)).unwrap_or(0)
    }

    #[inline]
    pub fn of(&self, n: &IBig) -> u64 {
        let (sign, words) = n.as_sign_words();
        let residue = self.of_words(words);
        // Signs are mostly random, so a branch would be mispredicted.
        std::hint::select_unpredictable(sign == Sign::Negative, self.p.neg(residue), residue)
    }

    /// `None` if the prime divides the denominator.
    pub fn of_fraction(&self, c: &Rational) -> Option<u64> {
        let denominator = self.of_words(c.denominator().as_words());
        (denominator != 0).then(|| self.p.mul(self.of(c.numerator()), self.p.inv(denominator)))
    }
}
