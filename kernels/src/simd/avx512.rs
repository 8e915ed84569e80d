//! AVX-512 F, BW, DQ and VL, with the extensions VNNI and IFMA detected each on its own.

use std::arch::x86_64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::avx2::opaque_product;
use super::{Fma, Ifma, Simd};

type V = __m512i;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Avx512<const VNNI: bool = false, const IFMA: bool = false>(());

opaque_product!(mul_signed, "vpmuldq", "avx512f", zmm_reg);
opaque_product!(mul_unsigned, "vpmuludq", "avx512f", zmm_reg);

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
        fn pick32(a: V, b: V, lanes: [u32; 16], offset: i32) -> [V; 2] = [
            _mm512_permutex2var_epi32(a, cast(lanes), b),
            _mm512_permutex2var_epi32(a, _mm512_add_epi32(cast(lanes), _mm512_set1_epi32(offset)), b),
        ];
        fn pick64(a: V, b: V, lanes: [u64; 8], offset: i64) -> [V; 2] = [
            _mm512_permutex2var_epi64(a, cast(lanes), b),
            _mm512_permutex2var_epi64(a, _mm512_add_epi64(cast(lanes), _mm512_set1_epi64(offset)), b),
        ];
    }
}

impl<const VNNI: bool, const IFMA: bool> Simd for Avx512<VNNI, IFMA> {
    type V = V;
    const ROOMY: bool = true;

    #[inline(always)]
    fn run<R>(self, f: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2")]
        fn base<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512vnni")]
        fn vnni<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        #[target_feature(enable = "avx512f,avx512bw,avx512dq,avx512vl,bmi2,avx512ifma")]
        fn ifma<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: `detect` found the base features, and each extension whose parameter is true.
        unsafe {
            if IFMA {
                ifma(f)
            } else if VNNI {
                vnni(f)
            } else {
                base(f)
            }
        }
    }

    intrinsics! {
        fn splat32(x: u32) -> V = _mm512_set1_epi32(x as i32);
        fn splat64(x: u64) -> V = _mm512_set1_epi64(x as i64);
        fn and(a: V, b: V) -> V = _mm512_and_si512(a, b);
        fn or(a: V, b: V) -> V = _mm512_or_si512(a, b);
        fn add32(a: V, b: V) -> V = _mm512_add_epi32(a, b);
        fn sub32(a: V, b: V) -> V = _mm512_sub_epi32(a, b);
        fn min32(a: V, b: V) -> V = _mm512_min_epu32(a, b);
        fn mul_low32(a: V, b: V) -> V = _mm512_mullo_epi32(a, b);
        fn mul_high32(a: V, b: V) -> V =
            Self(()).high_halves(mul_unsigned(a, b), mul_unsigned(Self(()).odd(a), Self(()).odd(b)));
        fn shl32(a: V, bits: u32) -> V = _mm512_sllv_epi32(a, _mm512_set1_epi32(bits as i32));
        fn add64(a: V, b: V) -> V = _mm512_add_epi64(a, b);
        fn sub64(a: V, b: V) -> V = _mm512_sub_epi64(a, b);
        fn shr64(a: V, bits: u32) -> V = _mm512_srlv_epi64(a, _mm512_set1_epi64(bits.into()));
        fn reduce64(a: V, bound: V) -> V = _mm512_min_epu64(a, _mm512_sub_epi64(a, bound));
        fn fold_wide(sums: V, c: V) -> V =
            _mm512_add_epi64(mul_signed(Self(()).odd(sums), c), _mm512_and_si512(sums, _mm512_set1_epi64(0xffff_ffff)));
        fn redc_wide(sums: [V; 2], p: V, inverse: V) -> V = Self(()).high_halves(
            _mm512_sub_epi32(sums[0], mul_signed(mul_unsigned(sums[0], inverse), p)),
            _mm512_sub_epi32(sums[1], mul_signed(mul_unsigned(sums[1], inverse), p)),
        );
        fn dot16(sums: V, a: V, b: V) -> V =
            if VNNI { _mm512_dpwssd_epi32(sums, a, b) } else { _mm512_add_epi32(sums, _mm512_madd_epi16(a, b)) };
        fn dot8(sums: V, a: V, b: V) -> V = if VNNI {
            _mm512_dpbusd_epi32(sums, a, b)
        } else {
            Self(()).dot16(sums, _mm512_maddubs_epi16(a, b), _mm512_set1_epi16(1))
        };
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            8 => _mm512_set1_epi64(pod_read_unaligned(bytes)),
            16 => _mm512_broadcast_i32x4(pod_read_unaligned(bytes)),
            32 => _mm512_broadcast_i64x4(pod_read_unaligned(bytes)),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn zip32(self, a: V, b: V) -> [V; 2] {
        self.pick32(a, b, [0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23], 8)
    }

    #[inline(always)]
    fn unzip32(self, a: V, b: V) -> [V; 2] {
        self.pick32(a, b, [0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30], 1)
    }

    #[inline(always)]
    fn zip64(self, a: V, b: V) -> [V; 2] {
        self.pick64(a, b, [0, 8, 1, 9, 2, 10, 3, 11], 4)
    }

    #[inline(always)]
    fn unzip64(self, a: V, b: V) -> [V; 2] {
        self.pick64(a, b, [0, 2, 4, 6, 8, 10, 12, 14], 1)
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [V; 2], a: V, b: V) -> [V; 2] {
        // SAFETY: `self` proves AVX-512 F.
        let [even, odd] = unsafe { [mul_signed(a, b), mul_signed(if SPLAT { a } else { self.odd(a) }, self.odd(b))] };
        [self.add64(sums[0], even), self.add64(sums[1], odd)]
    }

    #[inline(always)]
    unsafe fn put(self, slot: &mut V, v: V, stream: bool) {
        if stream {
            // SAFETY: `self` proves AVX-512 F, a reference is aligned, and the caller fences.
            unsafe { _mm512_stream_si512(slot, v) }
        } else {
            *slot = v;
        }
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
}

impl Fma for Avx512 {
    intrinsics! {
        fn fadd(a: V, b: V) -> V = cast(_mm512_add_pd(cast(a), cast(b)));
        fn fsub(a: V, b: V) -> V = cast(_mm512_sub_pd(cast(a), cast(b)));
        fn fmul(a: V, b: V) -> V = cast(_mm512_mul_pd(cast(a), cast(b)));
        fn fmadd(c: V, a: V, b: V) -> V = cast(_mm512_fmadd_pd(cast(a), cast(b), cast(c)));
        fn fnmadd(c: V, a: V, b: V) -> V = cast(_mm512_fnmadd_pd(cast(a), cast(b), cast(c)));
    }
}

impl Ifma for Avx512<false, true> {
    intrinsics! {
        fn low52(c: V, a: V, b: V) -> V = _mm512_madd52lo_epu64(c, a, b);
        fn high52(c: V, a: V, b: V) -> V = _mm512_madd52hi_epu64(c, a, b);
        fn shl64(a: V, bits: u32) -> V = _mm512_sllv_epi64(a, _mm512_set1_epi64(bits.into()));
        fn sub_mod64(a: V, b: V, p: V) -> V = {
            let difference = _mm512_sub_epi64(a, b);
            _mm512_mask_add_epi64(difference, _mm512_cmplt_epu64_mask(a, b), difference, p)
        };
    }
}
