//! The vector instructions that the kernels need. A value of a type that implements [`Simd`] proves
//! that the CPU has them.

use bytemuck::Pod;

/// Implements methods by intrinsics that take and return only registers.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $out:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $type),*) -> $out {
            // SAFETY: `self` proves that the CPU has these instructions, and they touch no memory.
            unsafe { $body }
        }
    )*};
}

mod scalar;
pub use scalar::Scalar;

cfg_if::cfg_if! {
    if #[cfg(target_arch = "x86_64")] {
        mod avx2;
        mod avx512;
        pub use avx2::Avx2;
        pub use avx512::Avx512;
    } else if #[cfg(target_arch = "aarch64")] {
        mod neon;
        pub use neon::Neon;
    }
}

/// The most 64-bit words in a vector.
pub const MAX_WORDS: usize = 8;

/// Integer operations. A suffix gives the width of the lanes; arithmetic wraps.
pub trait Simd: Copy + Send + Sync + 'static {
    /// One register.
    type V: Pod + Send + Sync;
    /// 64-bit words in a register.
    const WORDS: usize = size_of::<Self::V>() / 8;
    /// Whether there are 32 registers, not 16.
    const ROOMY: bool;

    /// Calls `f` in a function compiled for this instruction set.
    fn run<R>(self, f: impl FnOnce() -> R) -> R;

    fn splat32(self, x: u32) -> Self::V;
    fn splat64(self, x: u64) -> Self::V;
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    fn or(self, a: Self::V, b: Self::V) -> Self::V;

    fn add32(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub32(self, a: Self::V, b: Self::V) -> Self::V;
    /// The unsigned minimum.
    fn min32(self, a: Self::V, b: Self::V) -> Self::V;
    fn mul_low32(self, a: Self::V, b: Self::V) -> Self::V;
    /// The high halves of the unsigned products.
    fn mul_high32(self, a: Self::V, b: Self::V) -> Self::V;
    fn shl32(self, a: Self::V, bits: u32) -> Self::V;

    fn add64(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub64(self, a: Self::V, b: Self::V) -> Self::V;
    fn shr64(self, a: Self::V, bits: u32) -> Self::V;
    /// `a − bound` where `a ≥ bound`, else `a`. Both are below 2^63.
    fn reduce64(self, a: Self::V, bound: Self::V) -> Self::V;

    /// Adds the signed products of 32-bit lanes to 64-bit sums, in an order that only
    /// [`Self::redc_wide`] knows. `SPLAT` promises that all lanes of `a` are equal.
    fn mac_wide<const SPLAT: bool>(self, sums: [Self::V; 2], a: Self::V, b: Self::V) -> [Self::V; 2];
    /// Replaces each sum high·2^32 + low, with high signed, by high·c + low.
    fn fold_wide(self, sums: Self::V, c: Self::V) -> Self::V;
    /// Signed Montgomery reduction: (sum − m·p) / 2^32, for the signed 32-bit m ≡ sum·inverse.
    fn redc_wide(self, sums: [Self::V; 2], p: Self::V, inverse: Self::V) -> Self::V;
    /// Adds to each 32-bit lane the two products of its signed 16-bit parts.
    fn dot16(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// Adds to each 32-bit lane the four products of its bytes, which are below 128.
    fn dot8(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;

    /// Interleaves: a₀ b₀ a₁ b₁ …
    fn zip32(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// The inverse of [`Self::zip32`].
    fn unzip32(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    fn zip64(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    fn unzip64(self, a: Self::V, b: Self::V) -> [Self::V; 2];

    /// The first words of a slice of any length, padded with zeros.
    fn load(self, words: &[u64]) -> Self::V;
    /// Writes as many words as fit a slice of any length.
    fn store(self, words: &mut [u64], v: Self::V);
    /// Fills a register with copies of `bytes`, whose length is a power of two from 8 to its size.
    fn repeat(self, bytes: &[u8]) -> Self::V;

    /// Writes a register. With `stream` it may bypass the cache, which pays only for whole lines.
    ///
    /// # Safety
    /// After a streamed store, a [`Fence`](crate::grid::Fence) must drop before the slot is used again.
    #[inline(always)]
    unsafe fn put(self, slot: &mut Self::V, v: Self::V, _stream: bool) {
        *slot = v;
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat64(0)
    }
}

/// Double-precision operations, rounding to nearest.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
pub trait Fma: Simd {
    fn fadd(self, a: Self::V, b: Self::V) -> Self::V;
    fn fsub(self, a: Self::V, b: Self::V) -> Self::V;
    fn fmul(self, a: Self::V, b: Self::V) -> Self::V;
    /// c + a·b, rounded once.
    fn fmadd(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// c − a·b, rounded once.
    fn fnmadd(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
}

/// The 52-bit multiplier, which ignores the top 12 bits of its factors.
#[cfg(target_arch = "x86_64")]
pub trait Ifma: Simd {
    /// c + (a·b mod 2^52).
    fn low52(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// c + ⌊a·b / 2^52⌋.
    fn high52(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    fn shl64(self, a: Self::V, bits: u32) -> Self::V;
    /// a − b, plus p where that borrows.
    fn sub_mod64(self, a: Self::V, b: Self::V, p: Self::V) -> Self::V;
}
