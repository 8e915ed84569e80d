//! Products without evaluation, for tiny sizes and for a factor of very low degree.

use crate::engine::Engine;
use crate::limits::scratch;
use crate::matrix::split_rows;
use crate::plan::{Window, cost};
use crate::{PolyMatrix, Result, matrix};

/// The coefficients whose products add up to one coefficient of f·g.
#[inline(always)]
pub(super) fn pairs<'a>(f: &'a [u64], g: &'a [u64], power: usize) -> impl Iterator<Item = (u64, u64)> + 'a {
    let g = &g[..g.len().min(power + 1)];
    let f = f.get(power + 1 - g.len()..).unwrap_or(&[]);
    f.iter().copied().zip(g.iter().rev().copied())
}

/// Each coefficient as one sum of products.
pub(super) fn schoolbook(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let (p, len) = (engine.modulus(), window.end - window.start);
    let mut out = scratch([a.rows(), b.cols(), len])?;
    for (index, entry) in out.chunks_exact_mut(len).enumerate() {
        let (i, j) = (index / b.cols(), index % b.cols());
        for (x, power) in entry.iter_mut().zip(window.start..) {
            *x = p.dot((0..a.cols()).flat_map(|l| pairs(a.at(i, l), b.at(l, j), power)));
        }
    }
    PolyMatrix::from_padded(engine.field(), [a.rows(), b.cols()], len, out)
}

/// One constant product: the coefficients of `a` against the shifts of `b` by their powers.
pub(super) fn unrolled(engine: Engine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
    let powers = window.start.saturating_sub(b.len().saturating_sub(1))..a.len().min(window.end);
    let terms = powers.len();
    if terms == 0 || m * k * n == 0 {
        return PolyMatrix::zero(engine.field(), m, n);
    }
    let (mut left, mut right) = (scratch([m, k, terms])?, scratch([k, terms, n, len])?);
    engine.each_row(&mut split_rows(&mut left, m, k * terms), |i, row| {
        a.copy_row(i, powers.start as isize, terms, row)
    })?;
    engine.each_row(&mut split_rows(&mut right, k * terms, n * len), |index, row| {
        b.copy_row(index / terms, window.start as isize - (powers.start + index % terms) as isize, len, row);
    })?;
    let mut out = scratch([m, n, len])?;
    let (left, right): (Vec<_>, Vec<_>) = (left.chunks(k * terms).collect(), right.chunks(n * len).collect());
    matrix::strassen(
        engine,
        &left,
        &right,
        &mut split_rows(&mut out, m, n * len),
        cost::strassen_from(engine.arithmetic()),
    )?;
    PolyMatrix::from_padded(engine.field(), [m, n], len, out)
}
