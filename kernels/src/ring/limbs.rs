//! Primes from 2^52 to 2^64 on the 52-bit multiplier, as limbs of 52 and 12 bits.

use super::ifma::{MASK, radix};
use super::{Dot, Factor, Ring};
use crate::Modulus;
use crate::simd::Ifma;

/// Tight and loose are both `[0, p)`. `SPARE` says that p < 2^63, so that a sum fits a word.
#[derive(Clone, Copy)]
pub struct Limbs<S, const SPARE: bool> {
    simd: S,
    modulus: Modulus,
    one: [u64; 2],
    radix: [u64; 2],
}

impl<S: Ifma, const SPARE: bool> Limbs<S, SPARE> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() > 1 << 52 && (!SPARE || modulus.get() < 1 << 63));
        let ring = Self { simd, modulus, one: [0; 2], radix: radix(modulus) };
        Self { one: ring.constant(1), ..ring }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat64(self.modulus.get())
    }

    /// high + low / 2^52 in `[0, p)`, by one Montgomery step, for high below 2^51.
    #[inline(always)]
    fn redc(self, high: S::V, low: S::V) -> S::V {
        let (s, zero, p) = (self.simd, self.simd.zero(), self.p());
        let (m, top) = (s.low52(zero, low, s.splat64(self.modulus.word_inverse())), s.shr64(p, 52));
        // ⌊m·p / 2^52⌋, which is below p.
        let multiple = s.add64(s.low52(s.high52(zero, m, p), m, top), s.shl64(s.high52(zero, m, top), 52));
        s.sub_mod64(s.add64(high, s.shr64(low, 52)), multiple, p)
    }
}

impl<S: Ifma, const SPARE: bool> Ring for Limbs<S, SPARE> {
    type S = S;
    type Lane = u64;

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    /// The Montgomery forms of w and 2^32·w, one for each half of the other factor.
    fn constant(self, w: u64) -> [u64; 2] {
        let scaled = self.modulus.mul(w, 1 << 52);
        [scaled, self.modulus.mul(scaled, 1 << 32)]
    }

    /// For any word x, the two products total less than 2^97.
    #[inline(always)]
    fn mul(self, x: S::V, w: Factor<Self>) -> S::V {
        let (s, zero) = (self.simd, self.simd.zero());
        let (x0, x1) = (s.and(x, s.splat64(0xffff_ffff)), s.shr64(x, 32));
        let low = s.low52(s.low52(zero, x0, w[0]), x1, w[1]);
        let high = s.high52(s.high52(zero, x0, w[0]), x1, w[1]);
        self.redc(s.low52(s.low52(high, x0, s.shr64(w[0], 52)), x1, s.shr64(w[1], 52)), low)
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.sub(a, self.simd.sub64(self.p(), b))
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub_mod64(a, b, self.p())
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        x
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        x
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get()
    }

    #[inline(always)]
    fn load_reducing(self, words: &[u64]) -> S::V {
        self.mul(self.load(words), self.factor(self.one))
    }
}

/// A sum has totals of weight 1, 2^52 and 2^104. Operands are any words.
impl<S: Ifma, const SPARE: bool> Dot for Limbs<S, SPARE> {
    type R = Self;
    type Sum = [S::V; 3];
    const TILE: (usize, usize) = (4, 1);
    const PAIRS: bool = true;
    const WIDE: bool = true;

    #[inline(always)]
    fn ring(self) -> Self {
        self
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        self.radix[0]
    }

    /// A step adds less than 3·2^52 to the middle total, and less than 2^25 to the top one.
    #[inline(always)]
    fn capacity(self) -> usize {
        1024
    }

    /// The low total is biased by 2^52 − 1, so that shifting it rounds up.
    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.simd.splat64(MASK), self.simd.zero(), self.simd.zero()]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [low, middle, top]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        let s = self.simd;
        let (a1, b1) = (s.shr64(a, 52), s.shr64(b, 52));
        [
            s.low52(low, a, b),
            s.low52(s.low52(s.high52(middle, a, b), a, b1), a1, b),
            s.low52(s.high52(s.high52(top, a, b1), a1, b), a1, b1),
        ]
    }

    #[inline(always)]
    fn finish(self, [low, middle, top]: Self::Sum, _: usize) -> S::V {
        let (s, p) = (self.simd, self.p());
        let negated = s.splat64(self.modulus.word_inverse().wrapping_neg());
        let (m, p1) = (s.low52(negated, low, negated), s.shr64(p, 52));
        let middle = s.low52(s.high52(s.add64(middle, s.shr64(low, 52)), m, p), m, p1);
        self.redc(s.high52(top, m, p1), middle)
    }

    #[inline(always)]
    fn pair(self, a: S::V, b: S::V) -> S::V {
        if SPARE { self.simd.add64(a, b) } else { self.add(a, b) }
    }

    #[inline(always)]
    fn start(self, x: S::V) -> Self::Sum {
        let (s, mask) = (self.simd, self.simd.splat64(MASK));
        [s.add64(s.and(x, mask), mask), s.shr64(x, 52), s.zero()]
    }

    #[inline(always)]
    fn radix_squared(self) -> u64 {
        self.radix[1]
    }
}
