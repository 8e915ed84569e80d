//! Primes from 2^47 to 2^64, as three balanced limbs in doubles: five FMAs for each product.
//!
//! The limbs are the coefficients of a polynomial in the base. The passes multiply its values at 0, ∞,
//! 1, −1 and 2 (Toom and Cook), and the five coefficients of the sum are interpolated at the end.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Estimate, Ring, Wide, Wrapping};
use crate::simd::{Fma, ROUNDER};

#[derive(Clone, Copy)]
pub struct Thirds<S, const LAZY: bool> {
    ring: Wide<S, LAZY>,
    /// Of a limb.
    bits: u32,
    /// What is taken from each digit to balance it, and the number with those digits.
    offsets: [f64; 3],
    offset: u64,
    /// The weight of the top coefficient, reduced and centered. The others keep their powers of the base.
    top: u64,
    /// Each weight over p.
    ratios: [f64; 5],
    /// What the bits of [`ROUNDER`] in the coefficients add to the value, negated.
    bias: u64,
    capacity: usize,
}

impl<S: Fma, const LAZY: bool> Thirds<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let (ring, p) = (Wide::new(simd, modulus), modulus.get());
        assert!(p > 1 << 47);
        let bits = (p.ilog2() + 1).div_ceil(3);
        let digits = [1 << (bits - 1), 1 << (bits - 1), p >> (2 * bits + 1)];
        let top = modulus.centered(modulus.pow(2, 4 * u64::from(bits)));
        let weights = [1, 1 << bits, 1 << (2 * bits), 1 << (3 * bits), i128::from(top)];
        let ratios = weights.map(|weight| ring.ratio(weight));

        // What one term can add to each coefficient, and to the value at 2.
        let (low, high) = (digits[0] as f64, digits[2] as f64 + 1.0);
        let coefficients = [low * low, 2.0 * low * low, low * (low + 2.0 * high), 2.0 * low * high, high * high];
        let at_two = (3.0 * low + 4.0 * high).powi(2);
        let quotient: f64 = coefficients.iter().zip(ratios).map(|(c, ratio)| c * ratio.abs()).sum();
        // Each partial result of the interpolation is bounded by the value at 2. A coefficient must fit
        // `ROUNDER`. A quotient below 3·2^48 is off by less than 1/4: by 3/32 for its ratios, by 1/16 for each
        // of its last two additions, and by 1/64 for the rest.
        let largest = coefficients.into_iter().fold(0.0, f64::max);
        let limits = [2_f64.powi(53) / at_two, 2_f64.powi(50) / largest, 3.0 * 2_f64.powi(48) / quotient];
        Self {
            ring,
            bits,
            offsets: digits.map(|digit| digit as f64),
            offset: digits[0] + (digits[1] << bits) + (digits[2] << (2 * bits)),
            top: top as u64,
            ratios,
            bias: ROUNDER.to_bits().wrapping_mul(weights.iter().sum::<i128>() as u64).wrapping_neg(),
            capacity: limits.into_iter().fold(f64::INFINITY, f64::min) as usize,
        }
    }

    /// The coefficients of a polynomial of degree 4, from its values at the five points.
    #[inline(always)]
    fn interpolate(self, values: &[S::V]) -> [S::V; 5] {
        let s = self.ring.simd();
        let (c0, c4, at_one, at_minus_one, at_two) = (values[0], values[1], values[2], values[3], values[4]);
        let odd = s.fmul(s.fsub(at_one, at_minus_one), s.number(0.5));
        let c2 = s.fsub(s.fsub(at_one, odd), s.fadd(c0, c4));
        // 2·c1 + 8·c3, and then 6·c3.
        let rest = s.fnmadd(s.fnmadd(s.fsub(at_two, c0), c2, s.number(4.0)), c4, s.number(16.0));
        let c3 = s.rounded(s.fnmadd(rest, odd, s.number(2.0)), s.number(1.0 / 6.0));
        [c0, s.fsub(odd, c3), c2, c3, c4]
    }
}

impl<S: Fma, const LAZY: bool> Dot for Thirds<S, LAZY> {
    type R = Wide<S, LAZY>;
    type Operand = S::V;
    type Unit = u64;
    type Units = S::V;
    type Sum = S::V;
    const TILE: Tile = Tile::of_singles(S::ROOMY);
    const PASSES: usize = 5;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, pass: usize) -> S::V {
        self.right([terms; _], pass)
    }

    #[inline(always)]
    fn broadcast(self, unit: &u64) -> S::V {
        self.ring.simd().splat(*unit)
    }

    /// The limbs are the digits of x + offset mod p, less those of the offset.
    #[inline(always)]
    fn right(self, terms: Terms<Self>, pass: usize) -> S::V {
        let (r, s) = (self.ring, self.ring.simd());
        let (x, mask) = (r.add_canonical(r.reduced(terms[0]), s.splat(self.offset)), s.splat((1_u64 << self.bits) - 1));
        let low = s.convert(s.and(x, mask), self.offsets[0]);
        let middle = s.convert(s.and(s.shr::<u64>(x, self.bits), mask), self.offsets[1]);
        let high = s.convert(s.shr::<u64>(x, 2 * self.bits), self.offsets[2]);
        let (even, two) = (s.fadd(low, high), s.number(2.0));
        [low, high, s.fadd(even, middle), s.fsub(even, middle), s.fmadd(low, s.fmadd(middle, high, two), two)][pass]
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.ring.simd().zero()
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.ring.simd().fmadd(sum, a, b)
    }

    #[inline(always)]
    fn join(self, sums: &mut [S::V]) {
        let coefficients = self.interpolate(sums);
        sums.copy_from_slice(&coefficients);
    }

    #[inline(always)]
    fn finish(self, sums: &[S::V], _: usize) -> S::V {
        let (s, mut coefficients) = (self.ring.simd(), [sums[0], sums[1], sums[2], sums[3], sums[4]]);
        let mut quotient = Estimate::zero(s);
        for i in 0..5 {
            quotient = quotient.plus(s, coefficients[i], s.number(self.ratios[i]));
            coefficients[i] = s.fadd(coefficients[i], s.number(ROUNDER));
        }
        let mut lower = coefficients[3];
        for i in (0..3).rev() {
            lower = s.add::<u64>(s.shl::<u64>(lower, self.bits), coefficients[i]);
        }
        let value = Wrapping::new(s, s.add::<u64>(lower, s.splat(self.bias)));
        self.ring.remainder(value.plus(s, coefficients[4], s.splat(self.top)), quotient)
    }
}
