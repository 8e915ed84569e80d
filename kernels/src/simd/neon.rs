//! NEON on AArch64.

use std::arch::aarch64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::{Fma, Simd};

type V = uint32x4_t;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        (cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")).then_some(Self(()))
    }
}

impl Simd for Neon {
    type V = V;
    const ROOMY: bool = true;

    #[inline(always)]
    fn run<R>(self, f: impl FnOnce() -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "neon")]
        fn enabled<R>(f: impl FnOnce() -> R) -> R {
            f()
        }
        // SAFETY: `detect` found this feature.
        unsafe { enabled(f) }
    }

    intrinsics! {
        fn splat32(x: u32) -> V = vdupq_n_u32(x);
        fn splat64(x: u64) -> V = cast(vdupq_n_u64(x));
        fn and(a: V, b: V) -> V = vandq_u32(a, b);
        fn or(a: V, b: V) -> V = vorrq_u32(a, b);
        fn add32(a: V, b: V) -> V = vaddq_u32(a, b);
        fn sub32(a: V, b: V) -> V = vsubq_u32(a, b);
        fn min32(a: V, b: V) -> V = vminq_u32(a, b);
        fn mul_low32(a: V, b: V) -> V = vmulq_u32(a, b);
        fn mul_high32(a: V, b: V) -> V =
            vuzp2q_u32(cast(vmull_u32(vget_low_u32(a), vget_low_u32(b))), cast(vmull_high_u32(a, b)));
        fn shl32(a: V, bits: u32) -> V = vshlq_u32(a, vdupq_n_s32(bits as i32));
        fn add64(a: V, b: V) -> V = cast(vaddq_u64(cast(a), cast(b)));
        fn sub64(a: V, b: V) -> V = cast(vsubq_u64(cast(a), cast(b)));
        fn shr64(a: V, bits: u32) -> V = cast(vshlq_u64(cast(a), vdupq_n_s64(-i64::from(bits))));
        fn reduce64(a: V, bound: V) -> V =
            cast(vsubq_u64(cast(a), vandq_u64(vcgeq_u64(cast(a), cast(bound)), cast(bound))));
        fn fold_wide(sums: V, c: V) -> V = {
            let low = vandq_s64(cast(sums), vdupq_n_s64(0xffff_ffff));
            cast(vmlal_s32(low, vshrn_n_s64::<32>(cast(sums)), vget_low_s32(cast(c))))
        };
        fn redc_wide(sums: [V; 2], p: V, inverse: V) -> V = {
            let m: int32x4_t = cast(vmulq_u32(vuzp1q_u32(sums[0], sums[1]), inverse));
            let low = vmlsl_s32(cast(sums[0]), vget_low_s32(m), vget_low_s32(cast(p)));
            vuzp2q_u32(cast(low), cast(vmlsl_high_s32(cast(sums[1]), m, cast(p))))
        };
        fn dot16(sums: V, a: V, b: V) -> V = {
            let low = vmull_s16(vget_low_s16(cast(a)), vget_low_s16(cast(b)));
            vaddq_u32(sums, cast(vpaddq_s32(low, vmull_high_s16(cast(a), cast(b)))))
        };
        fn dot8(sums: V, a: V, b: V) -> V = {
            let low = vmull_u8(vget_low_u8(cast(a)), vget_low_u8(cast(b)));
            vpadalq_u16(sums, vpaddq_u16(low, vmull_high_u8(cast(a), cast(b))))
        };
        fn zip32(a: V, b: V) -> [V; 2] = [vzip1q_u32(a, b), vzip2q_u32(a, b)];
        fn unzip32(a: V, b: V) -> [V; 2] = [vuzp1q_u32(a, b), vuzp2q_u32(a, b)];
        fn zip64(a: V, b: V) -> [V; 2] = cast([vzip1q_u64(cast(a), cast(b)), vzip2q_u64(cast(a), cast(b))]);
        fn unzip64(a: V, b: V) -> [V; 2] = cast([vuzp1q_u64(cast(a), cast(b)), vuzp2q_u64(cast(a), cast(b))]);
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            8 => cast(vdupq_n_u64(pod_read_unaligned(bytes))),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [V; 2], a: V, b: V) -> [V; 2] {
        let (a, b) = (cast(a), cast(b));
        // SAFETY: `self` proves NEON, and these instructions touch no memory.
        cast(unsafe {
            [vmlal_s32(cast(sums[0]), vget_low_s32(a), vget_low_s32(b)), vmlal_high_s32(cast(sums[1]), a, b)]
        })
    }

    #[inline(always)]
    fn load(self, words: &[u64]) -> V {
        cast(words.first_chunk::<2>().copied().unwrap_or_else(|| [words.first().copied().unwrap_or(0), 0]))
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], v: V) {
        let v: [u64; 2] = cast(v);
        match words {
            [] => {}
            [a] => *a = v[0],
            _ => words[..2].copy_from_slice(&v),
        }
    }
}

impl Fma for Neon {
    intrinsics! {
        fn fadd(a: V, b: V) -> V = cast(vaddq_f64(cast(a), cast(b)));
        fn fsub(a: V, b: V) -> V = cast(vsubq_f64(cast(a), cast(b)));
        fn fmul(a: V, b: V) -> V = cast(vmulq_f64(cast(a), cast(b)));
        fn fmadd(c: V, a: V, b: V) -> V = cast(vfmaq_f64(cast(c), cast(a), cast(b)));
        fn fnmadd(c: V, a: V, b: V) -> V = cast(vfmsq_f64(cast(c), cast(a), cast(b)));
    }
}
