//! Any prime on the scalar 64-bit multiplier.

use super::Ring;
use crate::Modulus;
use crate::simd::{Scalar, Simd};

type Word = [u64; 1];

/// With `LAZY`, p < 2^61, tight is `[0, 2p)` and loose `[0, 4p)`. Without, p is odd and both are
/// `[0, p)`.
#[derive(Clone, Copy)]
pub struct Long<const LAZY: bool> {
    modulus: Modulus,
}

#[inline(always)]
fn high(a: u64, b: u64) -> u64 {
    ((u128::from(a) * u128::from(b)) >> 64) as u64
}

impl<const LAZY: bool> Long<LAZY> {
    pub fn new(modulus: Modulus) -> Self {
        assert!(!LAZY || modulus.get() < 1 << 61);
        Self { modulus }
    }
}

impl<const LAZY: bool> Ring for Long<LAZY> {
    type S = Scalar;
    type Lane = u64;

    #[inline(always)]
    fn simd(self) -> Scalar {
        Scalar::default()
    }

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        if LAZY {
            return [w, self.modulus.companion(w)];
        }
        let scaled = self.modulus.multiplier(w).0;
        [scaled, scaled.wrapping_mul(self.modulus.word_inverse())]
    }

    /// Shoup's product when lazy, else Montgomery's. Both take any word x.
    #[inline(always)]
    fn mul(self, [x]: Word, [[w], [companion]]: [Word; 2]) -> Word {
        let p = self.modulus.get();
        if LAZY {
            [x.wrapping_mul(w).wrapping_sub(high(x, companion).wrapping_mul(p))]
        } else {
            [self.modulus.sub(high(x, w), high(x.wrapping_mul(companion), p))]
        }
    }

    #[inline(always)]
    fn add(self, [a]: Word, [b]: Word) -> Word {
        [if LAZY { a + b } else { self.modulus.add(a, b) }]
    }

    #[inline(always)]
    fn sub(self, [a]: Word, [b]: Word) -> Word {
        [if LAZY { a + 2 * self.modulus.get() - b } else { self.modulus.sub(a, b) }]
    }

    #[inline(always)]
    fn tighten(self, x: Word) -> Word {
        if LAZY { self.simd().reduce::<u64>(x, [2 * self.modulus.get()]) } else { x }
    }

    #[inline(always)]
    fn canonical(self, x: Word) -> Word {
        if LAZY { self.simd().reduce::<u64>(x, [self.modulus.get()]) } else { x }
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 1 }
    }
}
