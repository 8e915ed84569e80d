//! Primes below 2^50 in double precision, for CPUs without a 52-bit integer multiplier.

use super::{Dot, Factor, Ring};
use crate::Modulus;
use crate::simd::Fma;

/// Adding it rounds a number of magnitude below 2^51 to an integer, held in the low bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// Adding it rounds a number of magnitude below 2^101 to a multiple of 2^50.
const SPLITTER: f64 = (3u128 << 101) as f64;

/// Lanes are integers as doubles. Tight is a magnitude below p, and loose below 2p; `mul` and
/// `tighten` take magnitudes up to 2^52, which is the slack.
#[derive(Clone, Copy)]
pub struct Float<S> {
    simd: S,
    modulus: Modulus,
    p: f64,
    reciprocal: f64,
}

impl<S: Fma> Float<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << 50);
        let p = modulus.get() as f64;
        Self { simd, modulus, p, reciprocal: 1.0 / p }
    }

    #[inline(always)]
    fn number(self, x: f64) -> S::V {
        self.simd.splat64(x.to_bits())
    }

    /// The integer nearest to a·b, which is below 2^51 in magnitude.
    #[inline(always)]
    fn rounded(self, a: S::V, b: S::V) -> S::V {
        self.simd.fsub(self.simd.fmadd(self.number(ROUNDER), a, b), self.number(ROUNDER))
    }

    /// Integers below 2^52, times `unit`, a power of two.
    #[inline(always)]
    fn convert(self, x: S::V, unit: f64) -> S::V {
        let exponent = self.number(unit * (1u64 << 52) as f64);
        self.simd.fsub(self.simd.or(x, exponent), exponent)
    }
}

impl<S: Fma> Ring for Float<S> {
    type S = S;
    type Lane = u64;
    const SLACK: bool = true;

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    fn constant(self, w: u64) -> [u64; 2] {
        let centered = w as f64 - if w > self.modulus.get() / 2 { self.p } else { 0.0 };
        [centered.to_bits(), (centered / self.p).to_bits()]
    }

    /// w/p is off by at most 2^-55, so the quotient by 1/2 + 1/8, and the result is at most 5p/8.
    /// Both differences are integers below 2^53, hence exact.
    #[inline(always)]
    fn mul(self, x: S::V, w: Factor<Self>) -> S::V {
        let (s, high) = (self.simd, self.simd.fmul(x, w[0]));
        s.fsub(s.fnmadd(high, self.rounded(x, w[1]), self.number(self.p)), s.fnmadd(high, x, w[0]))
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.simd.fadd(a, b)
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.fsub(a, b)
    }

    /// Gives a magnitude of at most (p + 1)/2.
    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        self.simd.fnmadd(x, self.rounded(x, self.number(self.reciprocal)), self.number(self.p))
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        let (s, p) = (self.simd, self.modulus.get());
        let positive = s.sub64(s.fadd(x, self.number(ROUNDER)), s.splat64(ROUNDER.to_bits() - p));
        s.reduce64(positive, s.splat64(p))
    }

    fn loose_bound(self) -> u64 {
        2 * self.modulus.get()
    }

    #[inline(always)]
    fn lift(self, integers: S::V) -> S::V {
        self.convert(integers, 1.0)
    }

    /// For p > 2^16 the quotient of the high half stays below 2^48; the remainder is exact.
    #[inline(always)]
    fn load_reducing(self, words: &[u64]) -> S::V {
        let (s, x) = (self.simd, self.simd.load(words));
        let high = self.tighten(self.convert(s.shr64(x, 32), (1u64 << 32) as f64));
        self.tighten(s.fadd(high, self.convert(s.and(x, s.splat64(0xffff_ffff)), 1.0)))
    }
}

/// A sum is `SPLITTER` plus a multiple of 2^50, and the exact total of what that rounding dropped.
impl<S: Fma> Dot for Float<S> {
    type R = Self;
    type Sum = [S::V; 2];
    const TILE: (usize, usize) = if S::ROOMY { (4, 2) } else { (4, 1) };

    #[inline(always)]
    fn ring(self) -> Self {
        self
    }

    fn radix(self) -> u64 {
        1
    }

    /// Operands are at most 2^49, so eight products stay within 2^101. Each drops at most 2^49, and
    /// with the p left by a fold the low part stays below 2^53.
    #[inline(always)]
    fn capacity(self) -> usize {
        8
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.number(SPLITTER), self.simd.zero()]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [high, low]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        let (s, next) = (self.simd, self.simd.fmadd(high, a, b));
        [next, s.fadd(low, s.fmadd(s.fsub(high, next), a, b))]
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        [self.number(SPLITTER), self.finish(sum, 0)]
    }

    /// The quotient is below 2p + 8 and off by at most 1/2 + 1/8 + 1/4, which leaves at most 7p/8.
    #[inline(always)]
    fn finish(self, [high, low]: Self::Sum, _: usize) -> S::V {
        let (s, high) = (self.simd, self.simd.fsub(high, self.number(SPLITTER)));
        let quotient = self.rounded(s.fadd(high, low), self.number(self.reciprocal));
        s.fadd(s.fnmadd(high, quotient, self.number(self.p)), low)
    }
}
