//! Primes below 2^50 in double precision, for CPUs without a 52-bit integer multiplier.

use super::{Factor, Products, Ring};
use crate::Modulus;
use crate::simd::{Fma, ROUNDER};

/// Lanes are integers as doubles. Tight is a magnitude below p, and loose below 2p; `mul` and
/// `tighten` take magnitudes up to 2^52, which is the slack.
#[derive(Clone, Copy)]
pub struct Float<S> {
    simd: S,
    modulus: Modulus,
    p: f64,
    reciprocal: f64,
}

impl<S: Fma> Float<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << 50);
        let p = modulus.get() as f64;
        Self { simd, modulus, p, reciprocal: 1.0 / p }
    }

    /// The integer nearest to x/p, which is below 2^51 in magnitude.
    #[inline(always)]
    pub fn quotient(self, x: S::V) -> S::V {
        self.simd.rounded(x, self.simd.number(self.reciprocal))
    }

    /// x − quotient·p, exactly if that is below 2^53 in magnitude.
    #[inline(always)]
    pub fn remainder(self, x: S::V, quotient: S::V) -> S::V {
        self.simd.fnmadd(x, quotient, self.simd.number(self.p))
    }
}

impl<S: Fma> Ring for Float<S> {
    type S = S;
    type Lane = u64;
    const SLACK: bool = true;
    const ONE: u64 = 1_f64.to_bits();

    accessors!();

    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        let centered = self.modulus.centered(w) as f64;
        [centered.to_bits(), (centered / self.p).to_bits()]
    }

    /// w/p is off by at most 2^-55, so the quotient by 1/2 + 1/8, and the result is at most 5p/8.
    /// Both differences are integers below 2^53, hence exact.
    #[inline(always)]
    fn mul(self, x: S::V, [w, ratio]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, high) = (self.simd, self.simd.fmul(x, w));
            s.fsub(self.remainder(high, s.rounded(x, ratio)), s.fnmadd(high, x, w))
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.simd.fadd(a, b)
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.fsub(a, b)
    }

    /// Gives a magnitude of at most (p + 1)/2.
    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        self.remainder(x, self.quotient(x))
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        let (s, p) = (self.simd, self.modulus.get());
        let positive = s.sub::<u64>(s.fadd(x, s.number(ROUNDER)), s.splat::<u64>(ROUNDER.to_bits() - p));
        s.reduce::<u64>(positive, s.splat::<u64>(p))
    }

    /// Four products and the sum are below 7p/2 in magnitude, which is within the slack.
    #[inline(always)]
    fn add_products<const N: usize>(self, mut sum: S::V, products: Products<Self, N>) -> S::V {
        for i in 0..N {
            sum = self.add(sum, self.mul(products[i].0, self.factor(products[i].1)));
        }
        self.tighten(sum)
    }

    fn loose_bound(self) -> u64 {
        2 * self.modulus.get()
    }

    #[inline(always)]
    fn lift(self, integers: S::V) -> S::V {
        self.simd.convert(integers, 0.0)
    }

    /// For p > 2^16 the quotient of the high half stays below 2^48, and its remainder is exact.
    #[inline(always)]
    fn reduce<const N: usize>(self, digits: [S::V; N]) -> S::V {
        let (s, x) = (self.simd, digits[0]);
        // The exponent of 2^84 gives the low bits of a double the weight 2^32.
        let exponent = s.number((1_u128 << 84) as f64);
        let high = self.tighten(s.fsub(s.or(s.shr::<u64>(x, 32), exponent), exponent));
        let sum = s.fadd(high, self.lift(s.and(x, s.splat::<u64>(0xffff_ffff))));
        if self.modulus.get() >> 32 > 0 { sum } else { self.tighten(sum) }
    }
}
