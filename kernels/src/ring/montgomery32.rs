//! Primes of 32 bits in 32-bit lanes, which have no room for a sum.

use super::{Factor, Ring};
use crate::Modulus;
use crate::simd::Simd;

/// Tight and loose are both `[0, p)`.
#[derive(Clone, Copy)]
pub struct Montgomery32<S> {
    simd: S,
    modulus: Modulus,
}

impl<S: Simd> Montgomery32<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << 32 && modulus.get() % 2 == 1);
        Self { simd, modulus }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat(self.modulus.get() as u32)
    }
}

impl<S: Simd> Ring for Montgomery32<S> {
    type S = S;
    type Lane = u32;

    accessors!();

    /// The Montgomery form of w, and that over p modulo 2^32.
    #[inline(always)]
    fn constant(self, w: u64) -> [u32; 2] {
        let scaled = self.modulus.mul(w, 1 << 32);
        [scaled as u32, scaled.wrapping_mul(self.modulus.word_inverse()) as u32]
    }

    /// Montgomery's product: both high halves are below p.
    #[inline(always)]
    fn mul(self, x: S::V, [w, companion]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let s = self.simd;
            self.sub(s.mul_high::<u32>(x, w), s.mul_high::<u32>(s.mul_low::<u32>(x, companion), self.p()))
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.sub(a, self.simd.sub::<u32>(self.p(), b))
    }

    /// It takes b = p too. Where the top bits of a and b differ, b has the borrow there; elsewhere the difference has.
    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        let (s, difference) = (self.simd, self.simd.sub::<u32>(a, b));
        let borrow = s.shr::<u32>(s.xor(difference, s.and(s.xor(a, b), s.xor(difference, b))), 31);
        s.add::<u32>(difference, s.and(self.p(), s.sub::<u32>(s.zero(), borrow)))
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
