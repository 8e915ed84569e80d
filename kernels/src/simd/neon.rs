//! NEON on AArch64.

use std::arch::aarch64::*;

use bytemuck::{cast, pod_read_unaligned};

use super::{Entry, Fma, Lane, Simd};

type V = uint32x4_t;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Neon(());

/// LLVM sees the intrinsic of truncated operands as a 64-bit product, which it can only do lane by lane.
#[inline]
#[target_feature(enable = "neon")]
fn widening_product(a: uint32x2_t, b: uint32x2_t) -> V {
    let product;
    // SAFETY: the target feature provides the instruction, which touches only its registers.
    unsafe {
        std::arch::asm!(
            "umull {0:v}.2d, {1:v}.2s, {2:v}.2s",
            lateout(vreg) product, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    product
}

/// Adds the signed widening products to 64-bit sums. It is assembly for the reason that [`widening_product`] is.
#[inline]
#[target_feature(enable = "neon")]
fn signed_accumulation(mut sums: V, a: uint32x2_t, b: uint32x2_t) -> V {
    // SAFETY: the target feature provides the instruction, which touches only its registers.
    unsafe {
        std::arch::asm!(
            "smlal {0:v}.2d, {1:v}.2s, {2:v}.2s",
            inlateout(vreg) sums, in(vreg) a, in(vreg) b,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    sums
}

impl Neon {
    pub fn detect() -> Option<Self> {
        (cfg!(target_endian = "little") && std::arch::is_aarch64_feature_detected!("neon")).then_some(Self(()))
    }

    intrinsics! {
        fn shift<L>(a: V, left: i8) -> V = by_lane!(L:
            cast(vshlq_u16(cast(a), vdupq_n_s16(left.into()))),
            vshlq_u32(a, vdupq_n_s32(left.into())),
            cast(vshlq_u64(cast(a), vdupq_n_s64(left.into())))
        );
    }
}

impl Simd for Neon {
    type V = V;
    const ROOMY: bool = true;

    #[inline(always)]
    fn run<E: Entry, R>(self, f: impl FnOnce() -> R) -> R {
        // SAFETY: `detect` found this feature.
        unsafe { E::neon(f) }
    }

    intrinsics! {
        fn and(a: V, b: V) -> V = vandq_u32(a, b);
        fn or(a: V, b: V) -> V = vorrq_u32(a, b);
        fn xor(a: V, b: V) -> V = veorq_u32(a, b);
        fn splat<L>(x: L) -> V =
            by_lane!(L: cast(vdupq_n_u16(x.into() as u16)), vdupq_n_u32(x.into() as u32), cast(vdupq_n_u64(x.into())));
        fn add<L>(a: V, b: V) -> V =
            by_lane!(L: cast(vaddq_u16(cast(a), cast(b))), vaddq_u32(a, b), cast(vaddq_u64(cast(a), cast(b))));
        fn sub<L>(a: V, b: V) -> V =
            by_lane!(L: cast(vsubq_u16(cast(a), cast(b))), vsubq_u32(a, b), cast(vsubq_u64(cast(a), cast(b))));
        fn reduce<L>(a: V, bound: V) -> V = {
            let less = Self(()).sub::<L>(a, bound);
            by_lane!(L: cast(vminq_u16(cast(a), cast(less))), vminq_u32(a, less),
                vbslq_u32(cast(vcltzq_s64(cast(less))), a, less))
        };
        fn mul_low<L>(a: V, b: V) -> V = by_lane!(L: cast(vmulq_u16(cast(a), cast(b))), vmulq_u32(a, b));
        fn mul_high<L>(a: V, b: V) -> V = by_lane!(L:
            {
                let low = vmull_u16(vget_low_u16(cast(a)), vget_low_u16(cast(b)));
                cast(vuzp2q_u16(cast(low), cast(vmull_high_u16(cast(a), cast(b)))))
            },
            vuzp2q_u32(cast(vmull_u32(vget_low_u32(a), vget_low_u32(b))), cast(vmull_high_u32(a, b)))
        );
        fn mul_halves(a: V, b: V) -> V = widening_product(vmovn_u64(cast(a)), vmovn_u64(cast(b)));
        fn mac_halves(sums: V, a: V, b: V) -> V = signed_accumulation(sums, vmovn_u64(cast(a)), vmovn_u64(cast(b)));
        fn swap_halves(a: V) -> V = vrev64q_u32(a);
        fn sub_mod(a: V, b: V, p: V) -> V =
            cast(vaddq_u64(vsubq_u64(cast(a), cast(b)), vandq_u64(vcltq_u64(cast(a), cast(b)), cast(p))));
        fn where_negative(sign: V, a: V) -> V = vandq_u32(cast(vcltzq_s64(cast(sign))), a);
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
            cast(vaddq_u16(cast(sums), vpaddq_u16(low, vmull_high_u8(cast(a), cast(b)))))
        };
        fn splat_pair(pair: &[u16; 2]) -> [V; 2] = {
            let both: uint16x4_t = cast(vdup_n_u32(cast(*pair)));
            cast([vdupq_lane_u16::<0>(both), vdupq_lane_u16::<1>(both)])
        };
        fn mac_pairs(sums: [V; 2], a: [V; 2], b: [V; 2]) -> [V; 2] = {
            let ([a0, a1], [b0, b1]): ([int16x8_t; 2], [int16x8_t; 2]) = (cast(a), cast(b));
            let low = vmlal_s16(cast(sums[0]), vget_low_s16(b0), vget_low_s16(a0));
            let high = vmlal_high_s16(cast(sums[1]), b0, a0);
            cast([vmlal_s16(low, vget_low_s16(b1), vget_low_s16(a1)), vmlal_high_s16(high, b1, a1)])
        };
        fn zip<L>(a: V, b: V) -> [V; 2] = by_lane!(L:
            cast([vzip1q_u16(cast(a), cast(b)), vzip2q_u16(cast(a), cast(b))]),
            [vzip1q_u32(a, b), vzip2q_u32(a, b)],
            cast([vzip1q_u64(cast(a), cast(b)), vzip2q_u64(cast(a), cast(b))])
        );
        fn unzip<L>(a: V, b: V) -> [V; 2] = by_lane!(L:
            cast([vuzp1q_u16(cast(a), cast(b)), vuzp2q_u16(cast(a), cast(b))]),
            [vuzp1q_u32(a, b), vuzp2q_u32(a, b)],
            cast([vuzp1q_u64(cast(a), cast(b)), vuzp2q_u64(cast(a), cast(b))])
        );
        fn repeat(bytes: &[u8]) -> V = match bytes.len() {
            2 => cast(vdupq_n_u16(pod_read_unaligned(bytes))),
            4 => vdupq_n_u32(pod_read_unaligned(bytes)),
            8 => cast(vdupq_n_u64(pod_read_unaligned(bytes))),
            _ => pod_read_unaligned(bytes),
        };
    }

    #[inline(always)]
    fn shl<L: Lane>(self, a: V, bits: u32) -> V {
        self.shift::<L>(a, bits as i8)
    }

    #[inline(always)]
    fn shr<L: Lane>(self, a: V, bits: u32) -> V {
        self.shift::<L>(a, -(bits as i8))
    }

    /// The widening multiply-add takes its operands as they are.
    #[inline(always)]
    fn weave(self, a: V, b: V) -> [V; 2] {
        [a, b]
    }

    #[inline(always)]
    fn unweave(self, sums: [V; 2]) -> [V; 2] {
        self.unzip::<u16>(sums[0], sums[1])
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
        fn to_doubles(a: V) -> [V; 2] =
            cast([vcvtq_f64_s64(vmovl_s32(vget_low_s32(cast(a)))), vcvtq_f64_s64(vmovl_high_s32(cast(a)))]);
        fn to_integers(a: [V; 2]) -> V = vuzp1q_u32(cast(vcvtq_s64_f64(cast(a[0]))), cast(vcvtq_s64_f64(cast(a[1]))));
    }
}
