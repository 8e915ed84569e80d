//! Odd primes above 2^12 on the scalar 64-bit multiplier.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Long, Ring};

/// A sum is 128 bits and a count of their overflows, which a lazy sum never has.
#[derive(Clone, Copy)]
pub struct Overflowing<const LAZY: bool> {
    ring: Long<LAZY>,
    /// 2^128 mod p.
    radix: u64,
}

impl<const LAZY: bool> Overflowing<LAZY> {
    pub fn new(modulus: Modulus) -> Self {
        Self { ring: Long::new(modulus), radix: modulus.pow(2, 128) }
    }
}

impl<const LAZY: bool> Dot for Overflowing<LAZY> {
    type R = Long<LAZY>;
    type Operand = [u64; 1];
    type Unit = u64;
    type Units = [u64; 1];
    type Sum = (u128, u64);
    const TILE: Tile = Tile { rows: 2, vectors: 1 };
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    fn radix(self) -> u64 {
        self.radix
    }

    /// A lazy product is below 2^122, as is a folded sum. Otherwise the count must stay below p.
    #[inline(always)]
    fn capacity(self) -> usize {
        if LAZY { 63 } else { 2048 }
    }

    #[inline(always)]
    fn units(self, terms: [u64; 1], _: usize) -> [u64; 1] {
        self.ring.reduced(terms)
    }

    #[inline(always)]
    fn broadcast(self, unit: &u64) -> [u64; 1] {
        [*unit]
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> [u64; 1] {
        self.ring.reduced(terms[0])
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        (0, 0)
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, (sum, overflows): Self::Sum, [a]: [u64; 1], [b]: [u64; 1]) -> Self::Sum {
        let (sum, overflow) = sum.overflowing_add(u128::from(a) * u128::from(b));
        (sum, if LAZY { 0 } else { overflows + u64::from(overflow) })
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        self.mac::<true>(self.empty(), [self.radix], self.finish(&[sum], 0))
    }

    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> [u64; 1] {
        let (m, (sum, overflows)) = (self.ring.modulus(), sums[0]);
        [m.redc(overflows, m.redc((sum >> 64) as u64, sum as u64))]
    }
}
