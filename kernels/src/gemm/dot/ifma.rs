//! Odd primes above 2^12 on the 52-bit multiplier.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Ifma52, Limbs, MASK, Ring};
use crate::simd::Ifma;

/// The parts of [`Dot`] for classes whose operands are tight values, and whose sums are finished by
/// two Montgomery steps.
macro_rules! tight_operands {
    () => {
        type Operand = S::V;
        type Unit = u64;
        type Units = S::V;

        #[inline(always)]
        fn ring(self) -> Self::R {
            self.ring
        }

        #[inline(always)]
        fn radix(self) -> u64 {
            self.radix
        }

        #[inline(always)]
        fn units(self, terms: S::V, _: usize) -> S::V {
            self.ring.tighten(terms)
        }

        #[inline(always)]
        fn broadcast(self, unit: &u64) -> S::V {
            self.ring.simd().splat(*unit)
        }

        #[inline(always)]
        fn right(self, terms: Terms<Self>, _: usize) -> S::V {
            self.ring.tighten(terms[0])
        }
    };
}

/// Primes below 2^52. A sum is the totals of the low and of the high halves, each biased by 2^52 − 1.
#[derive(Clone, Copy)]
pub struct OneLimb<S, const LAZY: bool> {
    ring: Ifma52<S, LAZY>,
    radix: u64,
}

impl<S: Ifma, const LAZY: bool> OneLimb<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        Self { ring: Ifma52::new(simd, modulus), radix: modulus.pow(2, 104) }
    }
}

impl<S: Ifma, const LAZY: bool> Dot for OneLimb<S, LAZY> {
    type R = Ifma52<S, LAZY>;
    type Sum = [S::V; 2];
    const TILE: Tile = Tile { rows: 4, vectors: 2 };
    const WINOGRAD: bool = LAZY;
    tight_operands!();

    /// A step adds less than 2^52 to each total.
    #[inline(always)]
    fn capacity(self) -> usize {
        2048
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd().splat(MASK); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [low, high]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        [self.ring.simd().low52(low, b, a), self.ring.simd().high52(high, b, a)]
    }

    /// Two Montgomery steps leave less than p + 2^12.
    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let (r, [low, high]) = (self.ring, sums[0]);
        r.settle(r.redc(r.simd().zero(), r.redc(high, low)))
    }

    /// Below 4p < 2^52.
    #[inline(always)]
    fn pair(self, a: S::V, b: S::V) -> S::V {
        self.ring.add(a, b)
    }
}

/// Primes from 2^52 on. Operands are any words, and a sum has totals of weight 1, 2^52 and 2^104.
/// `SPARE` says that p < 2^63, so that the sum of two operands fits a word.
#[derive(Clone, Copy)]
pub struct TwoLimbs<S, const SPARE: bool> {
    ring: Limbs<S>,
    radix: u64,
}

impl<S: Ifma, const SPARE: bool> TwoLimbs<S, SPARE> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(!SPARE || modulus.get() < 1 << 63);
        Self { ring: Limbs::new(simd, modulus), radix: modulus.pow(2, 104) }
    }
}

impl<S: Ifma, const SPARE: bool> Dot for TwoLimbs<S, SPARE> {
    type R = Limbs<S>;
    type Sum = [S::V; 3];
    const TILE: Tile = Tile { rows: 4, vectors: 1 };
    const WINOGRAD: bool = true;
    tight_operands!();

    /// A step adds less than 3·2^52 to the middle total, and less than 2^25 to the top one.
    #[inline(always)]
    fn capacity(self) -> usize {
        1024
    }

    /// The low total is biased by 2^52 − 1, so that shifting it rounds up.
    #[inline(always)]
    fn empty(self) -> Self::Sum {
        let s = self.ring.simd();
        [s.splat(MASK), s.zero(), s.zero()]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [low, middle, top]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        let s = self.ring.simd();
        let (a1, b1) = (s.shr::<u64>(a, 52), s.shr::<u64>(b, 52));
        [
            s.low52(low, a, b),
            s.low52(s.low52(s.high52(middle, a, b), a, b1), a1, b),
            s.low52(s.high52(s.high52(top, a, b1), a1, b), a1, b1),
        ]
    }

    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let (s, modulus, [low, middle, top]) = (self.ring.simd(), self.ring.modulus(), sums[0]);
        let (p, negated) = (s.splat(modulus.get()), s.splat(modulus.word_inverse().wrapping_neg()));
        let (m, p1) = (s.low52(negated, low, negated), s.shr::<u64>(p, 52));
        let middle = s.low52(s.high52(s.add::<u64>(middle, s.shr::<u64>(low, 52)), m, p), m, p1);
        self.ring.redc(s.high52(top, m, p1), middle)
    }

    #[inline(always)]
    fn pair(self, a: S::V, b: S::V) -> S::V {
        if SPARE { self.ring.simd().add::<u64>(a, b) } else { self.ring.add(a, b) }
    }
}
