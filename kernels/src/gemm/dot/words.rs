//! Odd primes from 2^7 to 2^31: signed 32-bit operands of magnitude at most p/2, and 64-bit sums.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Narrow, Ring};
use crate::simd::Simd;

#[derive(Clone, Copy)]
pub struct Words<S, const LAZY: bool> {
    ring: Narrow<S, u32, LAZY>,
    /// 2^32 mod p, centered.
    carry: i32,
    capacity: usize,
    /// Sums of this many terms are below 2^31·p, and need no last fold.
    short: usize,
}

impl<S: Simd, const LAZY: bool> Words<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let (ring, p) = (Narrow::new(simd, modulus), modulus.get());
        assert!(p > 1 << 7);
        let carry = modulus.centered(ring.radix());
        // A folded sum is at most 2^31·|carry| + 2^32 in magnitude, and a product (p/2)².
        let (folded, product) = ((carry.unsigned_abs() + 2) << 31, (p / 2).pow(2));
        let capacity = ((i64::MAX as u64 - folded) / product).min(1 << 30) as usize;
        Self { ring, carry: carry as i32, capacity, short: (((p << 31) - 1) / product) as usize }
    }
}

impl<S: Simd, const LAZY: bool> Dot for Words<S, LAZY> {
    type R = Narrow<S, u32, LAZY>;
    type Operand = S::V;
    type Unit = u32;
    type Units = S::V;
    type Sum = [S::V; 2];
    const TILE: Tile = Tile::of_doubles(S::ROOMY);
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    fn radix(self) -> u64 {
        self.ring.radix()
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        self.ring.centered(terms)
    }

    #[inline(always)]
    fn broadcast(self, unit: &u32) -> S::V {
        self.ring.simd().splat(*unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> S::V {
        self.ring.centered(terms[0])
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd().zero(); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        self.ring.simd().mac_wide::<SPLAT>(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        optimized_once!(self.ring().simd(), {
            let (s, carry) = (self.ring.simd(), self.ring.simd().splat(self.carry as u32));
            [s.fold_wide(sum[0], carry), s.fold_wide(sum[1], carry)]
        })
    }

    /// A short or folded sum is below 2^31·p in magnitude, so Montgomery reduction leaves `(−p, p)`.
    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], steps: usize) -> S::V {
        let (r, s) = (self.ring, self.ring.simd());
        let sum = if steps <= self.short { sums[0] } else { self.fold(sums[0]) };
        r.settle(s.add::<u32>(s.redc_wide(sum, r.p(), r.inverse()), r.p()))
    }
}
