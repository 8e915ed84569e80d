//! Primes from 2^47 to 2^60, as two signed 32-bit limbs: three integer products for each product.
//!
//! The passes are Karatsuba's: the low limbs, the high limbs, and their differences. A sum soon fills its 64 bits, so a fold
//! moves its upper half to a second word. That is exact, and needs no reduction.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Estimate, Ring, Wide, Wrapping};
use crate::simd::{Fma, ROUNDER};

const LOW_HALF: u64 = 0xffff_ffff;
/// The most steps between two folds. The driver finishes a sum after fewer terms still.
const MAX_STEPS: u64 = 1 << 10;

#[derive(Clone, Copy)]
pub struct TwoWords<S> {
    ring: Wide<S, true>,
    /// Of the low limb.
    bits: u32,
    /// What is taken from each digit to balance it, and the number with those digits.
    offsets: [u64; 2],
    offset: u64,
    /// The weight of the upper half of the top coefficient, reduced and centered.
    top: u64,
    /// The weight over p of each half of a coefficient, but for the lowest.
    ratios: [f64; 5],
    capacities: [usize; 3],
}

/// The number upper·2^32 + lower, with both parts signed.
#[derive(Clone, Copy)]
pub struct LongSum<V> {
    lower: V,
    /// It is added to the bits of [`ROUNDER`], and so is a double as well.
    upper: V,
}

impl<S: Fma> TwoWords<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let (ring, p) = (Wide::new(simd, modulus), modulus.get());
        assert!((1 << 47..1 << 60).contains(&p));
        let bits = p.ilog2().div_ceil(2);
        // Each limb is at least minus its offset. The low one is below its offset, and the high one at most that.
        let [low, high] = [1 << (bits - 1), (p >> bits).div_ceil(2)];
        let difference = (low - 1 + high).max(low + (p >> bits) - high);
        let top = modulus.centered(modulus.pow(2, 2 * u64::from(bits) + 32));
        let weights = [1 << 32, 1 << bits, 1 << (bits + 32), 1 << (2 * bits), i128::from(top)];
        // A fold leaves less than 2^32.
        let capacity = |limb: u64| ((i64::MAX as u64 - LOW_HALF) / limb.pow(2)).min(MAX_STEPS) as usize;
        Self {
            ring,
            bits,
            offsets: [low, high],
            offset: low + (high << bits),
            top: top as u64,
            ratios: weights.map(|weight| ring.ratio(weight)),
            capacities: [low, high, difference].map(capacity),
        }
    }
}

impl<S: Fma> Dot for TwoWords<S> {
    type R = Wide<S, true>;
    type Operand = S::V;
    type Unit = u64;
    type Units = S::V;
    type Sum = LongSum<S::V>;
    const TILE: Tile = Tile::of_singles(S::ROOMY);
    const PASSES: usize = 3;
    const FOLDS: bool = true;
    const SUM_REGISTERS: usize = 1;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    /// The differences are the longest limbs.
    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacities[2]
    }

    #[inline(always)]
    fn capacity_of_pass(self, pass: usize) -> usize {
        self.capacities[pass]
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
        let low = s.sub::<u64>(s.and(x, mask), s.splat(self.offsets[0]));
        let high = s.sub::<u64>(s.shr::<u64>(x, self.bits), s.splat(self.offsets[1]));
        [low, high, s.sub::<u64>(low, high)][pass]
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        LongSum { lower: self.ring.simd().zero(), upper: self.ring.simd().number(ROUNDER) }
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        LongSum { lower: self.ring.simd().mac_halves(sum.lower, a, b), ..sum }
    }

    /// It leaves the lower part in `[0, 2^32)`.
    #[inline(always)]
    fn fold(self, LongSum { lower, upper }: Self::Sum) -> Self::Sum {
        let s = self.ring.simd();
        LongSum {
            lower: s.and(lower, s.splat(LOW_HALF)),
            upper: s.mac_halves(upper, s.swap_halves(lower), s.splat(1_u64)),
        }
    }

    /// The coefficients of the powers of the base, from the lowest on. Their lower parts are below 2^33 in magnitude.
    #[inline(always)]
    fn join(self, sums: &mut [Self::Sum]) {
        let (s, low, high, crossed) = (self.ring.simd(), self.fold(sums[0]), self.fold(sums[1]), self.fold(sums[2]));
        let middle = LongSum {
            lower: s.sub::<u64>(s.add::<u64>(low.lower, high.lower), crossed.lower),
            upper: s.sub::<u64>(s.add::<u64>(low.upper, high.upper), crossed.upper),
        };
        sums.copy_from_slice(&[low, middle, high]);
    }

    /// With at most 2^10 terms, an upper part is below 2^39 and the quotient below 2^42. It is off by less than 2^-8: its
    /// roundings, and the lowest half that it leaves out.
    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], steps: usize) -> S::V {
        debug_assert!(steps as u64 <= MAX_STEPS);
        let (s, low, middle, high) = (self.ring.simd(), sums[0], sums[1], sums[2]);
        let (rounder, mut quotient) = (s.number(ROUNDER), Estimate::zero(s));
        let parts = [
            low.upper,
            s.add::<u64>(middle.lower, rounder),
            middle.upper,
            s.add::<u64>(high.lower, rounder),
            high.upper,
        ];
        for i in 0..5 {
            quotient = quotient.plus(s, s.fsub(parts[i], rounder), s.number(self.ratios[i]));
        }
        // The shifts by 32 drop the bits of the rounder.
        let low = s.add::<u64>(low.lower, s.shl::<u64>(low.upper, 32));
        let middle = s.add::<u64>(middle.lower, s.shl::<u64>(middle.upper, 32));
        let above = s.shl::<u64>(s.add::<u64>(middle, s.shl::<u64>(high.lower, self.bits)), self.bits);
        let value = Wrapping::new(s, s.add::<u64>(low, above));
        self.ring.remainder(value.plus(s, s.sub::<u64>(high.upper, rounder), s.splat(self.top)), quotient)
    }
}
