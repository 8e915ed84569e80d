//! AVX2 with FMA.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::{Entry, Fma, Lane, MAX_WORDS, Simd, load_one_by_one, store_one_by_one};
use crate::{Cell, Width};

type V = __m256i;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Avx2(());

/// Defines `$name` as one instruction on two registers.
///
/// LLVM sees the intrinsics of the widening products as wide products of extended lanes. When it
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
opaque_product!(mul_high16, "vpmulhuw", "avx2", ymm_reg);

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
        fn swap_middle(a: V) -> V = _mm256_permute4x64_epi64::<0xd8>(a);
        fn high_halves(even: V, odd: V) -> V = _mm256_blend_epi32::<0xaa>(Self(()).odd(even), odd);
        fn zip_halves<L>(a: V, b: V) -> [V; 2] = by_lane!(L:
            [_mm256_unpacklo_epi16(a, b), _mm256_unpackhi_epi16(a, b)],
            [_mm256_unpacklo_epi32(a, b), _mm256_unpackhi_epi32(a, b)],
            [_mm256_unpacklo_epi64(a, b), _mm256_unpackhi_epi64(a, b)]
        );
        fn unzip_halves<L>(a: V, b: V) -> [V; 2] = by_lane!(L:
            {
                let evens_first = cast([[0_u8, 1, 4, 5, 8, 9, 12, 13, 2, 3, 6, 7, 10, 11, 14, 15]; 2]);
                Self(()).zip_halves::<u64>(_mm256_shuffle_epi8(a, evens_first), _mm256_shuffle_epi8(b, evens_first))
            },
            cast([_mm256_shuffle_ps::<0x88>(cast(a), cast(b)), _mm256_shuffle_ps::<0xdd>(cast(a), cast(b))]),
            Self(()).zip_halves::<u64>(a, b)
        );
    }
}

impl Simd for Avx2 {
    type V = V;
    const ROOMY: bool = false;

    #[inline(always)]
    fn run<E: Entry, R>(self, f: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found these features.
        unsafe { E::avx2(f) }
    }

    intrinsics! {
        fn and(a: V, b: V) -> V = _mm256_and_si256(a, b);
        fn or(a: V, b: V) -> V = _mm256_or_si256(a, b);
        fn xor(a: V, b: V) -> V = _mm256_xor_si256(a, b);
        fn splat<L>(x: L) -> V = by_lane!(L:
            _mm256_set1_epi16(x.into() as i16), _mm256_set1_epi32(x.into() as i32), _mm256_set1_epi64x(x.into() as i64));
        fn add<L>(a: V, b: V) -> V = by_lane!(L: _mm256_add_epi16(a, b), _mm256_add_epi32(a, b), _mm256_add_epi64(a, b));
        fn sub<L>(a: V, b: V) -> V = by_lane!(L: _mm256_sub_epi16(a, b), _mm256_sub_epi32(a, b), _mm256_sub_epi64(a, b));
        fn shl<L>(a: V, bits: u32) -> V = by_lane!(L:
            _mm256_sll_epi16(a, _mm_cvtsi32_si128(bits as i32)),
            _mm256_sllv_epi32(a, _mm256_set1_epi32(bits as i32)),
            _mm256_sllv_epi64(a, _mm256_set1_epi64x(bits.into()))
        );
        fn shr<L>(a: V, bits: u32) -> V = by_lane!(L:
            _mm256_srl_epi16(a, _mm_cvtsi32_si128(bits as i32)),
            _mm256_srlv_epi32(a, _mm256_set1_epi32(bits as i32)),
            _mm256_srlv_epi64(a, _mm256_set1_epi64x(bits.into()))
        );
        fn reduce<L>(a: V, bound: V) -> V = {
            let less = Self(()).sub::<L>(a, bound);
            by_lane!(L: _mm256_min_epu16(a, less), _mm256_min_epu32(a, less),
                cast(_mm256_blendv_pd(cast(less), cast(a), cast(less))))
        };
        fn mul_low<L>(a: V, b: V) -> V = by_lane!(L: _mm256_mullo_epi16(a, b), _mm256_mullo_epi32(a, b));
        fn mul_high<L>(a: V, b: V) -> V = by_lane!(L:
            mul_high16(a, b),
            Self(()).high_halves(mul_unsigned(a, b), mul_unsigned(Self(()).odd(a), Self(()).odd(b)))
        );
        fn mul_halves(a: V, b: V) -> V = mul_unsigned(a, b);
        fn mac_halves(sums: V, a: V, b: V) -> V = _mm256_add_epi64(sums, mul_signed(a, b));
        fn swap_halves(a: V) -> V = _mm256_shuffle_epi32::<0xb1>(a);
        fn sub_mod(a: V, b: V, p: V) -> V = {
            let top = _mm256_set1_epi64x(i64::MIN);
            let borrows = _mm256_cmpgt_epi64(_mm256_xor_si256(b, top), _mm256_xor_si256(a, top));
            _mm256_add_epi64(_mm256_sub_epi64(a, b), _mm256_and_si256(borrows, p))
        };
        fn where_negative(sign: V, a: V) -> V = cast(_mm256_blendv_pd(_mm256_setzero_pd(), cast(a), cast(sign)));
        fn fold_wide(sums: V, c: V) -> V =
            _mm256_add_epi64(mul_signed(Self(()).odd(sums), c), _mm256_and_si256(sums, _mm256_set1_epi64x(0xffff_ffff)));
        fn redc_wide(sums: [V; 2], p: V, inverse: V) -> V = Self(()).high_halves(
            _mm256_sub_epi32(sums[0], mul_signed(mul_unsigned(sums[0], inverse), p)),
            _mm256_sub_epi32(sums[1], mul_signed(mul_unsigned(sums[1], inverse), p)),
        );
        fn dot16(sums: V, a: V, b: V) -> V = _mm256_add_epi32(sums, _mm256_madd_epi16(a, b));
        fn dot8(sums: V, a: V, b: V) -> V = _mm256_add_epi16(sums, _mm256_maddubs_epi16(a, b));
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            2 => _mm256_set1_epi16(pod_read_unaligned(bytes)),
            4 => _mm256_set1_epi32(pod_read_unaligned(bytes)),
            8 => _mm256_set1_epi64x(pod_read_unaligned(bytes)),
            16 => _mm256_broadcastsi128_si256(pod_read_unaligned(bytes)),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [V; 2], a: V, b: V) -> [V; 2] {
        // SAFETY: `self` proves AVX2.
        let [even, odd] = unsafe { [mul_signed(a, b), mul_signed(if SPLAT { a } else { self.odd(a) }, self.odd(b))] };
        [self.add::<u64>(sums[0], even), self.add::<u64>(sums[1], odd)]
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: V, b: V) -> [V; 2] {
        self.zip_halves::<L>(self.swap_middle(a), self.swap_middle(b))
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, a: V, b: V) -> [V; 2] {
        let [even, odd] = self.unzip_halves::<L>(a, b);
        [self.swap_middle(even), self.swap_middle(odd)]
    }

    /// The outer steps exchange 128-bit halves, so that the others can stay within them.
    #[inline(always)]
    fn shuffle<L: Lane, const OUTER: bool>(self, a: V, b: V) -> [V; 2] {
        if OUTER { self.cross(a, b) } else { self.zip_halves::<L>(a, b) }
    }

    #[inline(always)]
    fn unshuffle<L: Lane, const OUTER: bool>(self, a: V, b: V) -> [V; 2] {
        if OUTER { self.cross(a, b) } else { self.unzip_halves::<L>(a, b) }
    }

    #[inline(always)]
    fn transpose(self, mut block: [V; MAX_WORDS]) -> [V; MAX_WORDS] {
        let ([a, b], [c, d]) = (self.cross(block[0], block[2]), self.cross(block[1], block[3]));
        ([block[0], block[1]], [block[2], block[3]]) = (self.zip_halves::<u64>(a, c), self.zip_halves::<u64>(b, d));
        block
    }

    #[inline(always)]
    unsafe fn stream(self, slot: &mut V, v: V) {
        // SAFETY: `self` proves AVX2, a reference is aligned, and the caller fences.
        unsafe { _mm256_stream_si256(slot, v) }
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

    #[inline(always)]
    fn load_cells<C: Cell>(self, cells: &[C]) -> V {
        let Some(bytes) = cells.get(..4).map(cast_slice::<C, u8>) else { return load_one_by_one(self, cells) };
        // SAFETY: `self` proves AVX2, and these instructions touch no memory.
        unsafe {
            match C::WIDTH {
                Width::ONE => _mm256_cvtepu8_epi64(_mm_cvtsi32_si128(pod_read_unaligned(bytes))),
                Width::TWO => _mm256_cvtepu16_epi64(_mm_cvtsi64_si128(pod_read_unaligned(bytes))),
                Width::FOUR => _mm256_cvtepu32_epi64(pod_read_unaligned(bytes)),
                _ => pod_read_unaligned(bytes),
            }
        }
    }

    #[inline(always)]
    fn store_cells<C: Cell>(self, cells: &mut [C], v: V) {
        if cells.len() < 4 || C::WIDTH == Width::EIGHT {
            return store_one_by_one(self, cells, v);
        }
        // SAFETY: `self` proves AVX2, and these instructions touch no memory.
        let narrowed: [u8; 16] = cast(unsafe {
            let words =
                _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(v, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0)));
            match C::WIDTH {
                Width::ONE => _mm_shuffle_epi8(words, _mm_cvtsi32_si128(0x0c08_0400)),
                Width::TWO => _mm_packus_epi32(words, words),
                _ => words,
            }
        });
        cast_slice_mut(&mut cells[..4]).copy_from_slice(&narrowed[..4 * size_of::<C>()]);
    }
}

impl Fma for Avx2 {
    intrinsics! {
        fn fadd(a: V, b: V) -> V = cast(_mm256_add_pd(cast(a), cast(b)));
        fn fsub(a: V, b: V) -> V = cast(_mm256_sub_pd(cast(a), cast(b)));
        fn fmul(a: V, b: V) -> V = cast(_mm256_mul_pd(cast(a), cast(b)));
        fn fmadd(c: V, a: V, b: V) -> V = cast(_mm256_fmadd_pd(cast(a), cast(b), cast(c)));
        fn fnmadd(c: V, a: V, b: V) -> V = cast(_mm256_fnmadd_pd(cast(a), cast(b), cast(c)));
        fn to_doubles(a: V) -> [V; 2] =
            cast([_mm256_cvtepi32_pd(_mm256_castsi256_si128(a)), _mm256_cvtepi32_pd(_mm256_extracti128_si256::<1>(a))]);
        fn to_integers(a: [V; 2]) -> V = _mm256_setr_m128i(_mm256_cvttpd_epi32(cast(a[0])), _mm256_cvttpd_epi32(cast(a[1])));
    }
}
