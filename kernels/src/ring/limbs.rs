//! Primes from 2^52 to 2^64 on the 52-bit multiplier, as limbs of 52 and 12 bits.

use super::{Factor, Ring};
use crate::Modulus;
use crate::simd::Ifma;

/// Tight and loose are both `[0, p)`.
#[derive(Clone, Copy)]
pub struct Limbs<S> {
    simd: S,
    modulus: Modulus,
}

impl<S: Ifma> Limbs<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() > 1 << 52);
        Self { simd, modulus }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat::<u64>(self.modulus.get())
    }

    /// high + low / 2^52 in `[0, p)`, by one Montgomery step, for high below 2^51.
    #[inline(always)]
    pub fn redc(self, high: S::V, low: S::V) -> S::V {
        let (s, zero, p) = (self.simd, self.simd.zero(), self.p());
        let (m, top) = (s.low52(zero, low, s.splat::<u64>(self.modulus.word_inverse())), s.shr::<u64>(p, 52));
        // ⌊m·p / 2^52⌋, which is below p.
        let multiple = s.add::<u64>(s.low52(s.high52(zero, m, p), m, top), s.shl::<u64>(s.high52(zero, m, top), 52));
        s.sub_mod(s.add::<u64>(high, s.shr::<u64>(low, 52)), multiple, p)
    }
}

impl<S: Ifma> Ring for Limbs<S> {
    type S = S;
    type Lane = u64;

    accessors!();

    /// The Montgomery forms of w and 2^32·w, one for each half of the other factor.
    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        let scaled = self.modulus.mul(w, 1 << 52);
        [scaled, self.modulus.mul(scaled, 1 << 32)]
    }

    /// For any word x, the two products total less than 2^97.
    #[inline(always)]
    fn mul(self, x: S::V, [for_low, for_high]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, zero) = (self.simd, self.simd.zero());
            let (x0, x1) = (s.and(x, s.splat::<u64>(0xffff_ffff)), s.shr::<u64>(x, 32));
            let low = s.low52(s.low52(zero, x0, for_low), x1, for_high);
            let high = s.high52(s.high52(zero, x0, for_low), x1, for_high);
            self.redc(s.low52(s.low52(high, x0, s.shr::<u64>(for_low, 52)), x1, s.shr::<u64>(for_high, 52)), low)
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.sub(a, self.simd.sub::<u64>(self.p(), b))
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub_mod(a, b, self.p())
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
}
