//! The prime 2^64 − 2^32 + 1, modulo which 2^−32 is 1 − 2^32. So Montgomery's reduction needs one product of halves.

use super::{Factor, Ring};
use crate::Modulus;
use crate::simd::Simd;

/// Tight and loose are both `[0, p)`.
#[derive(Clone, Copy)]
pub struct Solinas<S> {
    simd: S,
    modulus: Modulus,
}

impl<S: Simd> Solinas<S> {
    pub const P: u64 = 0xffff_ffff_0000_0001;

    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert_eq!(modulus.get(), Self::P);
        Self { simd, modulus }
    }
}

impl<S: Simd> Ring for Solinas<S> {
    type S = S;
    type Lane = u64;

    accessors!();

    /// 2^32·w and 2^64·w, one for each half of the other factor.
    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        let scaled = self.modulus.mul(w, 1 << 32);
        [scaled, self.modulus.mul(scaled, 1 << 32)]
    }

    /// The halves of any x times their constants add up to 2^32·(first + second) + the low half of `carried`. Each of
    /// `first`, `second` and `carried` is a product of halves and at most one half: at most p − 1.
    #[inline(always)]
    fn mul(self, x: S::V, [for_low, for_high]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, high, mask) = (self.simd, self.simd.swap_halves(x), self.simd.splat::<u64>(0xffff_ffff));
            let lowest = s.mul_halves(x, for_low);
            let carried = s.add::<u64>(s.mul_halves(high, for_high), s.and(lowest, mask));
            let first = s.add::<u64>(s.mul_halves(x, s.swap_halves(for_low)), s.shr::<u64>(lowest, 32));
            let second = s.add::<u64>(s.mul_halves(high, s.swap_halves(for_high)), s.shr::<u64>(carried, 32));
            self.sub(first, self.sub(s.mul_halves(carried, mask), second))
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.sub(a, self.simd.sub::<u64>(self.simd.splat(Self::P), b))
    }

    /// It takes b = p too.
    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub_mod(a, b, self.simd.splat(Self::P))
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
        Self::P
    }
}
