//! Row operations on a matrix that stays in the lanes of a ring, as tight values.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{Factor, Ring, Vector};
use crate::simd::Simd;

/// The most sources that [`subtract_multiples`] takes in one pass over a target.
const SOURCES: usize = 4;

/// Converts words below p to the vectors that fill `out`, padding with zeros.
pub fn to_lanes<R: Ring>(r: &R, words: &[u64], out: &mut [u64]) {
    vectorized!(r.simd(), {
        for (index, slot) in cast_slice_mut(out).iter_mut().enumerate() {
            *slot = r.load_nth(words, index);
        }
    })
}

/// Converts vectors to as many words below p as they have lanes.
pub fn to_words<R: Ring>(r: &R, vectors: &[u64], out: &mut [u64]) {
    vectorized!(r.simd(), {
        for (words, x) in out.chunks_exact_mut(R::LANES).zip(cast_slice(vectors)) {
            r.store(words, *x);
        }
    })
}

/// Writes some lanes of each row as a column of `out`, whose rows are `stride` words apart. The lanes are
/// counted from `first`, and increase.
pub fn read_columns<R: Ring>(r: &R, rows: &[&[u64]], first: usize, lanes: &[usize], out: &mut [u64], stride: usize) {
    vectorized!(r.simd(), {
        for (column, row) in rows.iter().enumerate() {
            let (row, mut current, mut integers) = (cast_slice::<u64, Vector<R>>(row), usize::MAX, [r.simd().zero()]);
            for (index, lane) in lanes.iter().map(|lane| first + lane).enumerate() {
                if lane / R::LANES != current {
                    (current, integers) = (lane / R::LANES, [r.canonical(row[lane / R::LANES])]);
                }
                out[index * stride + column] = cast_slice::<_, R::Lane>(&integers)[lane % R::LANES].into();
            }
        }
    })
}

/// Subtracts factors·sources from the targets, where the factors are words below p. Each term is one product with a
/// constant, which for a few sources is faster than a matrix product.
pub fn subtract_multiples<R: Ring>(r: &R, factors: &[&[u64]], sources: &[&[u64]], targets: &mut [&mut [u64]]) {
    #[inline(always)]
    fn pass<R: Ring, const N: usize>(r: R, factors: &[u64], sources: &[&[u64]], target: &mut [Vector<R>]) {
        let mut terms: [(Factor<R>, &[Vector<R>]); N] = [([r.simd().zero(); 2], &[]); N];
        for i in 0..N {
            terms[i] = (r.factor(r.constant(r.modulus().neg(factors[i]))), &cast_slice(sources[i])[..target.len()]);
        }
        for index in 0..target.len() {
            let mut sum = target[index];
            for (factor, source) in terms {
                sum = r.add_tight(sum, r.mul(source[index], factor));
            }
            target[index] = sum;
        }
    }
    vectorized!(r.simd(), {
        for (factors, target) in factors.iter().zip(targets) {
            for (factors, sources) in factors.chunks(SOURCES).zip(sources.chunks(SOURCES)) {
                let (r, target) = (*r, cast_slice_mut(target));
                match sources.len() {
                    1 => pass::<R, 1>(r, factors, sources, target),
                    2 => pass::<R, 2>(r, factors, sources, target),
                    3 => pass::<R, 3>(r, factors, sources, target),
                    _ => pass::<R, SOURCES>(r, factors, sources, target),
                }
            }
        }
    })
}
