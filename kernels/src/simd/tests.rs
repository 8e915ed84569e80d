//! Each instruction set of this CPU against the vectors in plain Rust, operation by operation. That is
//! what lets the model stand in for AVX-512.

use bytemuck::{cast_slice, pod_read_unaligned};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use super::portable::Portable;
use super::{Fma, Lane, MAX_WORDS, Simd};
use crate::{Modulus, Width, by_width};

type Results = Vec<(&'static str, Vec<u8>)>;
type Input = [[u64; MAX_WORDS]; 3];

/// Random words, and words whose 16-bit parts are at the edges of their range.
fn inputs() -> impl Iterator<Item = Input> {
    let mut random = Random::seed_from_u64(1);
    (0..400).map(move |round| {
        let mut part = || {
            if round % 2 == 0 { random.random() } else { [0, 1, 0x7fff, 0x8000, 0xffff_u16][random.random_range(0..5)] }
        };
        [(); 3].map(|()| [(); MAX_WORDS].map(|()| bytemuck::cast([(); 4].map(|()| part()))))
    })
}

fn vectors<S: Simd>(input: &Input) -> [S::V; 3] {
    input.each_ref().map(|words| pod_read_unaligned(cast_slice(&words[..S::WORDS])))
}

macro_rules! results {
    ($($operation:expr;)*) => {
        vec![$((stringify!($operation), bytemuck::bytes_of(&$operation).to_vec())),*]
    };
}

fn by_lanes<S: Simd, L: Lane>(s: S, [a, b, _]: [S::V; 3], word: u64) -> Results {
    let bound = s.or(s.shr::<L>(b, 1), s.splat(L::of(1 << (L::BITS - 2))));
    let mut results = results! {
        s.splat(L::of(word));
        s.add::<L>(a, b);
        s.sub::<L>(a, b);
        s.shl::<L>(a, (word % 70) as u32);
        s.shr::<L>(a, (word % 70) as u32);
        s.reduce::<L>(s.shr::<L>(a, 1), bound);
        s.reduce::<L>(s.add::<L>(bound, s.shr::<L>(a, 2)), bound);
        s.zip::<L>(a, b);
        s.unzip::<L>(a, b);
    };
    if L::BITS < 64 {
        results.extend(results! { s.mul_low::<L>(a, b); s.mul_high::<L>(a, b); });
    }
    results
}

/// Operations with an order of their own appear together with those that undo it.
fn common<S: Fma>(s: S, input: &Input) -> Results {
    let (all @ [a, b, c], word) = (vectors::<S>(input), input[2][0]);
    let ([x, y], [z, _], bytes) = (s.to_doubles(a), s.to_doubles(b), s.splat(0x7f7f_u16));
    let odd = (word as u32 >> 1) | 3;
    let (p, count) = (s.splat(odd), word as usize % (S::WORDS + 2));
    let inverse = s.splat(Modulus::new(odd.into()).word_inverse() as u32);
    let pairs = s.mac_pairs([s.splat(word as u32); 2], s.weave(a, b), s.weave(b, c));
    let mut stored = [7; MAX_WORDS + 2];
    s.store(&mut stored[..count], a);
    let mut results = results! {
        [s.and(a, b), s.or(a, b), s.xor(a, b)];
        s.mul_halves(a, b);
        s.mac_halves(c, a, b);
        s.sum_of_products([a, b], [c, a]);
        s.swap_halves(a);
        s.sub_mod(a, b, c);
        s.where_negative(a, b);
        s.redc_wide(s.mac_wide::<false>([s.splat(word); 2], a, b), p, inverse);
        s.redc_wide(s.mac_wide::<true>([s.zero(); 2], p, b), p, inverse);
        s.fold_wide(a, p);
        s.dot16(a, b, c);
        s.dot8(a, s.and(b, bytes), s.and(c, bytes));
        s.unweave(s.mac_pairs(pairs, s.splat_pair(&[word as u16, (word >> 16) as u16]), s.weave(a, c)));
        s.transpose([a, b, c, x, y, z, p, bytes]);
        s.load(&input.as_flattened()[..count]);
        stored;
        s.repeat(&cast_slice(&input[0])[..2 << (word % u64::from(S::WORDS.ilog2() + 3))]);
        [x, y, s.to_integers([y, z])];
        [s.fadd(x, y), s.fsub(x, y), s.fmul(x, y), s.fmadd(s.fmul(x, z), x, y), s.fnmadd(s.fmul(x, y), x, y)];
    };
    results.extend(
        [by_lanes::<S, u16>(s, all, word), by_lanes::<S, u32>(s, all, word), by_lanes::<S, u64>(s, all, word)].concat(),
    );
    for width in [Width::ONE, Width::TWO, Width::FOUR, Width::EIGHT] {
        by_width!(width, C => {
            let (cells, mut stored) = (&cast_slice::<u64, C>(input.as_flattened())[1..], [0x0707_0707_0707_0707_u64; MAX_WORDS + 2]);
            s.store_cells(&mut bytemuck::cast_slice_mut::<u64, C>(&mut stored)[1..][..count], s.load_cells(cells));
            results.extend(results! { s.load_cells(&cells[..count]); stored; });
        });
    }
    results
}

fn compare(native: impl Fn(&Input) -> Results, model: impl Fn(&Input) -> Results) {
    for input in inputs() {
        for (native, model) in native(&input).into_iter().zip(model(&input)) {
            assert_eq!(native, model, "{input:x?}");
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[test]
fn the_intrinsics_of_this_cpu_match_the_model() {
    use super::{Avx2, Avx512, Ifma, Vnni};
    fn ifma<S: Ifma>(s: S, input: &Input) -> Results {
        let [a, b, c] = vectors::<S>(input);
        results! { s.low52(a, b, c); s.high52(a, b, c); }
    }
    fn vnni<S: Vnni>(s: S, input: &Input) -> Results {
        let ([a, b, c], bytes) = (vectors::<S>(input), s.splat(0x7f7f_u16));
        results! { s.dot16(a, b, c); s.dot_quads(a, s.and(b, bytes), s.and(c, bytes)); }
    }
    if let Some(s) = Avx2::detect() {
        compare(|input| common(s, input), |input| common(Portable::<4>, input));
    }
    if let Some(s) = Avx512::<false, false>::detect() {
        compare(|input| common(s, input), |input| common(Portable::<8>, input));
    }
    if let Some(s) = Avx512::<true, false>::detect() {
        compare(|input| vnni(s, input), |input| vnni(Portable::<8>, input));
    }
    if let Some(s) = Avx512::<false, true>::detect() {
        compare(|input| ifma(s, input), |input| ifma(Portable::<8>, input));
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn the_intrinsics_of_this_cpu_match_the_model() {
    if let Some(s) = super::Neon::detect() {
        compare(|input| common(s, input), |input| common(Portable::<2>, input));
    }
}
