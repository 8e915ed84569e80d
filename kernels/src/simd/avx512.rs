//! AVX-512 F, BW, DQ and VL, with the extensions VNNI and IFMA detected each on its own.

use std::arch::x86_64::*;

use bytemuck::{cast, cast_slice, cast_slice_mut, pod_read_unaligned};

use super::avx2::opaque_product;
use super::{Entry, Fma, Ifma, Lane, Simd, Vnni};
use crate::{Cell, Width};

type V = __m512i;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Avx512<const VNNI: bool = false, const IFMA: bool = false>(());

opaque_product!(mul_signed, "vpmuldq", "avx512f", zmm_reg);
opaque_product!(mul_unsigned, "vpmuludq", "avx512f", zmm_reg);
opaque_product!(mul_high16, "vpmulhuw", "avx512bw", zmm_reg);

/// The high halves of the 64-bit lanes of both, interleaved. LLVM makes two shuffles of the intrinsic.
#[inline]
#[target_feature(enable = "avx512f")]
fn high_halves(even: V, mut odd: V) -> V {
    // SAFETY: the target feature provides the instruction, which touches only its registers.
    unsafe {
        std::arch::asm!(
            "vmovshdup {}{{{}}}, {}",
            inout(zmm_reg) odd, in(kreg) 0x5555u16, in(zmm_reg) even,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    odd
}

impl<const VNNI: bool, const IFMA: bool> Avx512<VNNI, IFMA> {
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("bmi2")
            && (!VNNI || is_x86_feature_detected!("avx512vnni"))
            && (!IFMA || is_x86_feature_detected!("avx512ifma"));
        found.then_some(Self(()))
    }

    intrinsics! {
        fn odd(a: V) -> V = cast(_mm512_movehdup_ps(cast(a)));
        fn high_halves(even: V, odd: V) -> V = high_halves(even, odd);
        fn pick<L>(a: V, b: V, lanes: V) -> V = by_lane!(L:
            _mm512_permutex2var_epi16(a, lanes, b), _mm512_permutex2var_epi32(a, lanes, b),
            _mm512_permutex2var_epi64(a, lanes, b));
    }
}

/// The lanes of two vectors that make up one half of their interleaving, or of its inverse.
const fn sources<L: Lane>(zip: bool, half: usize) -> [u8; 64] {
    let (lanes, mut bytes, mut i) = (64 / size_of::<L>(), [0; 64], 0);
    while i < lanes {
        let source = if zip { i % 2 * lanes + (half * lanes + i) / 2 } else { 2 * i + half };
        bytes[i * size_of::<L>()] = source as u8;
        i += 1;
    }
    bytes
}

impl<const VNNI: bool, const IFMA: bool> Simd for Avx512<VNNI, IFMA> {
    type V = V;
    const ROOMY: bool = true;

    #[inline(always)]
    fn run<E: Entry, R>(self, f: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found the base features, and each extension whose parameter is true.
        unsafe {
            if const { IFMA } {
                E::avx512_ifma(f)
            } else if const { VNNI } {
                E::avx512_vnni(f)
            } else {
                E::avx512(f)
            }
        }
    }

    intrinsics! {
        fn and(a: V, b: V) -> V = _mm512_and_si512(a, b);
        fn or(a: V, b: V) -> V = _mm512_or_si512(a, b);
        fn xor(a: V, b: V) -> V = _mm512_xor_si512(a, b);
        fn splat<L>(x: L) -> V = by_lane!(L:
            _mm512_set1_epi16(x.into() as i16), _mm512_set1_epi32(x.into() as i32), _mm512_set1_epi64(x.into() as i64));
        fn add<L>(a: V, b: V) -> V = by_lane!(L: _mm512_add_epi16(a, b), _mm512_add_epi32(a, b), _mm512_add_epi64(a, b));
        fn sub<L>(a: V, b: V) -> V = by_lane!(L: _mm512_sub_epi16(a, b), _mm512_sub_epi32(a, b), _mm512_sub_epi64(a, b));
        fn shl<L>(a: V, bits: u32) -> V = by_lane!(L:
            _mm512_sllv_epi16(a, _mm512_set1_epi16(bits as i16)),
            _mm512_sllv_epi32(a, _mm512_set1_epi32(bits as i32)),
            _mm512_sllv_epi64(a, _mm512_set1_epi64(bits.into()))
        );
        fn shr<L>(a: V, bits: u32) -> V = by_lane!(L:
            _mm512_srlv_epi16(a, _mm512_set1_epi16(bits as i16)),
            _mm512_srlv_epi32(a, _mm512_set1_epi32(bits as i32)),
            _mm512_srlv_epi64(a, _mm512_set1_epi64(bits.into()))
        );
        fn reduce<L>(a: V, bound: V) -> V = {
            let less = Self(()).sub::<L>(a, bound);
            by_lane!(L: _mm512_min_epu16(a, less), _mm512_min_epu32(a, less), _mm512_min_epu64(a, less))
        };
        fn mul_low<L>(a: V, b: V) -> V = by_lane!(L: _mm512_mullo_epi16(a, b), _mm512_mullo_epi32(a, b));
        fn mul_high<L>(a: V, b: V) -> V = by_lane!(L:
            mul_high16(a, b),
            Self(()).high_halves(mul_unsigned(a, b), mul_unsigned(Self(()).odd(a), Self(()).odd(b)))
        );
        fn mul_halves(a: V, b: V) -> V = mul_unsigned(a, b);
        fn mac_halves(sums: V, a: V, b: V) -> V = _mm512_add_epi64(sums, mul_signed(a, b));
        fn sum_of_products(x: [V; 2], y: [V; 2]) -> V =
            _mm512_add_epi64(_mm512_mullo_epi64(x[0], x[1]), _mm512_mullo_epi64(y[0], y[1]));
        fn swap_halves(a: V) -> V = _mm512_shuffle_epi32::<0xb1>(a);
        fn sub_mod(a: V, b: V, p: V) -> V = {
            let difference = _mm512_sub_epi64(a, b);
            _mm512_mask_add_epi64(difference, _mm512_cmplt_epu64_mask(a, b), difference, p)
        };
        fn where_negative(sign: V, a: V) -> V = _mm512_and_si512(_mm512_srai_epi64::<63>(sign), a);
        fn fold_wide(sums: V, c: V) -> V =
            _mm512_add_epi64(mul_signed(Self(()).odd(sums), c), _mm512_and_si512(sums, _mm512_set1_epi64(0xffff_ffff)));
        fn redc_wide(sums: [V; 2], p: V, inverse: V) -> V = Self(()).high_halves(
            _mm512_sub_epi32(sums[0], mul_signed(mul_unsigned(sums[0], inverse), p)),
            _mm512_sub_epi32(sums[1], mul_signed(mul_unsigned(sums[1], inverse), p)),
        );
        fn dot16(sums: V, a: V, b: V) -> V =
            if VNNI { _mm512_dpwssd_epi32(sums, a, b) } else { _mm512_add_epi32(sums, _mm512_madd_epi16(a, b)) };
        fn dot8(sums: V, a: V, b: V) -> V = _mm512_add_epi16(sums, _mm512_maddubs_epi16(a, b));
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            2 => _mm512_set1_epi16(pod_read_unaligned(bytes)),
            4 => _mm512_set1_epi32(pod_read_unaligned(bytes)),
            8 => _mm512_set1_epi64(pod_read_unaligned(bytes)),
            16 => _mm512_broadcast_i32x4(pod_read_unaligned(bytes)),
            32 => _mm512_broadcast_i64x4(pod_read_unaligned(bytes)),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn zip<L: Lane>(self, a: V, b: V) -> [V; 2] {
        let [low, high] = cast(const { [sources::<L>(true, 0), sources::<L>(true, 1)] });
        [self.pick::<L>(a, b, low), self.pick::<L>(a, b, high)]
    }

    #[inline(always)]
    fn unzip<L: Lane>(self, a: V, b: V) -> [V; 2] {
        let [even, odd] = cast(const { [sources::<L>(false, 0), sources::<L>(false, 1)] });
        [self.pick::<L>(a, b, even), self.pick::<L>(a, b, odd)]
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [V; 2], a: V, b: V) -> [V; 2] {
        // SAFETY: `self` proves AVX-512 F.
        let [even, odd] = unsafe { [mul_signed(a, b), mul_signed(if SPLAT { a } else { self.odd(a) }, self.odd(b))] };
        [self.add::<u64>(sums[0], even), self.add::<u64>(sums[1], odd)]
    }

    #[inline(always)]
    unsafe fn stream(self, slot: &mut V, v: V) {
        // SAFETY: `self` proves AVX-512 F, a reference is aligned, and the caller fences.
        unsafe { _mm512_stream_si512(slot, v) }
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> V {
        if let Some(full) = words.first_chunk::<8>() {
            return cast(*full);
        }
        if words.is_empty() {
            // A masked load from a dangling pointer takes a slow assist.
            return self.zero();
        }
        // SAFETY: `self` proves AVX-512 F, and the mask selects only words of the slice.
        unsafe { _mm512_maskz_loadu_epi64((1 << words.len()) - 1, words.as_ptr().cast()) }
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], v: V) {
        if let Some(full) = words.first_chunk_mut::<8>() {
            *full = cast(v);
        } else if !words.is_empty() {
            // SAFETY: `self` proves AVX-512 F, and the mask selects only words of the slice.
            unsafe { _mm512_mask_storeu_epi64(words.as_mut_ptr().cast(), (1 << words.len()) - 1, v) }
        }
    }

    #[inline(always)]
    fn load_cells<C: Cell>(self, cells: &[C]) -> V {
        if cells.is_empty() {
            return self.zero();
        }
        let (mask, start) = (u8::MAX >> (8 - cells.len().min(8)), cells.as_ptr());
        // SAFETY: `self` proves AVX-512 F, BW and VL. The mask selects only cells of the slice, and without one there
        // are eight.
        unsafe {
            match (C::WIDTH, cells.len() >= 8) {
                (Width::ONE, true) => _mm512_cvtepu8_epi64(_mm_loadl_epi64(start.cast())),
                (Width::ONE, false) => _mm512_cvtepu8_epi64(_mm_maskz_loadu_epi8(mask.into(), start.cast())),
                (Width::TWO, _) => _mm512_cvtepu16_epi64(_mm_maskz_loadu_epi16(mask, start.cast())),
                (Width::FOUR, _) => _mm512_cvtepu32_epi64(_mm256_maskz_loadu_epi32(mask, start.cast())),
                _ => self.load(cast_slice(cells)),
            }
        }
    }

    #[inline(always)]
    fn store_cells<C: Cell>(self, cells: &mut [C], v: V) {
        if cells.is_empty() {
            return;
        }
        let (mask, start) = (u8::MAX >> (8 - cells.len().min(8)), cells.as_mut_ptr());
        // SAFETY: as in `load_cells`.
        unsafe {
            match (C::WIDTH, cells.len() >= 8) {
                (Width::ONE, true) => _mm_storel_epi64(start.cast(), _mm512_cvtepi64_epi8(v)),
                (Width::ONE, false) => _mm_mask_storeu_epi8(start.cast(), mask.into(), _mm512_cvtepi64_epi8(v)),
                (Width::TWO, _) => _mm_mask_storeu_epi16(start.cast(), mask, _mm512_cvtepi64_epi16(v)),
                (Width::FOUR, _) => _mm256_mask_storeu_epi32(start.cast(), mask, _mm512_cvtepi64_epi32(v)),
                _ => self.store(cast_slice_mut(cells), v),
            }
        }
    }
}

impl Fma for Avx512 {
    intrinsics! {
        fn fadd(a: V, b: V) -> V = cast(_mm512_add_pd(cast(a), cast(b)));
        fn fsub(a: V, b: V) -> V = cast(_mm512_sub_pd(cast(a), cast(b)));
        fn fmul(a: V, b: V) -> V = cast(_mm512_mul_pd(cast(a), cast(b)));
        fn fmadd(c: V, a: V, b: V) -> V = cast(_mm512_fmadd_pd(cast(a), cast(b), cast(c)));
        fn fnmadd(c: V, a: V, b: V) -> V = cast(_mm512_fnmadd_pd(cast(a), cast(b), cast(c)));
        fn to_doubles(a: V) -> [V; 2] =
            cast([_mm512_cvtepi32_pd(_mm512_castsi512_si256(a)), _mm512_cvtepi32_pd(_mm512_extracti64x4_epi64::<1>(a))]);
        fn to_integers(a: [V; 2]) -> V =
            _mm512_inserti64x4::<1>(_mm512_castsi256_si512(_mm512_cvttpd_epi32(cast(a[0]))), _mm512_cvttpd_epi32(cast(a[1])));
    }
}

impl Ifma for Avx512<false, true> {
    intrinsics! {
        fn low52(c: V, a: V, b: V) -> V = _mm512_madd52lo_epu64(c, a, b);
        fn high52(c: V, a: V, b: V) -> V = _mm512_madd52hi_epu64(c, a, b);
    }
}

impl Vnni for Avx512<true, false> {
    intrinsics! {
        fn dot_quads(sums: V, a: V, b: V) -> V = _mm512_dpbusd_epi32(sums, a, b);
    }
}
