//! Vector arithmetic modulo p, for each class of prime.
//!
//! Reductions are lazy. Each class gives a meaning to two ranges of a lane:
//!
//! - *tight* values may be added and subtracted;
//! - *loose* values are their sums and differences, and may be multiplied or tightened.
//!
//! Tight values are loose too.

mod long;
mod narrow;
pub use long::Long;
pub use narrow::{Bytes, Shorts, Words};

#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
mod float;
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub use float::Float;

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        mod ifma;
        mod limbs;
        pub use ifma::Ifma52;
        pub use limbs::Limbs;
    }
}

use bytemuck::Pod;

use crate::Modulus;
use crate::simd::Simd;

/// The register of a ring.
pub type Vector<R> = <<R as Ring>::S as Simd>::V;
/// A constant factor in each lane, with the companion that makes its product cheap.
pub type Factor<R> = [Vector<R>; 2];

/// `u32` or `u64`.
pub trait Lane: Pod + Into<u64> + Send + Sync {
    /// The low bits of a word.
    fn of(word: u64) -> Self;
}

impl Lane for u32 {
    #[inline(always)]
    fn of(word: u64) -> Self {
        word as u32
    }
}

impl Lane for u64 {
    #[inline(always)]
    fn of(word: u64) -> Self {
        word
    }
}

/// Sums, and products by constants: what a transform needs.
pub trait Ring: Copy + Send + Sync + 'static {
    type S: Simd;
    type Lane: Lane;
    const NARROW: bool = size_of::<Self::Lane>() == 4;
    const LANES: usize = size_of::<Vector<Self>>() / size_of::<Self::Lane>();
    /// Whether the ranges have room for a radix-4 butterfly to tighten only one of its two layers.
    const SLACK: bool = false;

    fn simd(self) -> Self::S;
    fn modulus(self) -> Modulus;

    /// One lane of a [`Factor`] equal to `w`, which is below p.
    fn constant(self, w: u64) -> [Self::Lane; 2];
    /// Loose times constant, giving tight.
    fn mul(self, x: Vector<Self>, w: Factor<Self>) -> Vector<Self>;
    /// Tight plus tight, giving loose.
    fn add(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self>;
    /// Tight minus tight, giving loose.
    fn sub(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self>;
    /// Loose to tight.
    fn tighten(self, x: Vector<Self>) -> Vector<Self>;
    /// Tight to integers in `[0, p)`.
    fn canonical(self, x: Vector<Self>) -> Vector<Self>;

    /// Integers below this bound need no reduction to be loose. It is at least p.
    fn loose_bound(self) -> u64;
    /// Integer lanes in this ring's representation, unreduced.
    #[inline(always)]
    fn lift(self, integers: Vector<Self>) -> Vector<Self> {
        integers
    }
    /// Reads up to `LANES` integers, padding with zeros. Those below p are tight.
    #[inline(always)]
    fn load(self, words: &[u64]) -> Vector<Self> {
        self.lift(self.simd().load(words))
    }
    /// Reads and reduces up to `LANES` arbitrary words, giving loose.
    fn load_reducing(self, words: &[u64]) -> Vector<Self>;

    /// Writes a tight vector as up to `LANES` words in `[0, p)`.
    #[inline(always)]
    fn store(self, words: &mut [u64], x: Vector<Self>) {
        let (s, x) = (self.simd(), self.canonical(x));
        if Self::NARROW {
            let [low, high] = s.zip32(x, s.zero());
            let (first, second) = words.split_at_mut(words.len().min(Self::S::WORDS));
            s.store(first, low);
            s.store(second, high);
        } else {
            s.store(words, x);
        }
    }

    #[inline(always)]
    fn splat(self, x: Self::Lane) -> Vector<Self> {
        if Self::NARROW { self.simd().splat32(x.into() as u32) } else { self.simd().splat64(x.into()) }
    }

    #[inline(always)]
    fn factor(self, w: [Self::Lane; 2]) -> Factor<Self> {
        [self.splat(w[0]), self.splat(w[1])]
    }

    /// Tight plus tight, giving tight.
    #[inline(always)]
    fn add_tight(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self> {
        self.tighten(self.add(a, b))
    }

    /// Tight minus tight, giving tight.
    #[inline(always)]
    fn sub_tight(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self> {
        self.tighten(self.sub(a, b))
    }
}

/// The register of the ring under a [`Dot`].
pub type Operand<D> = Vector<<D as Dot>::R>;

/// Sums of products with one reduction at the end: what a matrix product needs.
pub trait Dot: Copy + Send + Sync + 'static {
    type R: Ring;
    /// An unreduced sum in each lane.
    type Sum: Copy;
    /// The register tile: rows (1, 2, 4 or 8), and vectors of columns (1 or 2).
    const TILE: (usize, usize);
    /// Terms of the inner product that share a lane.
    const GROUP: usize = 1;
    /// Whether Winograd's inner-product trick pays, through [`Self::pair`] and [`Self::start`].
    const PAIRS: bool = false;
    /// Whether [`Self::mac`] takes any integer below 2^52 as its right operand.
    const WIDE: bool = false;

    fn ring(self) -> Self::R;
    /// The factor by which [`Self::finish`] divides.
    fn radix(self) -> u64;
    /// The calls of [`Self::mac`] that a fresh or folded sum can take.
    fn capacity(self) -> usize;

    /// Loose to the form of a left operand.
    #[inline(always)]
    fn left(self, x: Operand<Self>) -> Operand<Self> {
        self.ring().tighten(x)
    }
    /// Loose to the form of a right operand.
    #[inline(always)]
    fn right(self, x: Operand<Self>) -> Operand<Self> {
        self.left(x)
    }

    fn empty(self) -> Self::Sum;
    /// sum + a·b. `SPLAT` promises that all lanes of `a` are equal.
    fn mac<const SPLAT: bool>(self, sum: Self::Sum, a: Operand<Self>, b: Operand<Self>) -> Self::Sum;
    /// Shrinks a sum without changing its residue.
    #[inline(always)]
    fn fold(self, sum: Self::Sum) -> Self::Sum {
        let r = self.ring();
        self.mac::<true>(self.empty(), r.simd().splat64(self.radix()), self.left(self.finish(sum, usize::MAX)))
    }
    /// A sum of `terms` products, divided by the radix, as a tight value.
    fn finish(self, sum: Self::Sum, terms: usize) -> Operand<Self>;

    /// The sum of two operands, as an operand of [`Self::mac`].
    #[inline(always)]
    fn pair(self, a: Operand<Self>, b: Operand<Self>) -> Operand<Self> {
        self.ring().add_tight(a, b)
    }
    /// A sum that starts at a result of [`Self::pair`].
    #[inline(always)]
    fn start(self, x: Operand<Self>) -> Self::Sum {
        self.mac::<true>(self.empty(), self.ring().simd().splat64(1), x)
    }
    /// The square of the radix modulo p, where [`Self::PAIRS`] is set.
    fn radix_squared(self) -> u64 {
        self.ring().modulus().mul(self.radix(), self.radix())
    }
}
