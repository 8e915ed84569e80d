//! Gauss-Jordan elimination of a few rows: the base case of blocked elimination.
//!
//! It is fraction-free, so that the rows share one modular inversion at the end.

use bytemuck::{cast_slice, cast_slice_mut};

use crate::ring::{Dot, Operand, Ring};
use crate::scratch;
use crate::simd::Simd;

/// The most rows that [`crate::Kernel::eliminate`] takes.
pub const MAX_ELIMINATION_ROWS: usize = 32;

pub fn eliminate<D: Dot>(d: &D, rows: &mut [&mut [u64]], pivots: &mut [Option<usize>], determinant: Option<&mut u64>) {
    assert!(rows.len() <= MAX_ELIMINATION_ROWS && rows.len() == pivots.len());
    let width = rows.first().map_or(0, |row| row.len()).div_ceil(D::R::LANES);
    if width == 0 {
        return pivots.fill(None);
    }
    let words = width * <D::R as Ring>::S::WORDS;
    scratch::with([rows.len() * words, words], |[matrix, pivot_row]| {
        vectorized!(d.ring().simd(), {
            let (matrix, pivot_row) = (cast_slice_mut(matrix), cast_slice_mut(pivot_row));
            reduce(*d, rows, pivots, determinant, &mut matrix[..rows.len() * width], &mut pivot_row[..width]);
        })
    });
}

/// The lanes of a tight vector, in `[0, p)`.
#[inline(always)]
fn lanes_of<D: Dot>(d: D, x: Operand<D>) -> [u64; 16] {
    let mut words = [0; 16];
    d.ring().store(&mut words[..D::R::LANES], x);
    words
}

#[inline(always)]
fn reduce<D: Dot>(
    d: D,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
    determinant: Option<&mut u64>,
    matrix: &mut [Operand<D>],
    pivot_row: &mut [Operand<D>],
) {
    let (r, m, lanes, width) = (d.ring(), d.ring().modulus(), D::R::LANES, pivot_row.len());
    for (i, row) in rows.iter().enumerate() {
        for (x, words) in matrix[i * width..][..width].iter_mut().zip(row.chunks(lanes)) {
            *x = r.load(words);
        }
    }
    // Each step multiplies all other rows by its pivot over the radix.
    let mut stretch = 1;
    for k in 0..rows.len() {
        pivots[k] = None;
        for j in 0..width {
            let words = lanes_of(d, matrix[k * width + j]);
            if let Some(lane) = words[..lanes].iter().position(|&word| word != 0) {
                pivots[k] = Some(j * lanes + lane);
                if determinant.is_some() {
                    stretch = m.mul(stretch, words[lane]);
                }
                break;
            }
        }
        let Some(column) = pivots[k] else { continue };
        for j in 0..width {
            pivot_row[j] = d.left(r.sub(r.simd().zero(), matrix[k * width + j]));
        }
        let pivot = d.right(r.splat(cast_slice(&matrix[k * width..])[column]));
        for i in (0..k).chain(k + 1..rows.len()) {
            let row = &mut matrix[i * width..][..width];
            let factor = d.right(r.splat(cast_slice(row)[column]));
            for (x, y) in row.iter_mut().zip(&*pivot_row) {
                *x = d.finish(d.mac::<false>(d.mac::<false>(d.empty(), d.left(*x), pivot), *y, factor), 2);
            }
        }
    }

    // One inversion serves all pivots, through their running products.
    let (mut values, mut before, mut product) = ([1; MAX_ELIMINATION_ROWS], [1; MAX_ELIMINATION_ROWS], 1);
    for k in 0..rows.len() {
        if let Some(column) = pivots[k] {
            values[k] = lanes_of(d, matrix[k * width + column / lanes])[column % lanes];
            (before[k], product) = (product, m.mul(product, values[k]));
        }
    }
    if let Some(determinant) = determinant {
        let count = rows.len() as u64;
        let unstretch = m.pow(m.mul(m.pow(d.radix(), count), m.inv(stretch)), count - 1);
        *determinant = m.mul(*determinant, m.mul(product, unstretch));
    }
    let mut inverse = m.inv(product);
    for k in (0..rows.len()).rev() {
        let scale = r.factor(r.constant(m.mul(inverse, before[k])));
        inverse = m.mul(inverse, values[k]);
        for (words, x) in rows[k].chunks_mut(lanes).zip(&matrix[k * width..]) {
            r.store(words, r.mul(*x, scale));
        }
    }
}
