//! Vectors of pairs of words, with a carry-less product in each pair.

use bytemuck::Pod;

/// The most words in a vector. A kernel may read and write up to so many words past the end of its operands.
pub const CARRYLESS_SLACK: usize = 8;

/// One kind of carry-less multiplier. Only detection makes a value of a type that needs an instruction set.
pub trait Lanes: Copy + Send + Sync + 'static {
    type V: Pod;
    const WORDS: usize = size_of::<Self::V>() / 8;
    /// About the nanoseconds of one product of words.
    const NANOSECONDS: f64;

    /// Calls `f` in a function that is compiled for its instructions.
    fn run<R>(self, f: impl FnOnce() -> R) -> R;
    fn splat(self, word: u64) -> Self::V;
    fn xor(self, a: Self::V, b: Self::V) -> Self::V;
    fn and(self, a: Self::V, b: Self::V) -> Self::V;
    /// Shifts each word by up to 64 bits.
    fn shl(self, a: Self::V, count: u32) -> Self::V;
    fn shr(self, a: Self::V, count: u32) -> Self::V;
    /// In each pair, the low words of `a` and of `b`.
    fn lows(self, a: Self::V, b: Self::V) -> Self::V;
    /// In each pair, the high words of `a` and of `b`.
    fn highs(self, a: Self::V, b: Self::V) -> Self::V;
    /// In each pair, the product of word `WORDS & 1` of `a` and word `WORDS >> 4` of `b`.
    fn mul<const WORDS: i32>(self, a: Self::V, b: Self::V) -> Self::V;

    #[inline(always)]
    fn zero(self) -> Self::V {
        bytemuck::Zeroable::zeroed()
    }

    #[inline(always)]
    fn splat_pair(self, [low, high]: [u64; 2]) -> Self::V {
        self.lows(self.splat(low), self.splat(high))
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> Self::V {
        bytemuck::pod_read_unaligned(bytemuck::cast_slice(&words[..Self::WORDS]))
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], vector: Self::V) {
        words[..Self::WORDS].copy_from_slice(bytemuck::cast_slice(&[vector]));
    }
}

/// Evaluates the body in a function that is compiled for the instructions of some lanes.
macro_rules! carryless {
    ($lanes:expr, $body:expr) => {
        $crate::binary::lanes::Lanes::run(
            $lanes,
            #[inline(always)]
            move || $body,
        )
    };
}

/// The carry-less product of two words, by products of integers.
///
/// Each factor is cut into five parts, whose bits are five places apart. At most 13 terms meet at a place of the product of two
/// parts, so its carries never reach the next place that counts.
#[inline(never)]
pub fn portable_product(a: u64, b: u64) -> u128 {
    const PLACES: u128 = (((1 << 125) - 1) / 31) | (1 << 125);
    let parts = |word: u64| [0, 1, 2, 3, 4].map(|shift| u128::from(word & (PLACES as u64) << shift));
    let (a, b) = (parts(a), parts(b));
    (0..5).fold(0, |product, place| {
        product | (0..5).fold(0, |sum, i| sum ^ (a[i] * b[(5 + place - i) % 5])) & PLACES << place
    })
}

/// So many pairs in plain Rust. This says what each operation must do.
#[derive(Clone, Copy)]
pub struct Portable<const PAIRS: usize>;

impl<const PAIRS: usize> Lanes for Portable<PAIRS>
where
    [[u64; 2]; PAIRS]: Pod,
{
    type V = [[u64; 2]; PAIRS];
    const NANOSECONDS: f64 = 9.0;

    fn run<R>(self, f: impl FnOnce() -> R) -> R {
        f()
    }

    fn splat(self, word: u64) -> Self::V {
        [[word; 2]; PAIRS]
    }

    fn xor(self, a: Self::V, b: Self::V) -> Self::V {
        std::array::from_fn(|i| [a[i][0] ^ b[i][0], a[i][1] ^ b[i][1]])
    }

    fn and(self, a: Self::V, b: Self::V) -> Self::V {
        std::array::from_fn(|i| [a[i][0] & b[i][0], a[i][1] & b[i][1]])
    }

    fn shl(self, a: Self::V, count: u32) -> Self::V {
        a.map(|pair| pair.map(|word| word.unbounded_shl(count)))
    }

    fn shr(self, a: Self::V, count: u32) -> Self::V {
        a.map(|pair| pair.map(|word| word.unbounded_shr(count)))
    }

    fn lows(self, a: Self::V, b: Self::V) -> Self::V {
        std::array::from_fn(|i| [a[i][0], b[i][0]])
    }

    fn highs(self, a: Self::V, b: Self::V) -> Self::V {
        std::array::from_fn(|i| [a[i][1], b[i][1]])
    }

    fn mul<const WORDS: i32>(self, a: Self::V, b: Self::V) -> Self::V {
        std::array::from_fn(|i| {
            let product = portable_product(a[i][WORDS as usize & 1], b[i][WORDS as usize >> 4]);
            [product as u64, (product >> 64) as u64]
        })
    }
}

/// Defines a multiplier by its features, and by an expression of intrinsics for each operation.
#[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
macro_rules! multiplier {
    (
        $(#[$doc:meta])* $name:ident: $vector:ty, $nanoseconds:literal, $detect:ident!($($feature:tt),*);
        $(fn $operation:ident $(<$constant:ident>)? ($($argument:ident: $type:ty),*) = $body:expr;)*
    ) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub struct $name(());

        impl $name {
            pub fn detect() -> Option<&'static Self> {
                (cfg!(target_endian = "little") $(&& $detect!($feature))*).then_some(&Self(()))
            }
        }

        impl super::Lanes for $name {
            type V = $vector;
            const NANOSECONDS: f64 = $nanoseconds;

            #[inline(always)]
            fn run<R>(self, f: impl FnOnce() -> R) -> R {
                $(#[target_feature(enable = $feature)])*
                fn enter<R>(f: impl FnOnce() -> R) -> R {
                    f()
                }
                // SAFETY: `self` proves that the CPU has these features.
                unsafe { enter(f) }
            }

            $(#[inline(always)]
            fn $operation $(<const $constant: i32>)? (self, $($argument: $type),*) -> Self::V {
                // SAFETY: `self` proves that the CPU has the instruction, which touches no memory.
                unsafe { $body }
            })*
        }
    };
}

#[cfg(target_arch = "x86_64")]
pub mod x86 {
    use std::arch::x86_64::*;

    multiplier! {
        /// PCLMULQDQ, on one pair.
        Pclmul: __m128i, 0.5, is_x86_feature_detected!("pclmulqdq", "avx");
        fn splat(word: u64) = _mm_set1_epi64x(word as i64);
        fn xor(a: __m128i, b: __m128i) = _mm_xor_si128(a, b);
        fn and(a: __m128i, b: __m128i) = _mm_and_si128(a, b);
        fn shl(a: __m128i, count: u32) = _mm_sll_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn shr(a: __m128i, count: u32) = _mm_srl_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn lows(a: __m128i, b: __m128i) = _mm_unpacklo_epi64(a, b);
        fn highs(a: __m128i, b: __m128i) = _mm_unpackhi_epi64(a, b);
        fn mul<WORDS>(a: __m128i, b: __m128i) = _mm_clmulepi64_si128::<WORDS>(a, b);
    }

    multiplier! {
        /// VPCLMULQDQ, on two pairs.
        Vpclmul256: __m256i, 0.3, is_x86_feature_detected!("vpclmulqdq", "avx2");
        fn splat(word: u64) = _mm256_set1_epi64x(word as i64);
        fn xor(a: __m256i, b: __m256i) = _mm256_xor_si256(a, b);
        fn and(a: __m256i, b: __m256i) = _mm256_and_si256(a, b);
        fn shl(a: __m256i, count: u32) = _mm256_sll_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn shr(a: __m256i, count: u32) = _mm256_srl_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn lows(a: __m256i, b: __m256i) = _mm256_unpacklo_epi64(a, b);
        fn highs(a: __m256i, b: __m256i) = _mm256_unpackhi_epi64(a, b);
        fn mul<WORDS>(a: __m256i, b: __m256i) = _mm256_clmulepi64_epi128::<WORDS>(a, b);
    }

    multiplier! {
        /// VPCLMULQDQ, on four pairs.
        Vpclmul512: __m512i, 0.15, is_x86_feature_detected!("vpclmulqdq", "avx512f");
        fn splat(word: u64) = _mm512_set1_epi64(word as i64);
        fn xor(a: __m512i, b: __m512i) = _mm512_xor_si512(a, b);
        fn and(a: __m512i, b: __m512i) = _mm512_and_si512(a, b);
        fn shl(a: __m512i, count: u32) = _mm512_sll_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn shr(a: __m512i, count: u32) = _mm512_srl_epi64(a, _mm_cvtsi32_si128(count as i32));
        fn lows(a: __m512i, b: __m512i) = _mm512_unpacklo_epi64(a, b);
        fn highs(a: __m512i, b: __m512i) = _mm512_unpackhi_epi64(a, b);
        fn mul<WORDS>(a: __m512i, b: __m512i) = _mm512_clmulepi64_epi128::<WORDS>(a, b);
    }
}

#[cfg(target_arch = "aarch64")]
pub mod arm {
    use std::arch::aarch64::*;
    use std::arch::is_aarch64_feature_detected;

    /// These intrinsics must be inlined into a function that has their features.
    #[inline]
    #[target_feature(enable = "neon,aes")]
    fn product(a: u64, b: u64) -> uint64x2_t {
        vreinterpretq_u64_p128(vmull_p64(a, b))
    }

    multiplier! {
        /// PMULL, on one pair.
        Pmull: uint64x2_t, 0.25, is_aarch64_feature_detected!("aes");
        fn splat(word: u64) = vdupq_n_u64(word);
        fn xor(a: uint64x2_t, b: uint64x2_t) = veorq_u64(a, b);
        fn and(a: uint64x2_t, b: uint64x2_t) = vandq_u64(a, b);
        fn shl(a: uint64x2_t, count: u32) = vshlq_u64(a, vdupq_n_s64(count.into()));
        fn shr(a: uint64x2_t, count: u32) = vshlq_u64(a, vdupq_n_s64(-i64::from(count)));
        fn lows(a: uint64x2_t, b: uint64x2_t) = vzip1q_u64(a, b);
        fn highs(a: uint64x2_t, b: uint64x2_t) = vzip2q_u64(a, b);
        fn mul<WORDS>(a: uint64x2_t, b: uint64x2_t) = product(
            if WORDS & 1 == 0 { vgetq_lane_u64::<0>(a) } else { vgetq_lane_u64::<1>(a) },
            if WORDS >> 4 == 0 { vgetq_lane_u64::<0>(b) } else { vgetq_lane_u64::<1>(b) },
        );
    }
}
