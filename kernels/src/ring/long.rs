//! Any prime on the scalar 64-bit multiplier.

use super::{Dot, Ring};
use crate::Modulus;
use crate::simd::{Scalar, Simd};

/// With `LAZY`, p < 2^61, tight is `[0, 2p)` and loose `[0, 4p)`. Without, p is odd and both are
/// `[0, p)`. As a [`Dot`] it needs an odd p above 2^12.
#[derive(Clone, Copy)]
pub struct Long<const LAZY: bool> {
    modulus: Modulus,
    one: [u64; 2],
    /// 2^128 mod p.
    radix: u64,
}

#[inline(always)]
fn high(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> 64) as u64
}

impl<const LAZY: bool> Long<LAZY> {
    pub fn new(modulus: Modulus) -> Self {
        assert!(!LAZY || modulus.get() < 1 << 61);
        let ring = Self { modulus, one: [0; 2], radix: modulus.pow(2, 128) };
        Self { one: ring.constant(1), ..ring }
    }
}

impl<const LAZY: bool> Ring for Long<LAZY> {
    type S = Scalar;
    type Lane = u64;

    #[inline(always)]
    fn simd(self) -> Scalar {
        Scalar
    }

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    fn constant(self, w: u64) -> [u64; 2] {
        let (shifted, p) = (u128::from(w) << 64, u128::from(self.modulus.get()));
        if LAZY {
            return [w, (shifted / p) as u64];
        }
        let scaled = (shifted % p) as u64;
        [scaled, scaled.wrapping_mul(self.modulus.word_inverse())]
    }

    /// Shoup's product when lazy, else Montgomery's. Both take any word x.
    #[inline(always)]
    fn mul(self, x: u64, w: [u64; 2]) -> u64 {
        let p = self.modulus.get();
        if LAZY {
            x.wrapping_mul(w[0]).wrapping_sub(high(x, w[1]).wrapping_mul(p))
        } else {
            self.modulus.sub(high(x, w[0]), high(x.wrapping_mul(w[1]), p))
        }
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        if LAZY { a + b } else { self.modulus.add(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: u64, b: u64) -> u64 {
        if LAZY { a + 2 * self.modulus.get() - b } else { self.modulus.sub(a, b) }
    }

    #[inline(always)]
    fn tighten(self, x: u64) -> u64 {
        if LAZY { Scalar.reduce64(x, 2 * self.modulus.get()) } else { x }
    }

    #[inline(always)]
    fn canonical(self, x: u64) -> u64 {
        if LAZY { Scalar.reduce64(x, self.modulus.get()) } else { x }
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 1 }
    }

    #[inline(always)]
    fn load_reducing(self, words: &[u64]) -> u64 {
        self.mul(self.load(words), self.one)
    }
}

/// A sum is 128 bits and a count of their overflows, which a lazy sum never has.
impl<const LAZY: bool> Dot for Long<LAZY> {
    type R = Self;
    type Sum = (u128, u64);
    const TILE: (usize, usize) = (2, 1);
    const WIDE: bool = true;

    #[inline(always)]
    fn ring(self) -> Self {
        self
    }

    #[inline(always)]
    fn radix(self) -> u64 {
        self.radix
    }

    /// A lazy product is below 2^122, as is a folded sum. Otherwise the count must stay below p.
    #[inline(always)]
    fn capacity(self) -> usize {
        if LAZY { 63 } else { 2048 }
    }

    #[inline(always)]
    fn left(self, x: u64) -> u64 {
        self.canonical(self.tighten(x))
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        (0, 0)
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, (sum, overflows): Self::Sum, a: u64, b: u64) -> Self::Sum {
        let (sum, overflow) = sum.overflowing_add(u128::from(a) * u128::from(b));
        (sum, if LAZY { 0 } else { overflows + u64::from(overflow) })
    }

    #[inline(always)]
    fn finish(self, (sum, overflows): Self::Sum, _: usize) -> u64 {
        self.modulus.redc(overflows, self.modulus.redc((sum >> 64) as u64, sum as u64))
    }
}
