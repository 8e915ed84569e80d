//! Whole operands in doubles.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Float, Narrow, Ring};
use crate::simd::Fma;

/// Primes from 2^7 to 2^26, whose centered products add up exactly: one FMA for each.
#[derive(Clone, Copy)]
pub struct Exact<S> {
    ring: Narrow<S, u32, true>,
    doubles: Float<S>,
    capacity: usize,
}

impl<S: Fma> Exact<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let p = modulus.get();
        assert!((1 << 7..1 << 26).contains(&p));
        // A folded sum is below p in magnitude.
        let capacity = (((1 << 53) - p) / (p / 2).pow(2)).min(1 << 30) as usize;
        Self { ring: Narrow::new(simd, modulus), doubles: Float::new(simd, modulus), capacity }
    }
}

impl<S: Fma> Dot for Exact<S> {
    type R = Narrow<S, u32, true>;
    type Operand = [S::V; 2];
    type Unit = u64;
    type Units = [S::V; 2];
    type Sum = [S::V; 2];
    const TILE: Tile = Tile::of_doubles(S::ROOMY);
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> [S::V; 2] {
        self.ring.simd().to_doubles(self.ring.centered(terms))
    }

    #[inline(always)]
    fn broadcast(self, unit: &u64) -> [S::V; 2] {
        [self.ring.simd().splat(*unit); 2]
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, pass: usize) -> [S::V; 2] {
        self.units(terms[0], pass)
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd().zero(); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: [S::V; 2], b: [S::V; 2]) -> Self::Sum {
        [self.ring.simd().fmadd(sum[0], a[0], b[0]), self.ring.simd().fmadd(sum[1], a[1], b[1])]
    }

    /// The quotient is below 2^46 and off by less than 1, which leaves `(−p, p)`.
    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        [self.doubles.tighten(sum[0]), self.doubles.tighten(sum[1])]
    }

    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let s = self.ring.simd();
        s.add::<u32>(s.to_integers(self.fold(sums[0])), self.ring.p())
    }
}

/// Primes of b bits, from 2^31 to 2^50: two FMAs and two additions for each product.
///
/// A sum is the splitter plus a multiple of 2^b, and the exact total of what that rounding dropped.
#[derive(Clone, Copy)]
pub struct Compensated<S> {
    ring: Float<S>,
    /// Adding it rounds a number of magnitude at most 2^(51 + b) to a multiple of 2^b.
    splitter: f64,
    capacity: usize,
}

impl<S: Fma> Compensated<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let bits = modulus.get().ilog2() + 1;
        assert!(bits > 31);
        // Operands are at most 2^(b − 1), so 2^(53 − b) products stay within 2^(51 + b). Each drops at most
        // 2^(b − 1), and with the p left by a fold the low part stays below 2^53.
        Self { ring: Float::new(simd, modulus), splitter: (3_u128 << (51 + bits)) as f64, capacity: 1 << (53 - bits) }
    }
}

impl<S: Fma> Dot for Compensated<S> {
    type R = Float<S>;
    type Operand = S::V;
    type Unit = u64;
    type Units = S::V;
    type Sum = [S::V; 2];
    const TILE: Tile = Tile { rows: 4, vectors: if S::ROOMY { 2 } else { 1 } }.or_small_on_neon();
    const FOLDS: bool = true;
    const UNROLLS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        self.ring.tighten(terms)
    }

    #[inline(always)]
    fn broadcast(self, unit: &u64) -> S::V {
        self.ring.simd().splat(*unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> S::V {
        self.ring.tighten(terms[0])
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd().number(self.splitter), self.ring.simd().zero()]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, [high, low]: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        let (s, next) = (self.ring.simd(), self.ring.simd().fmadd(high, a, b));
        [next, s.fadd(low, s.fmadd(s.fsub(high, next), a, b))]
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        [self.empty()[0], self.finish(&[sum], 0)]
    }

    /// The quotient is at most 2^51 and off by at most 1/2 + 1/8 + 1/4, which leaves at most 7p/8.
    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let (r, s, [high, low]) = (self.ring, self.ring.simd(), sums[0]);
        let high = s.fsub(high, s.number(self.splitter));
        s.fadd(r.remainder(high, r.quotient(s.fadd(high, low))), low)
    }
}
