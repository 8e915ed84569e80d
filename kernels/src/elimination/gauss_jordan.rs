//! Gauss-Jordan elimination of a few rows: the base case of blocked elimination.
//!
//! It is fraction-free, so that the rows share one modular inversion at the end.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{Ring, Vector};
use crate::simd::Simd;
use crate::storage::scratch;

/// The most rows that [`crate::Kernel::eliminate`] takes.
pub const MAX_ELIMINATION_ROWS: usize = 32;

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
            let stretch = clear_columns(r, matrix, width, pivots);
            normalize(r, matrix, width, pivots, determinant.map(|determinant| (determinant, stretch)), rows);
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

/// Finds each row's pivot, and clears its column in the other rows. That multiplies those by the pivot;
/// the result is the product of the pivots.
#[inline(always)]
fn clear_columns<R: Ring>(r: R, matrix: &mut [Vector<R>], width: usize, pivots: &mut [Option<usize>]) -> u64 {
    let (m, count) = (r.modulus(), pivots.len());
    let mut stretch = 1;
    for k in 0..count {
        let (above, rest) = matrix.split_at_mut(k * width);
        let (pivot_row, below) = rest.split_at_mut(width);
        pivots[k] = first_nonzero(r, pivot_row);
        let Some(column) = pivots[k] else { continue };
        let value = entry(r, pivot_row, column);
        let pivot = r.factor(r.constant(value));
        stretch = m.mul(stretch, value);
        for i in 0..count - 1 {
            let row = if i < k { &mut above[i * width..][..width] } else { &mut below[(i - k) * width..][..width] };
            let factor = r.factor(r.constant(entry(r, row, column)));
            for (x, y) in row.iter_mut().zip(&*pivot_row) {
                *x = r.sub_tight(r.mul(*x, pivot), r.mul(*y, factor));
            }
        }
    }
    stretch
}

/// Writes the rows with their pivots made 1. One inversion serves all, through their running products.
#[inline(always)]
fn normalize<R: Ring>(
    r: R,
    matrix: &[Vector<R>],
    width: usize,
    pivots: &[Option<usize>],
    determinant: Option<(&mut u64, u64)>,
    rows: &mut [&mut [u64]],
) {
    let m = r.modulus();
    let (mut values, mut before, mut product) = ([1; MAX_ELIMINATION_ROWS], [1; MAX_ELIMINATION_ROWS], 1);
    for (k, pivot) in pivots.iter().enumerate() {
        if let Some(column) = *pivot {
            values[k] = entry(r, &matrix[k * width..], column);
            (before[k], product) = (product, m.mul(product, values[k]));
        }
    }
    if let Some((determinant, stretch)) = determinant {
        *determinant = m.mul(*determinant, m.mul(product, m.pow(m.inv(stretch), rows.len() as u64 - 1)));
    }
    let mut inverse = m.inv(product);
    for k in (0..rows.len()).rev() {
        let scale = r.factor(r.constant(m.mul(inverse, before[k])));
        inverse = m.mul(inverse, values[k]);
        for (words, x) in rows[k].chunks_mut(R::LANES).zip(&matrix[k * width..]) {
            let x = r.mul(*x, scale);
            if words.len() == R::LANES { r.store(&mut words[..R::LANES], x) } else { r.store(words, x) }
        }
    }
}
