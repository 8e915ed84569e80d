//! Gauss-Jordan elimination of a few rows: the base case of blocked elimination.
//!
//! It takes a few rows at a time. Among them it is fraction-free, so that they share one modular inversion. They then clear
//! their columns in each other row together, and share its reductions.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{MAX_PRODUCTS, Ring, Vector};
use crate::simd::{Lane, Simd};
use crate::storage::scratch;

/// The most rows that [`crate::Kernel::eliminate`] takes.
pub const MAX_ELIMINATION_ROWS: usize = 32;
/// The rows that are taken together.
const GROUP: usize = MAX_PRODUCTS;

/// Rows of tight values, each of `width` vectors. Those before `first` are zero in all of them.
struct Group<'a, R: Ring> {
    vectors: &'a mut [Vector<R>],
    width: usize,
    first: usize,
    pivots: &'a mut [Option<usize>],
}

pub fn eliminate<R: Ring>(r: &R, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
    assert!(rows.len() <= MAX_ELIMINATION_ROWS && rows.len() == pivots.len());
    let width = rows.first().map_or(0, |row| row.len()).div_ceil(R::LANES);
    if width == 0 {
        return pivots.fill(None);
    }
    scratch::with([rows.len() * width * R::S::WORDS], |[matrix]| {
        vectorized!(r.simd(), {
            let (r, matrix) = (*r, &mut cast_slice_mut(matrix)[..rows.len() * width]);
            for (i, row) in rows.iter().enumerate() {
                for (x, words) in matrix[i * width..][..width].iter_mut().zip(row.chunks(R::LANES)) {
                    *x = if words.len() == R::LANES { r.load(&words[..R::LANES]) } else { r.load(words) };
                }
            }
            let (m, mut numerator, mut denominator) = (r.modulus(), 1, 1);
            for (index, pivots) in pivots.chunks_mut(GROUP).enumerate() {
                let (above, rest) = matrix.split_at_mut(index * GROUP * width);
                let (vectors, below) = rest.split_at_mut(pivots.len() * width);
                let mut group = Group::<R> { vectors, width, first: width, pivots };
                let stretch = group.clear_own_columns(r);
                if group.first == width {
                    continue;
                }
                let diagonal = group.normalize(r);
                if determinant.is_some() {
                    numerator = m.mul(numerator, diagonal);
                    denominator = m.mul(denominator, m.pow(stretch, group.pivots.len() as u64 - 1));
                }
                for row in above.chunks_exact_mut(width).chain(below.chunks_exact_mut(width)) {
                    group.clear_columns_in(r, row);
                }
            }
            if let Some(determinant) = determinant {
                *determinant = m.mul(*determinant, m.mul(numerator, m.inv(denominator)));
            }
            for (row, vectors) in rows.iter_mut().zip(matrix.chunks_exact(width)) {
                for (words, x) in row.chunks_mut(R::LANES).zip(vectors) {
                    if words.len() == R::LANES { r.store(&mut words[..R::LANES], *x) } else { r.store(words, *x) }
                }
            }
        })
    });
}

/// A tight entry of a row, in `[0, p)`.
#[inline(always)]
fn entry<R: Ring>(r: R, row: &[Vector<R>], column: usize) -> u64 {
    let integers = [r.canonical(row[column / R::LANES])];
    cast_slice::<_, R::Lane>(&integers)[column % R::LANES].into()
}

#[inline(always)]
fn first_nonzero<R: Ring>(r: R, row: &[Vector<R>]) -> Option<usize> {
    for (index, x) in row.iter().enumerate() {
        let integers = [r.canonical(*x)];
        if cast_slice::<_, u64>(&integers).iter().any(|&word| word != 0) {
            let lane = cast_slice::<_, R::Lane>(&integers).iter().position(|&lane| lane.into() != 0)?;
            return Some(index * R::LANES + lane);
        }
    }
    None
}

impl<R: Ring> Group<'_, R> {
    /// Finds each row's pivot, and clears its column in the other rows. That multiplies those by the pivot; the result is the
    /// product of the pivots. It lowers `first` to the first vector with a pivot.
    #[inline(always)]
    fn clear_own_columns(&mut self, r: R) -> u64 {
        let (m, count, width) = (r.modulus(), self.pivots.len(), self.width);
        let mut stretch = 1;
        for k in 0..count {
            let (above, rest) = self.vectors.split_at_mut(k * width);
            let (pivot_row, below) = rest.split_at_mut(width);
            self.pivots[k] = first_nonzero(r, pivot_row);
            let Some(column) = self.pivots[k] else { continue };
            self.first = self.first.min(column / R::LANES);
            let value = entry(r, pivot_row, column);
            let pivot = r.factor(r.constant(value));
            stretch = m.mul(stretch, value);
            for i in 0..count - 1 {
                // A later row may start further left, and is scaled as a whole.
                let (row, first) = if i < k {
                    (&mut above[i * width..][..width], self.first)
                } else {
                    (&mut below[(i - k) * width..][..width], 0)
                };
                let factor = r.factor(r.constant(entry(r, row, column)));
                for (x, y) in row[first..].iter_mut().zip(&pivot_row[first..]) {
                    *x = r.sub_tight(r.mul(*x, pivot), r.mul(*y, factor));
                }
            }
        }
        stretch
    }

    /// Makes the pivots 1, and returns what their product was. One inversion serves all, through their running products.
    #[inline(always)]
    fn normalize(&mut self, r: R) -> u64 {
        let (m, width) = (r.modulus(), self.width);
        let (mut values, mut before, mut product) = ([1; GROUP], [1; GROUP], 1);
        for (k, pivot) in self.pivots.iter().enumerate() {
            if let Some(column) = *pivot {
                values[k] = entry(r, &self.vectors[k * width..], column);
                (before[k], product) = (product, m.mul(product, values[k]));
            }
        }
        let mut inverse = m.inv(product);
        for k in (0..self.pivots.len()).rev() {
            let scale = r.factor(r.constant(m.mul(inverse, before[k])));
            inverse = m.mul(inverse, values[k]);
            for x in &mut self.vectors[k * width..][self.first..width] {
                *x = r.mul(*x, scale);
            }
        }
        product
    }

    /// Makes another row zero in the columns of the pivots, which are 1. A place without a pivot takes the factor 0.
    #[inline(always)]
    fn clear_columns_in(&self, r: R, row: &mut [Vector<R>]) {
        let (mut products, mut sources) = ([(r.simd().zero(), [R::Lane::of(0); 2]); GROUP], [&*self.vectors; GROUP]);
        for k in 0..GROUP {
            let (mut factor, mut source) = (0, 0);
            if let Some(&Some(column)) = self.pivots.get(k) {
                (factor, source) = (r.modulus().neg(entry(r, row, column)), k);
            }
            (products[k].1, sources[k]) =
                (r.coefficient::<GROUP>(factor), &self.vectors[source * self.width..][..row.len()]);
        }
        for index in self.first..row.len() {
            for k in 0..GROUP {
                products[k].0 = sources[k][index];
            }
            row[index] = r.add_products(row[index], products);
        }
    }
}
