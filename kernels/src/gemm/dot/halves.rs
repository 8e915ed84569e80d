//! Primes from 2^31 to 2^47, as two balanced limbs in doubles.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Float, Ring};
use crate::simd::Fma;

/// With two passes, for p < 2^34, only the right operand is cut. With three, both are, and the passes
/// are Karatsuba's: the low limbs, the high limbs, and their sums.
#[derive(Clone, Copy)]
pub struct Halves<S, const PASSES: usize> {
    ring: Float<S>,
    /// The weight of the high limb, a power of two.
    base: f64,
    capacity: usize,
}

impl<S: Fma, const PASSES: usize> Halves<S, PASSES> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let p = modulus.get();
        assert!((1 << 31..1 << if PASSES == 2 { 34 } else { 47 }).contains(&p));
        let (whole, base) = (p.div_ceil(2), 1 << p.ilog2().div_ceil(2));
        let (low, high) = (base / 2, whole.div_ceil(base));
        let product = if PASSES == 2 { whole * low.max(high) } else { (low + high).pow(2) };
        // Joining the passes adds a tight value to a sum.
        Self { ring: Float::new(simd, modulus), base: base as f64, capacity: (((1 << 53) - p) / product) as usize }
    }

    /// `low` plus a tight value that is congruent to high·base. The quotient is below 2^47.
    #[inline(always)]
    fn shift_add(self, high: S::V, low: S::V) -> S::V {
        let s = self.ring.simd();
        s.fadd(self.ring.tighten(s.fmul(high, s.number(self.base))), low)
    }
}

impl<S: Fma, const PASSES: usize> Dot for Halves<S, PASSES> {
    type R = Float<S>;
    type Operand = S::V;
    type Unit = u64;
    type Units = S::V;
    type Sum = S::V;
    const TILE: Tile = Tile::of_singles(S::ROOMY);
    const PASSES: usize = PASSES;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, pass: usize) -> S::V {
        self.left([terms; _], pass)
    }

    #[inline(always)]
    fn broadcast(self, unit: &u64) -> S::V {
        self.ring.simd().splat(*unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, pass: usize) -> S::V {
        let (s, x) = (self.ring.simd(), self.ring.tighten(terms[0]));
        let high = s.rounded(x, s.number(1.0 / self.base));
        let low = s.fnmadd(x, high, s.number(self.base));
        [low, high, s.fadd(low, high)][pass]
    }

    #[inline(always)]
    fn left(self, terms: Terms<Self>, pass: usize) -> S::V {
        if PASSES == 2 { self.ring.tighten(terms[0]) } else { self.right(terms, pass) }
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.ring.simd().zero()
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.ring.simd().fmadd(sum, a, b)
    }

    /// Each partial result of Karatsuba's subtractions is a sum of fewer limb products than the third
    /// pass has, and so is exact.
    #[inline(always)]
    fn finish(self, sums: &[S::V], _: usize) -> S::V {
        let (s, low, high) = (self.ring.simd(), sums[0], sums[1]);
        let upper = if PASSES == 2 { high } else { self.shift_add(high, s.fsub(s.fsub(sums[2], low), high)) };
        self.ring.tighten(self.shift_add(upper, low))
    }
}
