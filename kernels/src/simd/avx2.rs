//! AVX2 with FMA.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::{Fma, Simd};

type V = __m256i;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Avx2(());

/// Defines `$name` as one instruction on two registers.
///
/// LLVM sees the intrinsics of the widening products as 64-bit products of extended halves. When it
/// hoists the extension out of a loop, it falls back to a slow full product; assembly rules that out.
macro_rules! opaque_product {
    ($name:ident, $instruction:literal, $feature:literal, $class:ident) => {
        #[inline]
        #[target_feature(enable = $feature)]
        fn $name(a: V, b: V) -> V {
            let product;
            // SAFETY: the target feature provides the instruction, which touches only its registers.
            unsafe {
                std::arch::asm!(
                    concat!($instruction, " {}, {}, {}"),
                    lateout($class) product, in($class) a, in($class) b,
                    options(pure, nomem, nostack, preserves_flags),
                );
            }
            product
        }
    };
}
pub(super) use opaque_product;

opaque_product!(mul_signed, "vpmuldq", "avx2", ymm_reg);
opaque_product!(mul_unsigned, "vpmuludq", "avx2", ymm_reg);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        (is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")).then_some(Self(()))
    }

    intrinsics! {
        fn odd(a: V) -> V = cast(_mm256_movehdup_ps(cast(a)));
        fn first_words(count: usize) -> V =
            _mm256_cmpgt_epi64(_mm256_set1_epi64x(count as i64), _mm256_setr_epi64x(0, 1, 2, 3));
        fn cross(a: V, b: V) -> [V; 2] =
            [_mm256_permute2x128_si256::<0x20>(a, b), _mm256_permute2x128_si256::<0x31>(a, b)];
        fn high_halves(even: V, odd: V) -> V = _mm256_blend_epi32::<0xaa>(Self(()).odd(even), odd);
    }
}

impl Simd for Avx2 {
    type V = V;
    const ROOMY: bool = false;

    #[inline(always)]
    fn run<R>(self, f: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,fma")]
        fn enabled<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: `detect` found these features.
        unsafe { enabled(f) }
    }

    intrinsics! {
        fn splat32(x: u32) -> V = _mm256_set1_epi32(x as i32);
        fn splat64(x: u64) -> V = _mm256_set1_epi64x(x as i64);
        fn and(a: V, b: V) -> V = _mm256_and_si256(a, b);
        fn or(a: V, b: V) -> V = _mm256_or_si256(a, b);
        fn add32(a: V, b: V) -> V = _mm256_add_epi32(a, b);
        fn sub32(a: V, b: V) -> V = _mm256_sub_epi32(a, b);
        fn min32(a: V, b: V) -> V = _mm256_min_epu32(a, b);
        fn mul_low32(a: V, b: V) -> V = _mm256_mullo_epi32(a, b);
        fn mul_high32(a: V, b: V) -> V =
            Self(()).high_halves(mul_unsigned(a, b), mul_unsigned(Self(()).odd(a), Self(()).odd(b)));
        fn shl32(a: V, bits: u32) -> V = _mm256_sllv_epi32(a, _mm256_set1_epi32(bits as i32));
        fn add64(a: V, b: V) -> V = _mm256_add_epi64(a, b);
        fn sub64(a: V, b: V) -> V = _mm256_sub_epi64(a, b);
        fn shr64(a: V, bits: u32) -> V = _mm256_srlv_epi64(a, _mm256_set1_epi64x(bits.into()));
        fn reduce64(a: V, bound: V) -> V = {
            let less = cast(_mm256_sub_epi64(a, bound));
            cast(_mm256_blendv_pd(less, cast(a), less))
        };
        fn fold_wide(sums: V, c: V) -> V =
            _mm256_add_epi64(mul_signed(Self(()).odd(sums), c), _mm256_and_si256(sums, _mm256_set1_epi64x(0xffff_ffff)));
        fn redc_wide(sums: [V; 2], p: V, inverse: V) -> V = Self(()).high_halves(
            _mm256_sub_epi32(sums[0], mul_signed(mul_unsigned(sums[0], inverse), p)),
            _mm256_sub_epi32(sums[1], mul_signed(mul_unsigned(sums[1], inverse), p)),
        );
        fn dot16(sums: V, a: V, b: V) -> V = _mm256_add_epi32(sums, _mm256_madd_epi16(a, b));
        fn dot8(sums: V, a: V, b: V) -> V = Self(()).dot16(sums, _mm256_maddubs_epi16(a, b), _mm256_set1_epi16(1));
        fn zip32(a: V, b: V) -> [V; 2] = Self(()).cross(_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b));
        fn zip64(a: V, b: V) -> [V; 2] = Self(()).cross(_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b));
        fn unzip32(a: V, b: V) -> [V; 2] = {
            let [a, b]: [__m256; 2] = cast(Self(()).cross(a, b));
            cast([_mm256_shuffle_ps::<0x88>(a, b), _mm256_shuffle_ps::<0xdd>(a, b)])
        };
        fn unzip64(a: V, b: V) -> [V; 2] = {
            let [a, b] = Self(()).cross(a, b);
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
        };
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            8 => _mm256_set1_epi64x(pod_read_unaligned(bytes)),
            16 => _mm256_broadcastsi128_si256(pod_read_unaligned(bytes)),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [V; 2], a: V, b: V) -> [V; 2] {
        // SAFETY: `self` proves AVX2.
        let [even, odd] = unsafe { [mul_signed(a, b), mul_signed(if SPLAT { a } else { self.odd(a) }, self.odd(b))] };
        [self.add64(sums[0], even), self.add64(sums[1], odd)]
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> V {
        if let Some(full) = words.first_chunk::<4>() {
            return cast(*full);
        }
        if words.is_empty() {
            return self.zero();
        }
        // SAFETY: `self` proves AVX2, and the mask selects only words of the slice.
        unsafe { _mm256_maskload_epi64(words.as_ptr().cast(), self.first_words(words.len())) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], v: V) {
        let v: [u64; 4] = cast(v);
        // Masked stores are very slow on AMD.
        match words {
            [] => {}
            [a] => *a = v[0],
            [a, b] => (*a, *b) = (v[0], v[1]),
            [a, b, c] => (*a, *b, *c) = (v[0], v[1], v[2]),
            _ => words[..4].copy_from_slice(&v),
        }
    }
}

impl Fma for Avx2 {
    intrinsics! {
        fn fadd(a: V, b: V) -> V = cast(_mm256_add_pd(cast(a), cast(b)));
        fn fsub(a: V, b: V) -> V = cast(_mm256_sub_pd(cast(a), cast(b)));
        fn fmul(a: V, b: V) -> V = cast(_mm256_mul_pd(cast(a), cast(b)));
        fn fmadd(c: V, a: V, b: V) -> V = cast(_mm256_fmadd_pd(cast(a), cast(b), cast(c)));
        fn fnmadd(c: V, a: V, b: V) -> V = cast(_mm256_fnmadd_pd(cast(a), cast(b), cast(c)));
    }
}
