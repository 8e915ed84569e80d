//! Primes of 62 bits in 64-bit lanes, which have just room for lazy sums.

use super::wide::rough_quotient;
use super::{Factor, Ring};
use crate::Modulus;
use crate::simd::Simd;

/// Tight is `[0, 2p)` and loose `[0, 4p)`.
#[derive(Clone, Copy)]
pub struct Lazy62<S> {
    simd: S,
    modulus: Modulus,
}

impl<S: Simd> Lazy62<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << 62);
        Self { simd, modulus }
    }

    #[inline(always)]
    fn twice_p(self) -> S::V {
        self.simd.splat::<u64>(2 * self.modulus.get())
    }
}

impl<S: Simd> Ring for Lazy62<S> {
    type S = S;
    type Lane = u64;

    accessors!();

    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        [w, self.modulus.companion(w)]
    }

    /// For any word x, the remainder is in `[0, 4p)`.
    #[inline(always)]
    fn mul(self, x: S::V, [w, companion]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, minus_p) = (self.simd, self.simd.splat(self.modulus.get().wrapping_neg()));
            self.tighten(s.sum_of_products([x, w], [rough_quotient(s, x, companion), minus_p]))
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.simd.add::<u64>(a, b)
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub::<u64>(self.simd.add::<u64>(a, self.twice_p()), b)
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        self.simd.reduce::<u64>(x, self.twice_p())
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        self.simd.reduce::<u64>(x, self.simd.splat(self.modulus.get()))
    }

    fn loose_bound(self) -> u64 {
        4 * self.modulus.get()
    }
}
