//! Vectors in plain Rust. With one word they are the scalar back end. With more, they say what the
//! intrinsics must do, and let tests run the code for AVX-512 on any x86 CPU.

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::{Entry, Fma, Lane, Simd};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Portable<const WORDS: usize>;

pub type Scalar = Portable<1>;
/// AVX-512 with IFMA and VNNI.
#[cfg(all(target_arch = "x86_64", feature = "model"))]
pub type Model = Portable<8>;

/// The vector whose lane i is `lane(i)`.
#[inline(always)]
fn from_fn<L: Lane, const N: usize>(lane: impl Fn(usize) -> u64) -> [u64; N] {
    let mut vector = [0; N];
    for (i, slot) in cast_slice_mut::<u64, L>(&mut vector).iter_mut().enumerate() {
        *slot = L::of(lane(i));
    }
    vector
}

#[inline(always)]
fn lane<L: Pod>(vector: &[u64], i: usize) -> L {
    cast_slice(vector)[i]
}

#[inline(always)]
fn each<L: Lane, const N: usize>(a: [u64; N], b: [u64; N], f: impl Fn(u64, u64) -> u64) -> [u64; N] {
    from_fn::<L, N>(|i| f(lane::<L>(&a, i).into(), lane::<L>(&b, i).into()))
}

#[inline(always)]
fn doubles<const N: usize>(c: [u64; N], a: [u64; N], b: [u64; N], f: impl Fn(f64, f64, f64) -> f64) -> [u64; N] {
    from_fn::<u64, N>(|i| f(lane(&c, i), lane(&a, i), lane(&b, i)).to_bits())
}

/// Adds to each lane of `sums` the products of the signed parts `P` of the same lane of `a` and `b`.
#[inline(always)]
fn dot<L: Lane, P: Pod + Into<i64>, const N: usize>(sums: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] {
    let parts = size_of::<L>() / size_of::<P>();
    let product = |part| (lane::<P>(&a, part).into() * lane::<P>(&b, part).into()) as u64;
    from_fn::<L, N>(|i| (i * parts..(i + 1) * parts).map(product).fold(lane::<L>(&sums, i).into(), u64::wrapping_add))
}

/// The product of the low halves, as signed integers.
#[inline(always)]
fn signed_product(a: u64, b: u64) -> u64 {
    (i64::from(a as i32) * i64::from(b as i32)) as u64
}

/// Implements methods by plain expressions. Only the scalar back end inlines them: for wider vectors,
/// that would take minutes to compile. Inlining is a hint, so that each loop over lanes is unrolled once and not at
/// each use.
macro_rules! plain {
    ($(fn $name:ident $(<$lane:ident>)? ($($arg:ident: $type:ty),*) -> $out:ty = $body:expr;)*) => {$(
        #[inline]
        fn $name $(<$lane: Lane>)? (self, $($arg: $type),*) -> $out {
            if const { N == 1 } { $body } else { outlined(|| $body) }
        }
    )*};
}

#[inline(never)]
fn outlined<R>(f: impl FnOnce() -> R) -> R {
    f()
}

impl<const N: usize> Simd for Portable<N> {
    type V = [u64; N];
    const ROOMY: bool = N > 1;

    #[inline(always)]
    fn run<E: Entry, R>(self, f: impl FnOnce() -> R) -> R {
        E::portable(f)
    }

    plain! {
        fn and(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<u64, N>(a, b, |a, b| a & b);
        fn or(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<u64, N>(a, b, |a, b| a | b);
        fn xor(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<u64, N>(a, b, |a, b| a ^ b);
        fn splat<L>(x: L) -> [u64; N] = from_fn::<L, N>(|_| x.into());
        fn add<L>(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<L, N>(a, b, u64::wrapping_add);
        fn sub<L>(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<L, N>(a, b, u64::wrapping_sub);
        fn shl<L>(a: [u64; N], bits: u32) -> [u64; N] = each::<L, N>(a, a, |a, _| a.unbounded_shl(bits));
        fn shr<L>(a: [u64; N], bits: u32) -> [u64; N] = each::<L, N>(a, a, |a, _| a.unbounded_shr(bits));
        fn reduce<L>(a: [u64; N], bound: [u64; N]) -> [u64; N] =
            each::<L, N>(a, bound, |a, bound| a.min(a.wrapping_sub(bound)));
        fn mul_low<L>(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<L, N>(a, b, u64::wrapping_mul);
        fn mul_high<L>(a: [u64; N], b: [u64; N]) -> [u64; N] = each::<L, N>(a, b, |a, b| (a * b).unbounded_shr(L::BITS));
        fn mul_halves(a: [u64; N], b: [u64; N]) -> [u64; N] =
            each::<u64, N>(a, b, |a, b| u64::from(a as u32) * u64::from(b as u32));
        fn mac_halves(sums: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] =
            from_fn::<u64, N>(|i| sums[i].wrapping_add(signed_product(a[i], b[i])));
        fn swap_halves(a: [u64; N]) -> [u64; N] = a.map(|a| a.rotate_left(32));
        fn sub_mod(a: [u64; N], b: [u64; N], p: [u64; N]) -> [u64; N] =
            from_fn::<u64, N>(|i| a[i].wrapping_sub(b[i]).wrapping_add(if a[i] < b[i] { p[i] } else { 0 }));
        fn where_negative(sign: [u64; N], a: [u64; N]) -> [u64; N] = each::<u64, N>(sign, a, |sign, a| (sign >> 63) * a);
        fn fold_wide(sums: [u64; N], c: [u64; N]) -> [u64; N] =
            each::<u64, N>(sums, c, |sum, c| signed_product(sum >> 32, c).wrapping_add(sum & 0xffff_ffff));
        fn redc_wide(sums: [[u64; N]; 2], p: [u64; N], inverse: [u64; N]) -> [u64; N] = from_fn::<u32, N>(|i| {
            let sum = sums[i % 2][i / 2];
            sum.wrapping_sub(signed_product(sum.wrapping_mul(inverse[i / 2]), p[i / 2])) >> 32
        });
        fn dot16(sums: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] = dot::<u32, i16, N>(sums, a, b);
        fn dot8(sums: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] = dot::<u16, i8, N>(sums, a, b);
        fn zip<L>(a: [u64; N], b: [u64; N]) -> [[u64; N]; 2] = [0, N * 8 / size_of::<L>()]
            .map(|first| from_fn::<L, N>(|i| lane::<L>(&[a, b][(first + i) % 2], (first + i) / 2).into()));
        fn unzip<L>(a: [u64; N], b: [u64; N]) -> [[u64; N]; 2] =
            [0, 1].map(|odd| from_fn::<L, N>(|i| lane::<L>([a, b].as_flattened(), 2 * i + odd).into()));
        fn load(words: &[u64]) -> [u64; N] = from_fn::<u64, N>(|i| words.get(i).copied().unwrap_or(0));
        fn store(words: &mut [u64], v: [u64; N]) -> () = words.iter_mut().zip(v).for_each(|(word, x)| *word = x);
        fn repeat(bytes: &[u8]) -> [u64; N] = from_fn::<u16, N>(|i| {
            bytemuck::pod_read_unaligned::<u16>(&bytes[2 * i % bytes.len()..][..2]).into()
        });
    }

    #[inline]
    fn mac_wide<const SPLAT: bool>(self, sums: [[u64; N]; 2], a: [u64; N], b: [u64; N]) -> [[u64; N]; 2] {
        let product = |i| signed_product(lane::<u32>(&a, i).into(), lane::<u32>(&b, i).into());
        let sums = || [0, 1].map(|odd| from_fn::<u64, N>(|i| sums[odd][i].wrapping_add(product(2 * i + odd))));
        if const { N == 1 } { sums() } else { outlined(sums) }
    }
}

impl<const N: usize> Fma for Portable<N> {
    plain! {
        fn fadd(a: [u64; N], b: [u64; N]) -> [u64; N] = doubles(a, a, b, |_, a, b| a + b);
        fn fsub(a: [u64; N], b: [u64; N]) -> [u64; N] = doubles(a, a, b, |_, a, b| a - b);
        fn fmul(a: [u64; N], b: [u64; N]) -> [u64; N] = doubles(a, a, b, |_, a, b| a * b);
        fn fmadd(c: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] = doubles(c, a, b, |c, a, b| a.mul_add(b, c));
        fn fnmadd(c: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] = doubles(c, a, b, |c, a, b| (-a).mul_add(b, c));
        fn to_doubles(a: [u64; N]) -> [[u64; N]; 2] =
            [0, N].map(|first| from_fn::<u64, N>(|i| f64::from(lane::<i32>(&a, first + i)).to_bits()));
        fn to_integers(a: [[u64; N]; 2]) -> [u64; N] = from_fn::<u32, N>(|i| lane::<f64>(a.as_flattened(), i) as i32 as u64);
    }
}

#[cfg(target_arch = "x86_64")]
fn product52(a: u64, b: u64) -> u128 {
    u128::from(a << 12 >> 12) * u128::from(b << 12 >> 12)
}

#[cfg(target_arch = "x86_64")]
impl<const N: usize> super::Ifma for Portable<N> {
    plain! {
        fn low52(c: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] =
            from_fn::<u64, N>(|i| c[i].wrapping_add((product52(a[i], b[i]) as u64) << 12 >> 12));
        fn high52(c: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] =
            from_fn::<u64, N>(|i| c[i].wrapping_add((product52(a[i], b[i]) >> 52) as u64));
    }
}

#[cfg(target_arch = "x86_64")]
impl<const N: usize> super::Vnni for Portable<N> {
    plain! {
        fn dot_quads(sums: [u64; N], a: [u64; N], b: [u64; N]) -> [u64; N] = dot::<u32, i8, N>(sums, a, b);
    }
}
