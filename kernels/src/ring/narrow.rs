//! Primes below 2^31, in 32-bit lanes.

use super::{Dot, Factor, Ring};
use crate::Modulus;
use crate::simd::Simd;

/// With `LAZY`, p < 2^30, tight is `[0, 2p)` and loose `[0, 4p)`. Without, p < 2^31, tight is
/// `[0, p)` and loose `[0, 2p)`.
#[derive(Clone, Copy)]
pub struct Narrow<S, const LAZY: bool> {
    simd: S,
    modulus: Modulus,
    one: [u32; 2],
    /// 2^32 mod p.
    carry: [u32; 2],
}

impl<S: Simd, const LAZY: bool> Narrow<S, LAZY> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < if LAZY { 1 << 30 } else { 1 << 31 });
        let ring = Self { simd, modulus, one: [0; 2], carry: [0; 2] };
        Self { one: ring.constant(1), carry: ring.constant((1 << 32) % modulus.get()), ..ring }
    }

    #[inline(always)]
    fn p(self) -> S::V {
        self.simd.splat32(self.modulus.get() as u32)
    }

    #[inline(always)]
    fn tight_bound(self) -> S::V {
        self.simd.splat32((self.modulus.get() as u32) << u32::from(LAZY))
    }

    /// `[0, 2·bound)` to `[0, bound)`.
    #[inline(always)]
    fn reduce(self, x: S::V, bound: S::V) -> S::V {
        self.simd.min32(x, self.simd.sub32(x, bound))
    }

    /// `[0, 2p)` to tight.
    #[inline(always)]
    fn settle(self, x: S::V) -> S::V {
        if LAZY { x } else { self.reduce(x, self.p()) }
    }

    /// Tight to signed lanes of magnitude at most p/2.
    #[inline(always)]
    fn centered(self, x: S::V) -> S::V {
        let (s, half) = (self.simd, self.simd.splat32(self.modulus.get() as u32 / 2));
        s.sub32(self.reduce(s.add32(self.canonical(x), half), self.p()), half)
    }

    /// The low and the high halves of up to `LANES` words.
    #[inline(always)]
    fn halves(self, words: &[u64]) -> [S::V; 2] {
        let (first, second) = words.split_at(words.len().min(S::WORDS));
        self.simd.unzip32(self.simd.load(first), self.simd.load(second))
    }

    /// Any lanes to tight.
    #[inline(always)]
    fn barrett(self, x: S::V) -> S::V {
        let s = self.simd;
        self.settle(s.sub32(x, s.mul_low32(s.mul_high32(x, s.splat32(self.one[1])), self.p())))
    }
}

impl<S: Simd, const LAZY: bool> Ring for Narrow<S, LAZY> {
    type S = S;
    type Lane = u32;

    #[inline(always)]
    fn simd(self) -> S {
        self.simd
    }

    #[inline(always)]
    fn modulus(self) -> Modulus {
        self.modulus
    }

    fn constant(self, w: u64) -> [u32; 2] {
        [w as u32, ((w << 32) / self.modulus.get()) as u32]
    }

    /// Shoup's product: for any 32-bit x the quotient is short by at most 1, which leaves `[0, 2p)`.
    #[inline(always)]
    fn mul(self, x: S::V, w: Factor<Self>) -> S::V {
        let s = self.simd;
        self.settle(s.sub32(s.mul_low32(x, w[0]), s.mul_low32(s.mul_high32(x, w[1]), self.p())))
    }

    #[inline(always)]
    fn add(self, a: S::V, b: S::V) -> S::V {
        self.simd.add32(a, b)
    }

    #[inline(always)]
    fn sub(self, a: S::V, b: S::V) -> S::V {
        self.simd.sub32(self.simd.add32(a, self.tight_bound()), b)
    }

    #[inline(always)]
    fn tighten(self, x: S::V) -> S::V {
        self.reduce(x, self.tight_bound())
    }

    #[inline(always)]
    fn canonical(self, x: S::V) -> S::V {
        if LAZY { self.reduce(x, self.p()) } else { x }
    }

    fn loose_bound(self) -> u64 {
        self.modulus.get() * if LAZY { 4 } else { 2 }
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> S::V {
        self.halves(words)[0]
    }

    #[inline(always)]
    fn load_reducing(self, words: &[u64]) -> S::V {
        let [low, high] = self.halves(words);
        self.add(self.barrett(low), self.mul(high, self.factor(self.carry)))
    }
}

/// Odd primes from 2^7 to 2^31: signed 32-bit operands of magnitude at most p/2, and 64-bit sums.
#[derive(Clone, Copy)]
pub struct Words<S, const LAZY: bool> {
    ring: Narrow<S, LAZY>,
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
        let carry = u64::from(ring.carry[0]);
        let carry = if carry > p / 2 { carry.wrapping_sub(p) } else { carry } as i32;
        // A folded sum is at most 2^31·|carry| + 2^32 in magnitude, and a product (p/2)².
        let (folded, product) = ((u64::from(carry.unsigned_abs()) + 2) << 31, (p / 2).pow(2));
        let capacity = ((i64::MAX as u64 - folded) / product).min(1 << 30) as usize;
        Self { ring, carry, capacity, short: (((p << 31) - 1) / product) as usize }
    }
}

impl<S: Simd, const LAZY: bool> Dot for Words<S, LAZY> {
    type R = Narrow<S, LAZY>;
    type Sum = [S::V; 2];
    const TILE: (usize, usize) = if S::ROOMY { (4, 2) } else { (4, 1) };

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    fn radix(self) -> u64 {
        self.ring.carry[0].into()
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn left(self, x: S::V) -> S::V {
        self.ring.centered(self.ring.tighten(x))
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd.zero(); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: S::V, b: S::V) -> Self::Sum {
        self.ring.simd.mac_wide::<SPLAT>(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        let (s, carry) = (self.ring.simd, self.ring.simd.splat32(self.carry as u32));
        [s.fold_wide(sum[0], carry), s.fold_wide(sum[1], carry)]
    }

    /// A short or folded sum is below 2^31·p in magnitude, so Montgomery reduction leaves `(−p, p)`.
    #[inline(always)]
    fn finish(self, sum: Self::Sum, terms: usize) -> S::V {
        let (r, s) = (self.ring, self.ring.simd);
        let sum = if terms <= self.short { sum } else { self.fold(sum) };
        r.settle(s.add32(s.redc_wide(sum, r.p(), s.splat32(r.modulus.word_inverse() as u32)), r.p()))
    }
}

/// Primes below 2^16. A lane holds the two bytes of a on the left, and b and 256·b, centered, on the
/// right: one 16-bit dot product then gives a·b.
#[derive(Clone, Copy)]
pub struct Shorts<S> {
    ring: Narrow<S, true>,
    byte: [u32; 2],
    /// The multiple of p just below 2^31, from which sums start so as to stay unsigned.
    middle: u32,
}

impl<S: Simd> Shorts<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let (ring, p) = (Narrow::new(simd, modulus), modulus.get());
        assert!(p < 1 << 16);
        Self { ring, byte: ring.constant(256 % p), middle: ((1 << 31) / p * p) as u32 }
    }
}

impl<S: Simd> Dot for Shorts<S> {
    type R = Narrow<S, true>;
    type Sum = S::V;
    const TILE: (usize, usize) = if S::ROOMY { (8, 2) } else { (4, 2) };

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    fn radix(self) -> u64 {
        1
    }

    /// A step adds less than 2^24 in magnitude, and a folded sum is within 2p of 2^31.
    #[inline(always)]
    fn capacity(self) -> usize {
        128
    }

    #[inline(always)]
    fn left(self, x: S::V) -> S::V {
        let (s, x) = (self.ring.simd, self.ring.canonical(self.ring.tighten(x)));
        s.and(s.or(x, s.shl32(x, 8)), s.splat32(0x00ff_00ff))
    }

    #[inline(always)]
    fn right(self, x: S::V) -> S::V {
        let (r, s) = (self.ring, self.ring.simd);
        let (low, high) = (r.centered(r.tighten(x)), r.centered(r.mul(x, r.factor(self.byte))));
        s.or(s.and(low, s.splat32(0xffff)), s.shl32(high, 16))
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.ring.simd.splat32(self.middle)
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.ring.simd.dot16(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, sum: S::V) -> S::V {
        self.ring.add(self.ring.barrett(sum), self.empty())
    }

    #[inline(always)]
    fn finish(self, sum: S::V, _: usize) -> S::V {
        self.ring.barrett(sum)
    }
}

/// Primes below 2^7: four terms of the inner product share a lane, one byte each.
#[derive(Clone, Copy)]
pub struct Bytes<S>(Narrow<S, true>);

impl<S: Simd> Bytes<S> {
    pub fn new(ring: Narrow<S, true>) -> Option<Self> {
        (ring.modulus.get() < 1 << 7).then_some(Self(ring))
    }
}

impl<S: Simd> Dot for Bytes<S> {
    type R = Narrow<S, true>;
    type Sum = S::V;
    const TILE: (usize, usize) = Shorts::<S>::TILE;
    const GROUP: usize = 4;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.0
    }

    fn radix(self) -> u64 {
        1
    }

    /// A step adds less than 2^16.
    #[inline(always)]
    fn capacity(self) -> usize {
        1 << 15
    }

    #[inline(always)]
    fn left(self, x: S::V) -> S::V {
        self.0.canonical(self.0.tighten(x))
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.0.simd.zero()
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.0.simd.dot8(sum, b, a)
    }

    #[inline(always)]
    fn fold(self, sum: S::V) -> S::V {
        self.0.barrett(sum)
    }

    #[inline(always)]
    fn finish(self, sum: S::V, _: usize) -> S::V {
        self.0.barrett(sum)
    }
}
