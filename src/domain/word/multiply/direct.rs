//! Products without evaluation, for tiny sizes and for a factor of very low degree.

use polmat_kernels::{Cell, Dims, by_width};

use crate::domain::interface::Window;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::gemm;
use crate::domain::word::plan::{self, cost};
use crate::runtime::limits::{packed, scratch};
use crate::storage::matrix::split_rows;
use crate::{PolyMatrix, Result};

/// The coefficients whose products add up to one coefficient of f·g.
#[inline(always)]
pub(super) fn pairs<'a, C: Cell>(f: &'a [C], g: &'a [C], power: usize) -> impl Iterator<Item = (u64, u64)> + 'a {
    let g = &g[..g.len().min(power + 1)];
    let f = f.get(power + 1 - g.len()..).unwrap_or(&[]);
    f.iter().zip(g.iter().rev()).map(|(x, y)| (x.word(), y.word()))
}

/// Each coefficient as one sum of products.
pub(super) fn schoolbook(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let (p, len) = (engine.modulus(), window.end - window.start);
    let (mut out, left, right) =
        (packed(engine.field().width(), [a.rows(), b.cols(), len])?, a.borrowed(), b.borrowed());
    by_width!(engine.field().width(), C => {
        let (f, g) = (left.data.cells::<C>(), right.data.cells::<C>());
        for (index, entry) in out.all_mut().cells::<C>().chunks_exact_mut(len).enumerate() {
            let (row, j) = (&left.spans[index / b.cols() * a.cols()..][..a.cols()], index % b.cols());
            let terms = row.iter().enumerate().map(|(l, span)| (span.of_cells(f), right.spans[l * b.cols() + j].of_cells(g)));
            for (x, power) in entry.iter_mut().zip(window.start..) {
                *x = C::cut(p.dot(terms.clone().flat_map(|(f, g)| pairs(f, g, power))));
            }
        }
    });
    PolyMatrix::from_padded(engine.field(), [a.rows(), b.cols()], len, out)
}

/// One constant product: the coefficients of `a` against the shifts of `b` by their powers.
pub(super) fn unrolled(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
    let powers = window.start.saturating_sub(b.len().saturating_sub(1))..a.len().min(window.end);
    let terms = powers.len();
    if terms == 0 || m * k * n == 0 {
        return PolyMatrix::zero(engine.field(), m, n);
    }
    let mut left = scratch([m, k, terms])?;
    engine.each_row(&mut split_rows(&mut left, m, k * terms), |i, row| {
        a.copy_row(i, powers.start as isize, terms, row)
    })?;
    let left: Vec<_> = left.chunks(k * terms).collect();
    let product_with = |band: &PolyMatrix| {
        let width = band.cols() * len;
        let (mut right, mut out) = (scratch([k, terms, width])?, scratch([m, width])?);
        engine.each_row(&mut split_rows(&mut right, k * terms, width), |index, row| {
            band.copy_row(index / terms, window.start as isize - (powers.start + index % terms) as isize, len, row);
        })?;
        let (right, from): (Vec<_>, _) = (right.chunks(width).collect(), cost::strassen_from(engine.arithmetic()));
        gemm::strassen(engine, &left, &right, &mut split_rows(&mut out, m, width), from).map(|()| out)
    };

    // The constant product is on words, so it takes a band of columns at a time.
    let step = plan::unrolled_band(Dims::new(m, k * terms, n), len);
    if step >= n {
        return PolyMatrix::from_padded_words(engine.field(), [m, n], len, product_with(b)?);
    }
    let mut out = packed(engine.field().width(), [m, n, len])?;
    for first in (0..n).step_by(step) {
        let cols = first..n.min(first + step);
        let words = product_with(&b.block(0..k, cols.clone())?)?;
        for (mut row, words) in out.all_mut().chunks(n * len).zip(words.chunks(cols.len() * len)) {
            row.slice(first * len..).copy_from(words.into());
        }
    }
    PolyMatrix::from_padded(engine.field(), [m, n], len, out)
}
