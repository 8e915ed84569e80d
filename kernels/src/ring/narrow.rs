//! Primes below 2^14 in 16-bit lanes, and below 2^31 in 32-bit lanes.

use std::marker::PhantomData;

use super::{Factor, Products, Ring, add_each_product};
use crate::simd::{Lane, Simd};
use crate::{Modulus, Multiplier};

/// With `LAZY`, 4p fits a lane, tight is `[0, 2p)` and loose `[0, 4p)`. Without, 2p fits a lane, tight
/// is `[0, p)` and loose `[0, 2p)`.
#[derive(Clone, Copy)]
pub struct Narrow<S, L, const LAZY: bool> {
    simd: S,
    modulus: Modulus,
    /// The companion of 1.
    reciprocal: u64,
    /// Entry i is the weight of digit i + 1 of an integer that is cut into lanes, modulo p.
    radixes: [u64; 4],
    lane: PhantomData<L>,
}

impl<S: Simd, L: Lane, const LAZY: bool> Narrow<S, L, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << (L::BITS - 1 - u32::from(LAZY)));
        let radixes = [1, 2, 3, 4].map(|digit| modulus.pow(2, digit * u64::from(L::BITS)));
        Self { simd, modulus, reciprocal: (1 << L::BITS) / modulus.get(), radixes, lane: PhantomData }
    }

    /// The number of values of a lane, modulo p.
    #[inline(always)]
    pub fn radix(self) -> u64 {
        self.radixes[0]
    }

    #[inline(always)]
    fn lanes_of(self, x: u64) -> S::V {
        self.simd.splat(L::of(x))
    }

    #[inline(always)]
    pub fn p(self) -> S::V {
        self.lanes_of(self.modulus.get())
    }

    /// p⁻¹ modulo the radix, for an odd p.
    #[inline(always)]
    pub fn inverse(self) -> S::V {
        self.lanes_of(self.modulus.word_inverse())
    }

    #[inline(always)]
    fn tight_bound(self) -> S::V {
        self.lanes_of(self.modulus.get() << u32::from(LAZY))
    }

    /// `[0, 2p)` to tight.
    #[inline(always)]
    pub fn settle(self, x: S::V) -> S::V {
        if LAZY { x } else { self.simd.reduce::<L>(x, self.p()) }
    }

    /// Loose to signed lanes of magnitude at most p/2.
    #[inline(always)]
    pub fn centered(self, x: S::V) -> S::V {
        let (s, half) = (self.simd, self.lanes_of(self.modulus.get() / 2));
        s.sub::<L>(s.reduce::<L>(s.add::<L>(self.reduced(x), half), self.p()), half)
    }

    /// Any lanes to tight.
    #[inline(always)]
    pub fn barrett(self, x: S::V) -> S::V {
        let s = self.simd;
        self.settle(s.sub::<L>(x, s.mul_low::<L>(s.mul_high::<L>(x, self.lanes_of(self.reciprocal)), self.p())))
    }

    /// For an odd p, the multiple of p with these low lanes, less them and over the radix: in `[0, p)`.
    #[inline(always)]
    pub fn montgomery_carry(self, low: S::V) -> S::V {
        self.simd.mul_high::<L>(self.simd.mul_low::<L>(low, self.inverse()), self.p())
    }

    /// Reduces woven pairs of 16-bit digits, each less 2^15, by one dot product with their weights.
    ///
    /// With four digits of magnitude 2^15 and weights of at most (p − 1)/2, the sum is below 2^16·p in
    /// magnitude. Starting from 2^17·p puts its high half in `[p, 3p)`, and the result in `(0, 3p)`.
    #[inline(always)]
    fn reduce_pairs<const N: usize>(self, digits: [S::V; N]) -> S::V {
        let (s, m) = (self.simd, self.modulus);
        let offsets = self.radixes[..N].iter().fold(0, |sum, &radix| m.add(sum, m.mul(radix, 1 << 15)));
        let mut sums = [s.splat(((m.get() << 17) + offsets) as u32); 2];
        for pair in 0..N / 2 {
            // Each weight carries one more factor of the radix, which the reduction takes back.
            let weights = [0, 1].map(|i| m.centered(self.radixes[2 * pair + i]) as u16);
            sums = s.mac_pairs(sums, s.splat_pair(&weights), [digits[2 * pair], digits[2 * pair + 1]]);
        }
        let [low, high] = s.unweave(sums);
        s.sub::<L>(high, self.montgomery_carry(low))
    }
}

impl<S: Simd, L: Lane, const LAZY: bool> Ring for Narrow<S, L, LAZY> {
    type S = S;
    type Lane = L;

    accessors!();

    #[inline(always)]
    fn constant(self, w: u64) -> [L; 2] {
        [L::of(w), L::of(self.modulus.companion(w) >> (64 - L::BITS))]
    }

    /// Shoup's product: for any lane x the quotient is short by at most 1, which leaves `[0, 2p)`.
    #[inline(always)]
    fn mul(self, x: S::V, [w, companion]: Factor<Self>) -> S::V {
        optimized_once!(self.simd, {
            let s = self.simd;
            self.settle(s.sub::<L>(s.mul_low::<L>(x, w), s.mul_low::<L>(s.mul_high::<L>(x, companion), self.p())))
        })
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.simd.add::<L>(a, b)
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub::<L>(self.simd.add::<L>(a, self.tight_bound()), b)
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        self.simd.reduce::<L>(x, self.tight_bound())
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        if LAZY { self.simd.reduce::<L>(x, self.p()) } else { x }
    }

    /// Several products of 32-bit lanes take centered constants in Montgomery's form.
    #[inline(always)]
    fn coefficient<const N: usize>(self, w: u64) -> [L; 2] {
        if const { L::BITS == 16 || N == 1 } {
            return self.constant(w);
        }
        // The factor 2^96 stands for 2^32.
        [L::of(self.modulus.centered(self.modulus.mul_by(w, Multiplier(self.radixes[2]))) as u64); 2]
    }

    /// With `LAZY`, four products are below 4p² in magnitude, and their reduction is below 3p/2. Without, two are below p²,
    /// and their reduction is below p. Adding the bound on tight values makes either loose.
    #[inline(always)]
    fn add_products<const N: usize>(self, mut sum: S::V, products: Products<Self, N>) -> S::V {
        if const { L::BITS == 16 || N == 1 } {
            return add_each_product(self, sum, products);
        }
        let (s, mut wide) = (self.simd, [self.simd.zero(); 2]);
        for i in 0..N {
            wide = s.mac_wide::<true>(wide, s.splat(products[i].1[0]), products[i].0);
            if i + 1 == N || (!LAZY && i == 1) {
                let loose = s.add::<L>(s.redc_wide(wide, self.p(), self.inverse()), self.tight_bound());
                (sum, wide) = (self.add_tight(sum, self.tighten(loose)), [s.zero(); 2]);
            }
        }
        sum
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 2 }
    }

    #[inline(always)]
    fn reduce<const N: usize>(self, digits: [S::V; N]) -> S::V {
        if N == 1 {
            self.barrett(digits[0])
        } else if L::BITS == 16 {
            self.reduce_pairs(digits)
        } else {
            self.add(self.barrett(digits[0]), self.mul(digits[N - 1], self.factor(self.constant(self.radix()))))
        }
    }
}
