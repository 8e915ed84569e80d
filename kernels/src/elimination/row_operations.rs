//! Row operations on a matrix that stays in the lanes of a ring, as tight values.

use std::cell::Cell;
use std::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{MAX_PRODUCTS, Ring, Vector};
use crate::simd::{Lane, Simd};

/// Some rows of a table of vectors.
#[derive(Clone, Copy)]
pub struct ChosenRows<'a> {
    /// All rows.
    pub table: &'a [u64],
    /// The words between rows.
    pub stride: usize,
    /// The indices of the chosen ones.
    pub rows: &'a [usize],
}

/// Subtracts multiples of some rows of a table of vectors from others.
pub struct RowSubtraction<'a> {
    /// All rows.
    pub table: &'a mut [u64],
    /// The words between rows.
    pub stride: usize,
    /// The words of each row that take part. The ranges are of whole vectors, and do not overlap.
    pub parts: [Range<usize>; 2],
    /// The indices of the rows that are subtracted.
    pub sources: &'a [usize],
    /// The indices of the rows that change.
    pub targets: &'a [usize],
    /// For each target, a word below p for each source.
    pub factors: &'a [u64],
}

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
pub fn read_columns<R: Ring>(r: &R, from: ChosenRows, first: usize, lanes: &[usize], out: &mut [u64], stride: usize) {
    vectorized!(r.simd(), {
        let (table, row_vectors) = (cast_slice::<u64, Vector<R>>(from.table), from.stride / R::S::WORDS);
        let (mut lanes, mut out) = (lanes, out);
        // Each pass reads the lanes that one vector holds.
        while let Some(vector) = lanes.first().map(|lane| (first + lane) / R::LANES) {
            let count = lanes.iter().take_while(|&lane| (first + lane) / R::LANES == vector).count();
            for (column, &row) in from.rows.iter().enumerate() {
                let integers = [r.canonical(table[row * row_vectors + vector])];
                for (index, lane) in lanes[..count].iter().enumerate() {
                    out[index * stride + column] =
                        cast_slice::<_, R::Lane>(&integers)[(first + lane) % R::LANES].into();
                }
            }
            (lanes, out) = (&lanes[count..], out.get_mut(count * stride..).unwrap_or(&mut []));
        }
    })
}

/// Takes a few sources at a time through each target. For few sources, that is faster than a matrix product.
pub fn subtract_multiples<R: Ring>(r: &R, job: RowSubtraction) {
    let table = Cell::from_mut(cast_slice_mut::<u64, Vector<R>>(job.table)).as_slice_of_cells();
    let (stride, parts) =
        (job.stride / R::S::WORDS, job.parts.map(|part| part.start / R::S::WORDS..part.end / R::S::WORDS));
    for first in (0..job.sources.len()).step_by(MAX_PRODUCTS) {
        let (sources, factors) = (&job.sources[first..], &job.factors[first..]);
        let pass =
            Pass { table, stride, parts: &parts, sources, targets: job.targets, factors, terms: job.sources.len() };
        match sources.len() {
            1 => pass.run::<1>(r),
            2 => pass.run::<2>(r),
            3 => pass.run::<3>(r),
            _ => pass.run::<MAX_PRODUCTS>(r),
        }
    }
}

/// The part of a [`RowSubtraction`] from some source on, counted in vectors.
struct Pass<'a, R: Ring> {
    table: &'a [Cell<Vector<R>>],
    stride: usize,
    parts: &'a [Range<usize>; 2],
    sources: &'a [usize],
    targets: &'a [usize],
    factors: &'a [u64],
    /// The factors between two targets.
    terms: usize,
}

impl<R: Ring> Pass<'_, R> {
    /// Subtracts the first `N` sources.
    fn run<const N: usize>(&self, r: &R) {
        vectorized!(r.simd(), {
            let (r, end) = (*r, self.parts[0].end.max(self.parts[1].end));
            let mut sources = [self.table; N];
            for i in 0..N {
                sources[i] = &self.table[self.sources[i] * self.stride..][..end];
            }
            for (place, &row) in self.targets.iter().enumerate() {
                let (target, factors) =
                    (&self.table[row * self.stride..][..end], &self.factors[place * self.terms..][..N]);
                let mut products = [(r.simd().zero(), [R::Lane::of(0); 2]); N];
                for i in 0..N {
                    products[i].1 = r.coefficient::<N>(r.modulus().neg(factors[i]));
                }
                for part in self.parts {
                    for index in part.start..part.end.min(end) {
                        for i in 0..N {
                            products[i].0 = sources[i][index].get();
                        }
                        target[index].set(r.add_products(target[index].get(), products));
                    }
                }
            }
        })
    }
}
