//! The portable back end: a "vector" is one word.

use super::Simd;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Scalar;

#[inline(always)]
fn halves(a: u64) -> [u32; 2] {
    [a as u32, (a >> 32) as u32]
}

#[inline(always)]
fn join(low: u32, high: u32) -> u64 {
    u64::from(low) | u64::from(high) << 32
}

#[inline(always)]
fn each(a: u64, b: u64, f: impl Fn(u32, u32) -> u32) -> u64 {
    let (a, b) = (halves(a), halves(b));
    join(f(a[0], b[0]), f(a[1], b[1]))
}

#[inline(always)]
fn signed_product(a: u32, b: u32) -> u64 {
    (i64::from(a as i32) * i64::from(b as i32)) as u64
}

/// Implements methods by plain expressions.
macro_rules! plain {
    ($(fn $name:ident($($arg:ident: $type:ty),*) -> $out:ty = $body:expr;)*) => {$(
        #[inline(always)]
        fn $name(self, $($arg: $type),*) -> $out {
            $body
        }
    )*};
}

impl Simd for Scalar {
    type V = u64;
    const ROOMY: bool = false;

    #[inline(never)]
    fn run<R>(self, f: impl FnOnce() -> R) -> R {
        f()
    }

    plain! {
        fn splat32(x: u32) -> u64 = join(x, x);
        fn splat64(x: u64) -> u64 = x;
        fn and(a: u64, b: u64) -> u64 = a & b;
        fn or(a: u64, b: u64) -> u64 = a | b;
        fn add32(a: u64, b: u64) -> u64 = each(a, b, u32::wrapping_add);
        fn sub32(a: u64, b: u64) -> u64 = each(a, b, u32::wrapping_sub);
        fn min32(a: u64, b: u64) -> u64 = each(a, b, u32::min);
        fn mul_low32(a: u64, b: u64) -> u64 = each(a, b, u32::wrapping_mul);
        fn mul_high32(a: u64, b: u64) -> u64 = each(a, b, |a, b| halves(u64::from(a) * u64::from(b))[1]);
        fn shl32(a: u64, bits: u32) -> u64 = each(a, a, |a, _| a << bits);
        fn add64(a: u64, b: u64) -> u64 = a.wrapping_add(b);
        fn sub64(a: u64, b: u64) -> u64 = a.wrapping_sub(b);
        fn shr64(a: u64, bits: u32) -> u64 = a >> bits;
        fn reduce64(a: u64, bound: u64) -> u64 = a.min(a.wrapping_sub(bound));
        fn fold_wide(sums: u64, c: u64) -> u64 =
            signed_product(halves(sums)[1], c as u32).wrapping_add(sums & 0xffff_ffff);
        fn redc_wide(sums: [u64; 2], p: u64, inverse: u64) -> u64 = {
            let m = |sum: u64| (sum as u32).wrapping_mul(inverse as u32);
            let redc = |sum: u64| halves(sum.wrapping_sub(signed_product(m(sum), p as u32)))[1];
            join(redc(sums[0]), redc(sums[1]))
        };
        fn dot16(sums: u64, a: u64, b: u64) -> u64 = {
            let product = |a: u32, b: u32| (i32::from(a as i16) * i32::from(b as i16)) as u32;
            each(sums, each(a, b, |a, b| product(a, b).wrapping_add(product(a >> 16, b >> 16))), u32::wrapping_add)
        };
        fn dot8(sums: u64, a: u64, b: u64) -> u64 = {
            // With b reversed, the sum of two products lands in the middle 16 bits of one product.
            let pair = |a: u32, b: u32| (a & 0x00ff_00ff).wrapping_mul((b & 0x00ff_00ff).rotate_left(16)) >> 16;
            each(sums, each(a, b, |a, b| pair(a, b) + pair(a >> 8, b >> 8)), u32::wrapping_add)
        };
        fn zip32(a: u64, b: u64) -> [u64; 2] = [join(a as u32, b as u32), join(halves(a)[1], halves(b)[1])];
        fn unzip32(a: u64, b: u64) -> [u64; 2] = Self.zip32(a, b);
        fn zip64(a: u64, b: u64) -> [u64; 2] = [a, b];
        fn unzip64(a: u64, b: u64) -> [u64; 2] = [a, b];
        fn load(words: &[u64]) -> u64 = words.first().copied().unwrap_or(0);
        fn repeat(bytes: &[u8]) -> u64 = bytemuck::pod_read_unaligned(bytes);
    }

    #[inline(always)]
    fn mac_wide<const SPLAT: bool>(self, sums: [u64; 2], a: u64, b: u64) -> [u64; 2] {
        let (a, b) = (halves(a), halves(b));
        [sums[0].wrapping_add(signed_product(a[0], b[0])), sums[1].wrapping_add(signed_product(a[1], b[1]))]
    }

    #[inline(always)]
    fn store(self, words: &mut [u64], v: u64) {
        if let Some(first) = words.first_mut() {
            *first = v;
        }
    }
}
