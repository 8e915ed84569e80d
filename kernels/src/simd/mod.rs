//! The vector instructions that the kernels need. A value of a type that implements [`Simd`] proves
//! that the CPU has them.
//!
//! It may use `storage` and the layers below that.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use crate::{Cell, Width};

#[macro_use]
mod entry;
pub use entry::{Entry, Inlined};

pub mod backend;
pub mod prefetch;
pub mod range;

/// Implements methods by intrinsics that take and return only registers.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! intrinsics {
    ($(fn $name:ident $(<$lane:ident>)? ($($arg:ident: $type:ty),*) -> $out:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name $(<$lane: Lane>)? (self, $($arg: $type),*) -> $out {
            // SAFETY: `self` proves that the CPU has these instructions, and they touch no memory.
            unsafe { $body }
        }
    )*};
}

/// Chooses an expression by the width of a lane.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! by_lane {
    ($lane:ident: $short:expr, $word:expr) => {
        by_lane!($lane: $short, $word, unreachable!("this operation has no 64-bit form"))
    };
    ($lane:ident: $short:expr, $word:expr, $long:expr) => {
        if const { $lane::BITS == 16 } {
            $short
        } else if const { $lane::BITS == 32 } {
            $word
        } else {
            $long
        }
    };
}

mod portable;
#[cfg(all(target_arch = "x86_64", feature = "model"))]
pub use portable::Model;
pub use portable::Scalar;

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

#[cfg(all(test, any(target_arch = "x86_64", target_arch = "aarch64")))]
mod tests;

/// The most 64-bit words in a vector.
pub const MAX_WORDS: usize = 8;

/// `u16`, `u32` or `u64`.
pub trait Lane: Pod + Into<u64> + Send + Sync {
    const BITS: u32 = 8 * size_of::<Self>() as u32;
    /// The low bits of a word.
    fn of(word: u64) -> Self;
}

macro_rules! lanes {
    ($($lane:ty),*) => {$(
        impl Lane for $lane {
            #[inline(always)]
            fn of(word: u64) -> Self {
                word as Self
            }
        }
    )*};
}
lanes!(u16, u32, u64);

/// Integer operations on unsigned lanes of the type `L`. Arithmetic wraps.
pub trait Simd: Copy + Send + Sync + 'static {
    /// One register.
    type V: Pod + Send + Sync;
    /// 64-bit words in a register.
    const WORDS: usize = size_of::<Self::V>() / 8;
    /// Whether there are 32 registers, not 16.
    const ROOMY: bool;

    /// Calls `f` through the function of `E` for this instruction set.
    fn run<E: Entry, R>(self, f: impl FnOnce() -> R) -> R;

    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    fn or(self, a: Self::V, b: Self::V) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;

    fn splat<L: Lane>(self, x: L) -> Self::V;
    fn add<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    fn sub<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// Shifts by the width of a lane or more, up to 127 bits, give zero.
    fn shl<L: Lane>(self, a: Self::V, bits: u32) -> Self::V;
    fn shr<L: Lane>(self, a: Self::V, bits: u32) -> Self::V;
    /// `a − bound` where `a ≥ bound`, else `a`. The bound is at most half the range of a lane, and `a`
    /// is below twice the bound.
    fn reduce<L: Lane>(self, a: Self::V, bound: Self::V) -> Self::V;
    /// The low halves of the products of 16-bit or 32-bit lanes.
    fn mul_low<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;
    /// Their high halves.
    fn mul_high<L: Lane>(self, a: Self::V, b: Self::V) -> Self::V;

    /// The products of the low 32 bits of 64-bit lanes.
    fn mul_halves(self, a: Self::V, b: Self::V) -> Self::V;
    /// Adds the products of the low 32 bits of 64-bit lanes, taken as signed.
    fn mac_halves(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// a·b + c·d in 64-bit lanes.
    #[inline(always)]
    fn sum_of_products(self, [a, b]: [Self::V; 2], [c, d]: [Self::V; 2]) -> Self::V {
        let low = self.add::<u64>(self.mul_halves(a, b), self.mul_halves(c, d));
        let cross =
            self.add::<u32>(self.mul_low::<u32>(a, self.swap_halves(b)), self.mul_low::<u32>(c, self.swap_halves(d)));
        self.add::<u64>(low, self.shl::<u64>(self.add::<u32>(cross, self.swap_halves(cross)), 32))
    }
    /// Exchanges the halves of each 64-bit lane.
    fn swap_halves(self, a: Self::V) -> Self::V;
    /// a − b in 64-bit lanes, plus p where that borrows.
    fn sub_mod(self, a: Self::V, b: Self::V, p: Self::V) -> Self::V;
    /// `a` in the 64-bit lanes where the top bit of `sign` is set, and zero elsewhere.
    fn where_negative(self, sign: Self::V, a: Self::V) -> Self::V;

    /// Adds the signed products of 32-bit lanes to 64-bit sums, in an order that only
    /// [`Self::redc_wide`] knows. `SPLAT` promises that all lanes of `a` are equal.
    fn mac_wide<const SPLAT: bool>(self, sums: [Self::V; 2], a: Self::V, b: Self::V) -> [Self::V; 2];
    /// Replaces each sum high·2^32 + low, with high signed, by high·c + low.
    fn fold_wide(self, sums: Self::V, c: Self::V) -> Self::V;
    /// Signed Montgomery reduction: (sum − m·p) / 2^32, for the signed 32-bit m ≡ sum·inverse.
    fn redc_wide(self, sums: [Self::V; 2], p: Self::V, inverse: Self::V) -> Self::V;
    /// Adds to each 32-bit lane the two products of its signed 16-bit parts.
    fn dot16(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// Adds to each 16-bit lane the two products of its bytes, which are below 128.
    fn dot8(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;

    /// Two vectors of signed 16-bit lanes as an operand of [`Self::mac_pairs`].
    #[inline(always)]
    fn weave(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        let (low, high) = (self.splat(0xffff_u32), self.splat(0xffff_0000_u32));
        [self.or(self.and(a, low), self.shl::<u32>(b, 16)), self.or(self.shr::<u32>(a, 16), self.and(b, high))]
    }
    /// [`Self::weave`] of vectors filled with these two values.
    #[inline(always)]
    fn splat_pair(self, pair: &[u16; 2]) -> [Self::V; 2] {
        [self.splat::<u32>(bytemuck::cast(*pair)); 2]
    }
    /// Adds a₀·b₀ + a₁·b₁ to a 32-bit sum for each lane, in an order that only [`Self::unweave`] knows.
    #[inline(always)]
    fn mac_pairs(self, sums: [Self::V; 2], a: [Self::V; 2], b: [Self::V; 2]) -> [Self::V; 2] {
        [self.dot16(sums[0], a[0], b[0]), self.dot16(sums[1], a[1], b[1])]
    }
    /// The low and the high 16 bits of those sums.
    #[inline(always)]
    fn unweave(self, sums: [Self::V; 2]) -> [Self::V; 2] {
        self.weave(sums[0], sums[1])
    }

    /// Interleaves: a₀ b₀ a₁ b₁ …
    fn zip<L: Lane>(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// The inverse of [`Self::zip`].
    fn unzip<L: Lane>(self, a: Self::V, b: Self::V) -> [Self::V; 2];
    /// One step in a round of shuffles that has one step more than the index of a lane has bits. The
    /// first and the last step are `OUTER`.
    ///
    /// Each step but the last brings face to face the lanes whose original indices differ in the next
    /// bit, from the highest down, and moves the bit before it to the bottom of the index. The last
    /// step sorts the lanes back into the vectors that they came from, in an order of its own.
    #[inline(always)]
    fn shuffle<L: Lane, const OUTER: bool>(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        self.zip::<L>(a, b)
    }
    /// The inverse of [`Self::shuffle`].
    #[inline(always)]
    fn unshuffle<L: Lane, const OUTER: bool>(self, a: Self::V, b: Self::V) -> [Self::V; 2] {
        self.unzip::<L>(a, b)
    }
    /// Transposes the square of words in the first [`Self::WORDS`] vectors.
    #[inline(always)]
    fn transpose(self, mut block: [Self::V; MAX_WORDS]) -> [Self::V; MAX_WORDS] {
        for _ in 0..Self::WORDS.ilog2() {
            let source = block;
            for i in 0..Self::WORDS / 2 {
                [block[2 * i], block[2 * i + 1]] = self.zip::<u64>(source[i], source[i + Self::WORDS / 2]);
            }
        }
        block
    }

    /// The first words of a slice of any length, padded with zeros.
    fn load(self, words: &[u64]) -> Self::V;
    /// Writes as many words as fit a slice of any length.
    fn store(self, words: &mut [u64], v: Self::V);
    /// [`Self::load`] for cells of any width, each of which becomes a word.
    #[inline(always)]
    fn load_cells<C: Cell>(self, cells: &[C]) -> Self::V {
        load_one_by_one(self, cells)
    }
    /// [`Self::store`] for words that fit the cells.
    #[inline(always)]
    fn store_cells<C: Cell>(self, cells: &mut [C], v: Self::V) {
        store_one_by_one(self, cells, v);
    }
    /// Fills a register with copies of `bytes`, whose length is a power of two from 2 to its size.
    fn repeat(self, bytes: &[u8]) -> Self::V;

    /// Writes a register, if possible past the cache. That pays only for whole lines.
    ///
    /// # Safety
    /// A [`Fence`](crate::convert::grid::Fence) must drop before the slot is used again.
    #[inline(always)]
    unsafe fn stream(self, slot: &mut Self::V, v: Self::V) {
        *slot = v;
    }

    #[inline(always)]
    fn zero(self) -> Self::V {
        self.splat(0_u64)
    }
}

#[inline(always)]
fn load_one_by_one<S: Simd, C: Cell>(s: S, cells: &[C]) -> S::V {
    if C::WIDTH == Width::EIGHT {
        return s.load(cast_slice(cells));
    }
    let mut words = [0; MAX_WORDS];
    for i in 0..S::WORDS {
        words[i] = cells.get(i).map_or(0, |cell| cell.word());
    }
    s.load(&words)
}

#[inline(always)]
fn store_one_by_one<S: Simd, C: Cell>(s: S, cells: &mut [C], v: S::V) {
    if C::WIDTH == Width::EIGHT {
        return s.store(cast_slice_mut(cells), v);
    }
    let mut words = [0; MAX_WORDS];
    s.store(&mut words, v);
    for i in 0..S::WORDS {
        if let Some(cell) = cells.get_mut(i) {
            *cell = C::cut(words[i]);
        }
    }
}

/// Double-precision operations, rounding to nearest.
pub trait Fma: Simd {
    fn fadd(self, a: Self::V, b: Self::V) -> Self::V;
    fn fsub(self, a: Self::V, b: Self::V) -> Self::V;
    fn fmul(self, a: Self::V, b: Self::V) -> Self::V;
    /// c + a·b, rounded once.
    fn fmadd(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// c − a·b, rounded once.
    fn fnmadd(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// The first and the second half of the signed 32-bit lanes, as doubles.
    fn to_doubles(self, a: Self::V) -> [Self::V; 2];
    /// The inverse of [`Self::to_doubles`].
    fn to_integers(self, a: [Self::V; 2]) -> Self::V;

    #[inline(always)]
    fn number(self, x: f64) -> Self::V {
        self.splat(x.to_bits())
    }
    /// The integer nearest to a·b, which is below 2^51 in magnitude.
    #[inline(always)]
    fn rounded(self, a: Self::V, b: Self::V) -> Self::V {
        self.fsub(self.fmadd(self.number(ROUNDER), a, b), self.number(ROUNDER))
    }
    /// Integers below 2^52 as doubles, less the integer `offset`, which is below 2^52 too.
    #[inline(always)]
    fn convert(self, integers: Self::V, offset: f64) -> Self::V {
        let exponent = (1_u64 << 52) as f64;
        self.fsub(self.or(integers, self.number(exponent)), self.number(exponent + offset))
    }
}

/// Adding it rounds a number of magnitude below 2^51 to an integer, held in the low bits.
pub const ROUNDER: f64 = (3_u64 << 51) as f64;

/// The 52-bit multiplier, which ignores the top 12 bits of its factors.
#[cfg(target_arch = "x86_64")]
pub trait Ifma: Simd {
    /// c + (a·b mod 2^52).
    fn low52(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
    /// c + ⌊a·b / 2^52⌋.
    fn high52(self, c: Self::V, a: Self::V, b: Self::V) -> Self::V;
}

/// Dot products of four bytes.
#[cfg(target_arch = "x86_64")]
pub trait Vnni: Simd {
    /// Adds to each 32-bit lane the four products of its bytes, which are below 128.
    fn dot_quads(self, sums: Self::V, a: Self::V, b: Self::V) -> Self::V;
}
