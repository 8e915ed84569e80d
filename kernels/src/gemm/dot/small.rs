//! Primes below 2^16, on the dot products of bytes and of 16-bit integers.

use super::{Dot, Terms, Tile};
use crate::Modulus;
use crate::ring::{Narrow, Ring};
use crate::simd::Simd;

/// Two loose values below 2^7 as the bytes of each lane.
#[inline(always)]
fn bytes<S: Simd>(r: Narrow<S, u16, true>, low: S::V, high: S::V) -> S::V {
    r.simd().or(r.reduced(low), r.simd().shl::<u16>(r.reduced(high), 8))
}

/// Loose values below 2^7, with both of each 32-bit lane in its low two bytes.
#[inline(always)]
fn neighbours<S: Simd>(r: Narrow<S, u16, true>, x: S::V) -> S::V {
    let (s, x) = (r.simd(), r.reduced(x));
    s.and(s.or(x, s.shr::<u32>(x, 8)), s.splat(0xffff_u32))
}

/// Primes below 2^6: two terms share a 16-bit lane, and so does their sum.
#[derive(Clone, Copy)]
pub struct Bytes<S> {
    ring: Narrow<S, u16, true>,
    capacity: usize,
}

impl<S: Simd> Bytes<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let p = modulus.get();
        assert!(p < 1 << 6);
        // A step adds at most 2(p − 1)², and a folded sum is below 2p.
        Self { ring: Narrow::new(simd, modulus), capacity: (((1 << 16) - 2 * p) / (2 * (p - 1).pow(2))) as usize }
    }
}

impl<S: Simd> Dot for Bytes<S> {
    type R = Narrow<S, u16, true>;
    type Operand = S::V;
    type Unit = u32;
    type Units = S::V;
    type Sum = S::V;
    const TILE: Tile = Tile::of_singles(S::ROOMY).or_small_on_neon();
    const GROUP: usize = 2;
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    /// A unit has its pair twice, as broadcasting 32 bits takes no shuffle.
    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        let (s, pairs) = (self.ring.simd(), neighbours(self.ring, terms));
        s.or(pairs, s.shl::<u32>(pairs, 16))
    }

    #[inline(always)]
    fn broadcast(self, unit: &u32) -> S::V {
        self.ring.simd().splat(*unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> S::V {
        bytes(self.ring, terms[0], terms[1])
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.ring.simd().zero()
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.ring.simd().dot8(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, sum: S::V) -> S::V {
        self.ring.barrett(sum)
    }

    #[inline(always)]
    fn finish(self, sums: &[S::V], _: usize) -> S::V {
        self.ring.barrett(sums[0])
    }
}

/// Primes below 2^7 on VNNI: four terms share a 32-bit sum.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy)]
pub struct Quads<S>(Narrow<S, u16, true>);

#[cfg(target_arch = "x86_64")]
impl<S: crate::simd::Vnni> Quads<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        assert!(modulus.get() < 1 << 7);
        Self(Narrow::new(simd, modulus))
    }
}

#[cfg(target_arch = "x86_64")]
impl<S: crate::simd::Vnni> Dot for Quads<S> {
    type R = Narrow<S, u16, true>;
    type Operand = [S::V; 2];
    /// The bytes are in the first half.
    type Unit = [u32; 2];
    type Units = S::V;
    type Sum = [S::V; 2];
    const TILE: Tile = Tile::of_doubles(S::ROOMY);
    const GROUP: usize = 4;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.0
    }

    /// A step adds less than 2^16.
    #[inline(always)]
    fn capacity(self) -> usize {
        1 << 15
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        let (s, pairs) = (self.0.simd(), neighbours(self.0, terms));
        s.or(pairs, s.shr::<u64>(pairs, 16))
    }

    #[inline(always)]
    fn broadcast(self, unit: &[u32; 2]) -> [S::V; 2] {
        [self.0.simd().splat(unit[0]); 2]
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> [S::V; 2] {
        self.0.simd().weave(bytes(self.0, terms[0], terms[1]), bytes(self.0, terms[2], terms[3]))
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.0.simd().zero(); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: [S::V; 2], b: [S::V; 2]) -> Self::Sum {
        [self.0.simd().dot_quads(sum[0], a[0], b[0]), self.0.simd().dot_quads(sum[1], a[1], b[1])]
    }

    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let (r, [low, high]) = (self.0, self.0.simd().unweave(sums[0]));
        r.add_tight(r.barrett(low), r.mul(high, r.factor(r.constant(r.radix()))))
    }
}

/// The multiple of p just below 2^31, from which signed sums start so as to stay unsigned.
fn middle(modulus: Modulus) -> u64 {
    (1 << 31) / modulus.get() * modulus.get()
}

/// Odd primes below 2^14: signed 16-bit operands of magnitude at most p/2, two to a step, and 32-bit sums.
#[derive(Clone, Copy)]
pub struct Pairs<S> {
    ring: Narrow<S, u16, true>,
    middle: u32,
    /// 1, and 2^16 mod p, centered.
    weights: [u16; 2],
    /// `middle`, plus what a fold loses by making the halves of a sum signed.
    restart: u32,
    capacity: usize,
}

impl<S: Simd> Pairs<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let (ring, p, middle) = (Narrow::new(simd, modulus), modulus.get(), middle(modulus));
        assert!(p > 2);
        let carry = modulus.centered(ring.radix());
        let restart = middle + modulus.mul(ring.radix() + 1, 1 << 15);
        // A folded sum is within this distance of 2^31, and a step adds at most 2(p/2)².
        let folded = ((carry.unsigned_abs() + 1) << 15) + p;
        let capacity = (((1 << 31) - 1 - folded) / (2 * (p / 2).pow(2))) as usize;
        Self { ring, middle: middle as u32, weights: [1, carry as u16], restart: restart as u32, capacity }
    }
}

impl<S: Simd> Dot for Pairs<S> {
    type R = Narrow<S, u16, true>;
    type Operand = [S::V; 2];
    type Unit = [u16; 2];
    type Units = S::V;
    type Sum = [S::V; 2];
    const TILE: Tile = Tile::of_doubles(S::ROOMY);
    const GROUP: usize = 2;
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    fn radix(self) -> u64 {
        self.ring.radix()
    }

    #[inline(always)]
    fn capacity(self) -> usize {
        self.capacity
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        self.ring.centered(terms)
    }

    #[inline(always)]
    fn broadcast(self, unit: &[u16; 2]) -> [S::V; 2] {
        self.ring.simd().splat_pair(unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> [S::V; 2] {
        self.ring.simd().weave(self.ring.centered(terms[0]), self.ring.centered(terms[1]))
    }

    #[inline(always)]
    fn empty(self) -> Self::Sum {
        [self.ring.simd().splat(self.middle); 2]
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: [S::V; 2], b: [S::V; 2]) -> Self::Sum {
        self.ring.simd().mac_pairs(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, mut sum: Self::Sum) -> Self::Sum {
        optimized_once!(self.ring().simd(), {
            let s = self.ring.simd();
            let (weights, signs) = (s.splat::<u32>(bytemuck::cast(self.weights)), s.splat(0x8000_u16));
            for half in &mut sum {
                *half = s.dot16(s.splat(self.restart), s.xor(*half, signs), weights);
            }
            sum
        })
    }

    /// Montgomery reduction, with the high half brought below 2p first.
    #[inline(always)]
    fn finish(self, sums: &[Self::Sum], _: usize) -> S::V {
        let (r, [low, high]) = (self.ring, self.ring.simd().unweave(sums[0]));
        r.sub_tight(r.barrett(high), r.montgomery_carry(low))
    }
}

/// Primes below 2^16. A lane holds a and 256·a, centered, on the left, and the two bytes of b on the
/// right: one 16-bit dot product then gives a·b.
#[derive(Clone, Copy)]
pub struct Shorts<S> {
    ring: Narrow<S, u32, true>,
    byte: [u32; 2],
    middle: u32,
}

impl<S: Simd> Shorts<S> {
    pub fn new(simd: S, modulus: Modulus) -> Self {
        let ring = Narrow::new(simd, modulus);
        assert!(modulus.get() < 1 << 16);
        Self { ring, byte: ring.constant(256 % modulus.get()), middle: middle(modulus) as u32 }
    }
}

impl<S: Simd> Dot for Shorts<S> {
    type R = Narrow<S, u32, true>;
    type Operand = S::V;
    type Unit = u32;
    type Units = S::V;
    type Sum = S::V;
    const TILE: Tile = Tile::of_singles(S::ROOMY);
    const FOLDS: bool = true;

    #[inline(always)]
    fn ring(self) -> Self::R {
        self.ring
    }

    /// A step adds at most 510·2^15 in magnitude, and a folded sum is within 2p of 2^31.
    #[inline(always)]
    fn capacity(self) -> usize {
        128
    }

    #[inline(always)]
    fn units(self, terms: S::V, _: usize) -> S::V {
        let (r, s) = (self.ring, self.ring.simd());
        let (low, high) = (r.centered(terms), r.centered(r.mul(terms, r.factor(self.byte))));
        s.or(s.and(low, s.splat(0xffff_u32)), s.shl::<u32>(high, 16))
    }

    #[inline(always)]
    fn broadcast(self, unit: &u32) -> S::V {
        self.ring.simd().splat(*unit)
    }

    #[inline(always)]
    fn right(self, terms: Terms<Self>, _: usize) -> S::V {
        let (s, x) = (self.ring.simd(), self.ring.reduced(terms[0]));
        s.and(s.or(x, s.shl::<u32>(x, 8)), s.splat(0xff_u16))
    }

    #[inline(always)]
    fn left(self, terms: Terms<Self>, pass: usize) -> S::V {
        self.units(terms[0], pass)
    }

    #[inline(always)]
    fn empty(self) -> S::V {
        self.ring.simd().splat(self.middle)
    }

    #[inline(always)]
    fn mac<const SPLAT: bool>(self, sum: S::V, a: S::V, b: S::V) -> S::V {
        self.ring.simd().dot16(sum, a, b)
    }

    #[inline(always)]
    fn fold(self, sum: S::V) -> S::V {
        optimized_once!(self.ring().simd(), self.ring.add(self.ring.barrett(sum), self.empty()))
    }

    #[inline(always)]
    fn finish(self, sums: &[S::V], _: usize) -> S::V {
        self.ring.barrett(sums[0])
    }
}
