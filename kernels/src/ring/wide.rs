//! Any prime in 64-bit lanes, on 32-bit multipliers and double FMA.
//!
//! A remainder is the value less a multiple of p. Both are needed modulo 2^64 only, which
//! [`Wrapping`] gives, if an [`Estimate`] in doubles has the quotient to within a fraction.

use super::{Factor, Products, Ring, add_each_product};
use crate::simd::{Fma, ROUNDER, Simd};
use crate::{Modulus, Multiplier};

/// With `LAZY`, p < 2^61, tight is `[0, 4p)` and loose `[0, 8p)`. Without, both are `[0, p)`.
#[derive(Clone, Copy)]
pub struct Wide<S, const LAZY: bool> {
    simd: S,
    modulus: Modulus,
    reciprocal: f64,
    /// 2^32.
    half_word: Multiplier,
}

/// A sum of products modulo 2^64.
#[derive(Clone, Copy)]
pub struct Wrapping<S: Simd> {
    low: S::V,
    /// In 32-bit lanes, the products of a low and a high half, which have the weight 2^32.
    cross: S::V,
}

impl<S: Simd> Wrapping<S> {
    #[inline(always)]
    pub fn new(s: S, start: S::V) -> Self {
        Self { low: start, cross: s.zero() }
    }

    #[inline(always)]
    pub fn plus(self, s: S, x: S::V, w: S::V) -> Self {
        let cross = s.add::<u32>(self.cross, s.mul_low::<u32>(x, s.swap_halves(w)));
        Self { low: s.add::<u64>(self.low, s.mul_halves(x, w)), cross }
    }

    /// Adds the low half of x times `for_low`, and its high half times `for_high`.
    #[inline(always)]
    fn plus_halves(self, s: S, x: S::V, [for_low, for_high]: [S::V; 2]) -> Self {
        let tops = s.or(s.shr::<u64>(for_low, 32), s.and(for_high, s.splat(u64::MAX << 32)));
        let low = s.add::<u64>(s.mul_halves(x, for_low), s.mul_halves(s.shr::<u64>(x, 32), for_high));
        Self { low: s.add::<u64>(self.low, low), cross: s.add::<u32>(self.cross, s.mul_low::<u32>(x, tops)) }
    }

    #[inline(always)]
    fn total(self, s: S) -> S::V {
        s.add::<u64>(self.low, s.shl::<u64>(s.add::<u32>(self.cross, s.swap_halves(self.cross)), 32))
    }
}

/// The quotient of Shoup's product without its carries, which leaves it short by at most 3.
#[inline(always)]
pub(super) fn rough_quotient<S: Simd>(s: S, x: S::V, companion: S::V) -> S::V {
    let (high, top) = (s.shr::<u64>(x, 32), s.swap_halves(companion));
    let middle = s.add::<u64>(s.shr::<u64>(s.mul_halves(x, top), 32), s.shr::<u64>(s.mul_halves(high, companion), 32));
    s.add::<u64>(s.mul_halves(high, top), middle)
}

/// A real number of magnitude below 2^51: the sum of its parts, less [`ROUNDER`].
#[derive(Clone, Copy)]
pub struct Estimate<S: Simd> {
    whole: S::V,
    rest: S::V,
}

impl<S: Fma> Estimate<S> {
    #[inline(always)]
    pub fn zero(s: S) -> Self {
        Self { whole: s.number(ROUNDER), rest: s.zero() }
    }

    /// Adds a·b, with an error of half a unit in the last place of the total.
    #[inline(always)]
    pub fn plus(self, s: S, a: S::V, b: S::V) -> Self {
        Self { rest: s.fmadd(self.rest, a, b), ..self }
    }

    /// Adds a·b with next to no error, as only its fraction is rounded.
    #[inline(always)]
    pub fn plus_exactly(self, s: S, a: S::V, b: S::V) -> Self {
        let whole = s.fmadd(self.whole, a, b);
        Self { whole, rest: s.fadd(self.rest, s.fmadd(s.fsub(self.whole, whole), a, b)) }
    }
}

impl<S: Fma, const LAZY: bool> Wide<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(!LAZY || modulus.get() < 1 << 61);
        Self { simd, modulus, reciprocal: 1.0 / modulus.get() as f64, half_word: modulus.multiplier(1 << 32) }
    }

    #[inline(always)]
    fn times_p(self, multiple: u64) -> S::V {
        self.simd.splat(self.modulus.get().wrapping_mul(multiple))
    }

    /// w/p for |w| < 2^67, within a relative error of 2^-53 if it is 2^-4 or more in magnitude, and
    /// within 2^-57 otherwise.
    pub fn ratio(self, w: i128) -> f64 {
        ((w << 60) / i128::from(self.modulus.get())) as f64 / (1_u64 << 60) as f64
    }

    /// Reduces a value to tight. `quotient` is off from value/p by less than 1/4.
    #[inline(always)]
    pub fn remainder(self, value: Wrapping<S>, quotient: Estimate<S>) -> S::V {
        let (s, rounded) = (self.simd, self.simd.fadd(quotient.whole, quotient.rest));
        let integer = s.sub::<u64>(rounded, s.number(ROUNDER));
        // This is below 3p/4 in magnitude.
        let signed = value.plus(s, integer, self.times_p(u64::MAX)).total(s);
        if LAZY {
            return s.add::<u64>(signed, self.times_p(1));
        }
        // From p/2 on it may overflow, but then the fraction is beyond 1/4 and has the same sign.
        let fraction = s.fsub(quotient.rest, s.fsub(rounded, quotient.whole));
        let sign = s.or(s.fadd(fraction, s.number(0.25)), s.and(signed, s.fsub(fraction, s.number(0.25))));
        s.add::<u64>(signed, s.where_negative(sign, self.times_p(1)))
    }

    /// a + b for both in `[0, p)`, in the same range.
    #[inline(always)]
    pub fn add_canonical(self, a: S::V, b: S::V) -> S::V {
        let (s, p) = (self.simd, self.times_p(1));
        if LAZY { s.reduce::<u64>(s.add::<u64>(a, b), p) } else { s.sub_mod(a, s.sub::<u64>(p, b), p) }
    }

    /// w/p for a word w below p, within 2^-50.
    #[inline(always)]
    fn rough_ratio(self, w: S::V) -> S::V {
        let s = self.simd;
        s.fmul(s.convert(s.shr::<u64>(w, 12), 0.0), s.number(4096.0 * self.reciprocal))
    }
}

impl<S: Fma, const LAZY: bool> Ring for Wide<S, LAZY> {
    type S = S;
    type Lane = u64;

    accessors!();

    /// When lazy, w and its companion. Otherwise w and 2^32·w, one for each half of the other factor.
    #[inline(always)]
    fn constant(self, w: u64) -> [u64; 2] {
        [w, if LAZY { self.modulus.companion(w) } else { self.modulus.mul_by(w, self.half_word) }]
    }

    /// Takes any word x. Unless lazy, p > 2^61, and the quotient is below 2^33 and off by 2^-16.
    #[inline(always)]
    fn mul(self, x: S::V, [w, companion]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let (s, high, zero) = (self.simd, self.simd.shr::<u64>(x, 32), Wrapping::new(self.simd, self.simd.zero()));
            if LAZY {
                return zero.plus(s, x, w).plus(s, rough_quotient(s, x, companion), self.times_p(u64::MAX)).total(s);
            }
            let low = s.and(x, s.splat::<u64>(0xffff_ffff));
            let quotient = Estimate::zero(s).plus(s, s.convert(low, 0.0), self.rough_ratio(w)).plus(
                s,
                s.convert(high, 0.0),
                self.rough_ratio(companion),
            );
            self.remainder(zero.plus_halves(s, x, [w, companion]), quotient)
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        if LAZY { self.simd.add::<u64>(a, b) } else { self.add_canonical(a, b) }
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        let s = self.simd;
        if LAZY { s.sub::<u64>(s.add::<u64>(a, self.times_p(4)), b) } else { s.sub_mod(a, b, self.times_p(1)) }
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce::<u64>(x, self.times_p(4)) } else { x }
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        let s = self.simd;
        if LAZY { s.reduce::<u64>(s.reduce::<u64>(x, self.times_p(2)), self.times_p(1)) } else { x }
    }

    /// Products that share a reduction take w and 2^32·w, one for each half of the other factor.
    #[inline(always)]
    fn coefficient<const N: usize>(self, w: u64) -> [u64; 2] {
        if const { LAZY && N == 1 } { self.constant(w) } else { [w, self.modulus.mul_by(w, self.half_word)] }
    }

    /// The constants are centered. So the quotient of eight halves is below 2^34, and off by less than 2^-14.
    #[inline(always)]
    fn add_products<const N: usize>(self, sum: S::V, products: Products<Self, N>) -> S::V {
        if const { LAZY && N == 1 } {
            return add_each_product(self, sum, products);
        }
        let s = self.simd;
        let (mut value, mut quotient) = (Wrapping::new(s, s.zero()), Estimate::zero(s));
        for i in 0..N {
            let (x, [for_low, for_high]) = products[i];
            let (for_low, for_high) = (self.modulus.centered(for_low), self.modulus.centered(for_high));
            let (low, high) = (s.and(x, s.splat::<u64>(0xffff_ffff)), s.shr::<u64>(x, 32));
            value = value.plus_halves(s, x, [s.splat(for_low as u64), s.splat(for_high as u64)]);
            quotient = quotient.plus(s, s.convert(low, 0.0), s.number(for_low as f64 * self.reciprocal));
            quotient = quotient.plus(s, s.convert(high, 0.0), s.number(for_high as f64 * self.reciprocal));
        }
        self.add_tight(sum, self.remainder(value, quotient))
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 8 } else { 1 }
    }
}
