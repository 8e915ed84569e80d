//! Primes below 2^52 on the 52-bit multiplier.

use super::{Factor, Ring};
use crate::Modulus;
use crate::simd::Ifma;

/// The low 52 bits.
pub const MASK: u64 = (1 << 52) - 1;

/// With `LAZY`, p < 2^50, tight is `[0, 2p)` and loose `[0, 4p)`. Without, p is odd and below 2^52,
/// and both are `[0, p)`.
#[derive(Clone, Copy)]
pub struct Ifma52<S, const LAZY: bool> {
    simd: S,
    modulus: Modulus,
}

impl<S: Ifma, const LAZY: bool> Ifma52<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < if LAZY { 1 << 50 } else { 1 << 52 });
        Self { simd, modulus }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat::<u64>(self.modulus.get())
    }

    #[inline(always)]
    fn twice_p(self) -> S::V {
        self.simd.splat::<u64>(2 * self.modulus.get())
    }

    /// `[0, 2p)` to tight.
    #[inline(always)]
    pub fn settle(self, x: S::V) -> S::V {
        if LAZY { x } else { self.simd.reduce::<u64>(x, self.p()) }
    }

    /// One Montgomery step: high + (x + m·p) / 2^52, for `low` = x + 2^52 − 1. The bias makes the
    /// shift round up, which is the carry that m·p would cause.
    #[inline(always)]
    pub fn redc(self, high: S::V, low: S::V) -> S::V {
        let (s, negated) = (self.simd, self.simd.splat::<u64>(self.modulus.word_inverse().wrapping_neg()));
        s.high52(s.add::<u64>(high, s.shr::<u64>(low, 52)), s.low52(negated, low, negated), self.p())
    }
}

impl<S: Ifma, const LAZY: bool> Ring for Ifma52<S, LAZY> {
    type S = S;
    type Lane = u64;

    accessors!();

    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        if LAZY {
            return [w, self.modulus.companion(w) >> 12];
        }
        let scaled = self.modulus.mul(w, 1 << 52);
        [scaled, scaled.wrapping_mul(self.modulus.word_inverse())]
    }

    /// Shoup's product when lazy, else Montgomery's. Both give `[0, 2p)` for any x below 2^52.
    #[inline(always)]
    fn mul(self, x: S::V, [w, companion]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, zero) = (self.simd, self.simd.zero());
            if LAZY {
                let minus_p = s.splat::<u64>(self.modulus.get().wrapping_neg());
                s.and(s.low52(s.low52(zero, x, w), s.high52(zero, x, companion), minus_p), s.splat::<u64>(MASK))
            } else {
                self.settle(
                    s.sub::<u64>(s.high52(self.p(), x, w), s.high52(zero, s.low52(zero, x, companion), self.p())),
                )
            }
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.settle(self.simd.add::<u64>(a, b))
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        let s = self.simd;
        if LAZY { s.sub::<u64>(s.add::<u64>(a, self.twice_p()), b) } else { s.sub_mod(a, b, self.p()) }
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce::<u64>(x, self.twice_p()) } else { x }
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce::<u64>(x, self.p()) } else { x }
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 1 }
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, digits: [S::V; N]) -> S::V {
        let (s, x) = (self.simd, digits[0]);
        let low = s.and(x, s.splat::<u64>(0xffff_ffff));
        let low = if self.modulus.get() >> 32 > 0 { low } else { self.mul(low, self.factor(self.constant(1))) };
        self.add(low, self.mul(s.shr::<u64>(x, 32), self.factor(self.constant(self.modulus.mul(1, 1 << 32)))))
    }
}
