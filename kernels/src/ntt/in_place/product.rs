//! Products of two vectors, neither of which is a constant.

use crate::ntt::tree::Slot;
use crate::ring::{Float, Lazy62, Long, Montgomery32, Narrow, Ring, Solinas, Vector, Wide};
use crate::simd::{Fma, Simd};

pub trait Product: Ring {
    /// The factor that [`Self::scaled_product`] lacks, below p.
    fn radix(self) -> u64;
    /// a·b / radix, for integers in `[0, p)`. It gives a loose value.
    fn scaled_product(self, a: Vector<Self>, b: Vector<Self>) -> Vector<Self>;
}

/// Multiplies each lane of `a` by that of `b`. All are integers in `[0, p)`.
pub fn pointwise<R: Product>(r: R, a: &mut [Slot<Vector<R>>], b: &[Slot<Vector<R>>]) {
    let radix = r.constant(r.radix());
    vectorized!(r.simd(), {
        let radix = r.factor(radix);
        for (a, b) in a.iter_mut().zip(b) {
            a.0 = r.canonical(r.mul(r.scaled_product(a.0, b.0), radix));
        }
    })
}

impl<S: Simd, const LAZY: bool> Product for Narrow<S, u32, LAZY> {
    fn radix(self) -> u64 {
        Narrow::radix(self)
    }

    /// Montgomery's product, in `(0, 2p)`.
    #[inline(always)]
    fn scaled_product(self, a: S::V, b: S::V) -> S::V {
        let s = self.simd();
        s.sub::<u32>(s.add::<u32>(s.mul_high::<u32>(a, b), self.p()), self.montgomery_carry(s.mul_low::<u32>(a, b)))
    }
}

impl<S: Simd> Product for Montgomery32<S> {
    fn radix(self) -> u64 {
        (1 << 32) % self.modulus().get()
    }

    #[inline(always)]
    fn scaled_product(self, a: S::V, b: S::V) -> S::V {
        let s = self.simd();
        self.mul(a, [b, s.mul_low::<u32>(b, s.splat(self.modulus().word_inverse() as u32))])
    }
}

impl<S: Fma> Product for Float<S> {
    fn radix(self) -> u64 {
        1
    }

    /// The quotient is off by less than 1/2 + 2^-2, and the low part is at most 2^46, so the magnitude is below 2p.
    #[inline(always)]
    fn scaled_product(self, a: S::V, b: S::V) -> S::V {
        let (s, a, b) = (self.simd(), self.lift(a), self.lift(b));
        let high = s.fmul(a, b);
        s.fsub(self.remainder(high, self.quotient(high)), s.fnmadd(high, a, b))
    }
}

impl<const LAZY: bool> Product for Long<LAZY> {
    fn radix(self) -> u64 {
        1
    }

    #[inline(always)]
    fn scaled_product(self, [a]: [u64; 1], [b]: [u64; 1]) -> [u64; 1] {
        [self.modulus().mul(a, b)]
    }
}

#[cfg(target_arch = "x86_64")]
impl<S: crate::simd::Ifma, const LAZY: bool> Product for crate::ring::Ifma52<S, LAZY> {
    fn radix(self) -> u64 {
        self.modulus().mul(1, 1 << 52)
    }

    /// Montgomery's product, which is in `(0, 2p)` before it settles.
    #[inline(always)]
    fn scaled_product(self, a: S::V, b: S::V) -> S::V {
        let (s, zero, m) = (self.simd(), self.simd().zero(), self.modulus());
        let (p, multiple) = (s.splat(m.get()), s.low52(zero, s.low52(zero, a, b), s.splat(m.word_inverse())));
        self.settle(s.sub::<u64>(s.high52(p, a, b), s.high52(zero, multiple, p)))
    }
}

/// The low and the high words of the products of 64-bit lanes.
#[inline(always)]
fn full_product<S: Simd>(s: S, a: S::V, b: S::V) -> [S::V; 2] {
    let (a1, b1, mask) = (s.swap_halves(a), s.swap_halves(b), s.splat::<u64>(0xffff_ffff));
    let low = s.mul_halves(a, b);
    // Each sum is a product of halves and at most one half, so it fits a word.
    let first = s.add::<u64>(s.mul_halves(a1, b), s.shr::<u64>(low, 32));
    let second = s.add::<u64>(s.mul_halves(a, b1), s.and(first, mask));
    let carries = s.add::<u64>(s.shr::<u64>(first, 32), s.shr::<u64>(second, 32));
    [s.or(s.and(low, mask), s.shl::<u64>(second, 32)), s.add::<u64>(s.mul_halves(a1, b1), carries)]
}

/// Implements Montgomery's product with the radix 2^64, in `[0, p)`.
macro_rules! on_whole_words {
    ($([$($generics:tt)*] $ring:ty;)*) => {$(
        impl<$($generics)*> Product for $ring {
            fn radix(self) -> u64 {
                self.modulus().pow(2, 64)
            }

            #[inline(always)]
            fn scaled_product(self, a: S::V, b: S::V) -> S::V {
                let (s, p) = (self.simd(), self.simd().splat(self.modulus().get()));
                let [low, high] = full_product(s, a, b);
                let [multiple, _] = full_product(s, low, s.splat(self.modulus().word_inverse()));
                s.sub_mod(high, full_product(s, multiple, p)[1], p)
            }
        }
    )*};
}

on_whole_words! {
    [S: Fma, const LAZY: bool] Wide<S, LAZY>;
    [S: Simd] Lazy62<S>;
    [S: Simd] Solinas<S>;
}
#[cfg(target_arch = "x86_64")]
on_whole_words! {
    [S: crate::simd::Ifma] crate::ring::Limbs<S>;
}
