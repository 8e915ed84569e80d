//! Primes below 2^52 on the 52-bit multiplier.

use super::{Dot, Factor, Ring};
use crate::Modulus;
use crate::simd::Ifma;

pub(super) const MASK: u64 = (1 << 52) - 1;

/// With `LAZY`, p < 2^50, tight is `[0, 2p)` and loose `[0, 4p)`. Without, p is odd and below 2^52,
/// and both are `[0, p)`. As a [`Dot`] it needs an odd p above 2^12.
#[derive(Clone, Copy)]
pub struct Ifma52<S, const LAZY: bool> {
    simd: S,
    modulus: Modulus,
    one: [u64; 2],
    /// 2^32 mod p.
    carry: [u64; 2],
    /// 2^104 mod p, and its square.
    radix: [u64; 2],
}

/// 2^104 mod p, and its square.
pub(super) fn radix(modulus: Modulus) -> [u64; 2] {
    [modulus.pow(2, 104), modulus.pow(2, 208)]
}

impl<S: Ifma, const LAZY: bool> Ifma52<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < if LAZY { 1 << 50 } else { 1 << 52 });
        let ring = Self { simd, modulus, one: [0; 2], carry: [0; 2], radix: radix(modulus) };
        Self { one: ring.constant(1), carry: ring.constant((1 << 32) % modulus.get()), ..ring }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat64(self.modulus.get())
    }

    #[inline(always)]
    fn twice_p(self) -> S::V {
        self.simd.splat64(2 * self.modulus.get())
    }

    /// `[0, 2p)` to tight.
    #[inline(always)]
    fn settle(self, x: S::V) -> S::V {
        if LAZY { x } else { self.simd.reduce64(x, self.p()) }
    }

    /// One Montgomery step: high + (x + m·p) / 2^52, for `low` = x + 2^52 − 1. The bias makes the
    /// shift round up, which is the carry that m·p would cause.
    #[inline(always)]
    fn redc(self, high: S::V, low: S::V) -> S::V {
        let (s, negated) = (self.simd, self.simd.splat64(self.modulus.word_inverse().wrapping_neg()));
        s.high52(s.add64(high, s.shr64(low, 52)), s.low52(negated, low, negated), self.p())
    }
}

impl<S: Ifma, const LAZY: bool> Ring for Ifma52<S, LAZY> {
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

    fn constant(self, w: u64) -> [u64; 2] {
        if LAZY {
            return [w, ((u128::from(w) << 52) / u128::from(self.modulus.get())) as u64];
        }
        let scaled = self.modulus.mul(w, 1 << 52);
        [scaled, scaled.wrapping_mul(self.modulus.word_inverse())]
    }

    /// Shoup's product when lazy, else Montgomery's. Both give `[0, 2p)` for any x below 2^52.
    #[inline(always)]
    fn mul(self, x: S::V, w: Factor<Self>) -> S::V {
        let (s, zero) = (self.simd, self.simd.zero());
        if LAZY {
            let minus_p = s.splat64(self.modulus.get().wrapping_neg());
            s.and(s.low52(s.low52(zero, x, w[0]), s.high52(zero, x, w[1]), minus_p), s.splat64(MASK))
        } else {
            self.settle(s.sub64(s.high52(self.p(), x, w[0]), s.high52(zero, s.low52(zero, x, w[1]), self.p())))
        }
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.settle(self.simd.add64(a, b))
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        let s = self.simd;
        if LAZY { s.sub64(s.add64(a, self.twice_p()), b) } else { s.sub_mod64(a, b, self.p()) }
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce64(x, self.twice_p()) } else { x }
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce64(x, self.p()) } else { x }
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 1 }
    }

    #[inline(always)]
    fn load_reducing(self, words: &[u64]) -> S::V {
        let (s, x) = (self.simd, self.simd.load(words));
        let low = s.and(x, s.splat64(0xffff_ffff));
        let low = if self.modulus.get() >> 32 > 0 { low } else { self.mul(low, self.factor(self.one)) };
        self.add(low, self.mul(s.shr64(x, 32), self.factor(self.carry)))
    }
}

/// A sum is the totals of the low and of the high halves, each biased by 2^52 − 1.
impl<S: Ifma, const LAZY: bool> Dot for Ifma52<S, LAZY> {
    type R = Self;
    type Sum = [S::V; 2];
    const TILE: (usize, usize) = (4, 2);
    const PAIRS: bool = LAZY;

    #[inline(always)]
    fn ring(self) -> Self {
        self
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        self.radix[0]
    }

    /// A step adds less than 2^52 to each total.
    #[inline(always)]
    fn capacity(self) -> usize {
        2048
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.simd.splat64(MASK); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [low, high]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        [self.simd.low52(low, b, a), self.simd.high52(high, b, a)]
    }

    /// Two Montgomery steps leave less than p + 2^12.
    #[inline(always)]
    fn finish(self, [low, high]: Self::Sum, _: usize) -> S::V {
        self.settle(self.redc(self.simd.zero(), self.redc(high, low)))
    }

    /// Below 4p < 2^52.
    #[inline(always)]
    fn pair(self, a: S::V, b: S::V) -> S::V {
        self.add(a, b)
    }

    #[inline(always)]
    fn start(self, x: S::V) -> Self::Sum {
        let [low, high] = self.empty();
        [self.simd.add64(low, x), high]
    }

    #[inline(always)]
    fn radix_squared(self) -> u64 {
        self.radix[1]
    }
}
