//! Vector arithmetic modulo p, for each class of prime.
//!
//! Reductions are lazy. Each class gives a meaning to two ranges of a lane:
//!
//! - *tight* values may be added and subtracted;
//! - *loose* values are their sums and differences, and may be multiplied or tightened.
//!
//! Tight values are loose too.
//!
//! It may use `simd` and the layers below that.

/// The methods of a ring that give its fields `simd` and `modulus`.
macro_rules! accessors {
    () => {
        #[inline(always)]
        fn simd(self) -> Self::S {
            self.simd
        }

        #[inline(always)]
        fn modulus(self) -> Modulus {
            self.modulus
        }
    };
}

mod float;
mod lazy62;
mod long;
mod montgomery32;
mod narrow;
mod solinas;
mod wide;
pub use float::Float;
pub use lazy62::Lazy62;
pub use long::Long;
pub use montgomery32::Montgomery32;
pub use narrow::Narrow;
pub use solinas::Solinas;
pub use wide::{Estimate, Wide, Wrapping};

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        mod ifma;
        mod limbs;
        pub use ifma::{Ifma52, MASK};
        pub use limbs::Limbs;
    }
}

use crate::Modulus;
use crate::simd::{Lane, Simd};

/// The register of a ring.
pub type Vector<R> = <<R as Ring>::S as Simd>::V;
/// A constant factor in each lane, with the companion that makes its product cheap.
pub type Factor<R> = [Vector<R>; 2];
/// Values, each with a constant from [`Ring::coefficient`].
pub type Products<R, const N: usize> = [(Vector<R>, [<R as Ring>::Lane; 2]); N];

/// The most terms of [`Ring::add_products`].
pub const MAX_PRODUCTS: usize = 4;

/// Sums, and products by constants: what a transform needs.
pub trait Ring: Copy + Send + Sync + 'static {
    type S: Simd;
    type Lane: Lane;
    const LANES: usize = size_of::<Vector<Self>>() / size_of::<Self::Lane>();
    /// Whether the ranges have room for a radix-4 butterfly to tighten only one of its two layers.
    const SLACK: bool = false;

    /// The bits of a lane that is 1.
    const ONE: u64 = 1;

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

    /// A constant below p, as one of the `N` that [`Self::add_products`] takes.
    #[inline(always)]
    fn coefficient<const N: usize>(self, w: u64) -> [Self::Lane; 2] {
        self.constant(w)
    }
    /// Adds up to [`MAX_PRODUCTS`] products of values by constants to a sum. All values are tight. A ring overrides it if
    /// the products can share a reduction.
    #[inline(always)]
    fn add_products<const N: usize>(self, sum: Vector<Self>, products: Products<Self, N>) -> Vector<Self> {
        add_each_product(self, sum, products)
    }

    /// Integers below this bound need no reduction to be loose. It is at least p.
    fn loose_bound(self) -> u64;
    /// Integer lanes in this ring's representation, unreduced.
    #[inline(always)]
    fn lift(self, integers: Vector<Self>) -> Vector<Self> {
        integers
    }
    /// Reduces integers that [`crate::convert::digits`] has cut into `N` lanes each, giving loose.
    #[inline(always)]
    fn reduce<const N: usize>(self, digits: [Vector<Self>; N]) -> Vector<Self> {
        self.mul(digits[0], self.factor(self.constant(1)))
    }

    /// Reads up to `LANES` integers that fit a lane, padding with zeros. Those below p are tight.
    #[inline(always)]
    fn load(self, words: &[u64]) -> Vector<Self> {
        let s = self.simd();
        let part = |index: usize| words.get(index * Self::S::WORDS..).unwrap_or(&[]);
        if Self::Lane::BITS == 64 {
            return self.lift(s.load(words));
        }
        let [first, _] = s.unzip::<u32>(s.load(part(0)), s.load(part(1)));
        if Self::Lane::BITS == 32 {
            return first;
        }
        s.unzip::<u16>(first, s.unzip::<u32>(s.load(part(2)), s.load(part(3)))[0])[0]
    }

    /// Reads the vector at an index of a row of words, which ends in zeros.
    #[inline(always)]
    fn load_nth(self, words: &[u64], index: usize) -> Vector<Self> {
        match words.get(index * Self::LANES..(index + 1) * Self::LANES) {
            Some(whole) => self.load(&whole[..Self::LANES]),
            None => self.load(words.get(index * Self::LANES..).unwrap_or(&[])),
        }
    }

    /// Writes a tight vector as up to `LANES` words in `[0, p)`.
    #[inline(always)]
    fn store(self, words: &mut [u64], x: Vector<Self>) {
        store_lanes::<Self::S, Self::Lane>(self.simd(), words, self.canonical(x));
    }

    #[inline(always)]
    fn factor(self, [w, companion]: [Self::Lane; 2]) -> Factor<Self> {
        [self.simd().splat(w), self.simd().splat(companion)]
    }

    /// Loose to integers in `[0, p)`.
    #[inline(always)]
    fn reduced(self, x: Vector<Self>) -> Vector<Self> {
        optimized_once!(self.simd(), self.canonical(self.tighten(x)))
    }

    /// Tight plus tight, giving tight.
    #[inline(always)]
    fn add_tight(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self> {
        optimized_once!(self.simd(), self.tighten(self.add(a, b)))
    }

    /// Tight minus tight, giving tight.
    #[inline(always)]
    fn sub_tight(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self> {
        optimized_once!(self.simd(), self.tighten(self.sub(a, b)))
    }
}

/// [`Ring::add_products`] with a reduction for each product.
#[inline(always)]
fn add_each_product<R: Ring, const N: usize>(r: R, mut sum: Vector<R>, products: Products<R, N>) -> Vector<R> {
    for i in 0..N {
        sum = r.add_tight(sum, r.mul(products[i].0, r.factor(products[i].1)));
    }
    sum
}

/// Writes lanes as words, as far as they fit.
#[inline(always)]
pub fn store_lanes<S: Simd, L: Lane>(s: S, words: &mut [u64], x: S::V) {
    if L::BITS == 64 {
        return s.store(words, x);
    }
    let halves = if L::BITS == 16 { s.zip::<u16>(x, s.zero()) } else { [x; 2] };
    for half in 0..(32 / L::BITS) as usize {
        let quarters = s.zip::<u32>(halves[half], s.zero());
        for quarter in 0..2 {
            s.store(words.get_mut((2 * half + quarter) * S::WORDS..).unwrap_or(&mut []), quarters[quarter]);
        }
    }
}
