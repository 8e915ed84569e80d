//! The product of constant matrices: threads, and Strassen-Winograd above the blocked kernel.

use polmat_kernels::{Dims, Kernel, PackedFactor, Update};

use super::plan::{self, cost};
use crate::Result;
use crate::domain::interface::{ConstantFactor, Engine};
use crate::domain::word::engine::WordEngine;
use crate::runtime::error::allocated;
use crate::storage::matrix::{Matrix, Rows, bands};

/// The block of a list of rows that starts at a row and a column, cut or left short at the size.
fn block<'a>(rows: &[&'a [u64]], [i, j]: [usize; 2], [height, width]: [usize; 2]) -> Rows<&'a [u64]> {
    let part = |row: &'a [u64]| &row[j.min(row.len())..(j + width).min(row.len())];
    (i..i + height).map(|i| rows.get(i).map_or(&[][..], |row| part(row))).collect()
}

/// Updates `c` by a·b with the classical product. Rows of `a` and `b` may be short, and then end
/// in zeros.
pub(crate) fn gemm(engine: WordEngine, update: Update, a: &[&[u64]], b: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
    engine.check()?;
    let width = c.first().map_or(0, |row| row.len());
    let (route, nanoseconds) = cost::gemm_route(engine.arithmetic(), Dims::new(c.len(), b.len(), width));
    let (kernel, tasks) = (&route.kernel, engine.few_tasks(plan::most_tiles([c.len(), width]), nanoseconds));
    if tasks == 1 {
        kernel.gemm(update, a, b, c);
        return Ok(());
    }
    let (rows, [height, width]) = (c.len(), plan::tile_shape([c.len(), width], tasks));
    let (mut pieces, per_band) = (bands(c, width), rows.div_ceil(height));
    let tiles: Rows<_> = pieces.chunks_mut(rows).flat_map(|band| band.chunks_mut(height)).collect();
    engine.for_each(tiles.into_iter().enumerate(), |(index, c)| {
        let (a, b) = (&a[index % per_band * height..], block(b, [0, index / per_band * width], [b.len(), width]));
        kernel.gemm(update, &a[..c.len()], &b, c);
        Ok(())
    })
}

/// A right factor that is packed once, with a band of columns for each thread.
pub(crate) struct PackedBands {
    kernel: Kernel,
    band_width: usize,
    bands: Vec<PackedFactor>,
}

impl PackedBands {
    /// Packs `b`, whose rows have one length, for left factors of about so many rows.
    pub fn new(engine: WordEngine, b: &[&[u64]], rows: usize) -> Result<Self> {
        let width = b[0].len();
        let (route, nanoseconds) = cost::packed_gemm_route(engine.arithmetic(), Dims::new(rows, b.len(), width));
        let band_width = width.div_ceil(engine.few_tasks(width / 16, nanoseconds)).next_multiple_of(16);
        let mut bands: Vec<_> = (0..width.div_ceil(band_width)).map(|_| None).collect();
        engine.for_each(bands.iter_mut().zip((0..width).step_by(band_width)), |(band, first)| {
            let size = band_width.min(width - first);
            *band = Some(allocated(route.kernel.pack_factor(&block(b, [0, first], [b.len(), size]), size))?);
            Ok(())
        })?;
        Ok(Self { kernel: route.kernel.clone(), band_width, bands: bands.into_iter().flatten().collect() })
    }
}

impl ConstantFactor for PackedBands {
    fn gemm(&self, engine: Engine, update: Update, a: &[&[u64]], c: &mut [&mut [u64]]) -> Result<()> {
        engine.check()?;
        engine.for_each(bands(c, self.band_width).chunks_mut(a.len().max(1)).zip(&self.bands), |(c, band)| {
            self.kernel.gemm_packed(update, a, band, c);
            Ok(())
        })
    }
}

/// Sets `c` to a·b, by Strassen-Winograd while all dimensions are at least `threshold`.
pub(crate) fn strassen(
    engine: WordEngine,
    a: &[&[u64]],
    b: &[&[u64]],
    c: &mut [&mut [u64]],
    threshold: usize,
) -> Result<()> {
    let dims = Dims::new(c.len(), b.len(), c.first().map_or(0, |row| row.len()));
    if dims.least() < threshold {
        return gemm(engine, Update::Set, a, b, c);
    }
    // Short rows stand for the padding of odd dimensions.
    let [m, k, n] = [dims.rows, dims.terms, dims.cols].map(|dimension| dimension.div_ceil(2));
    let [a11, a12, a21, a22] = [[0, 0], [0, k], [m, 0], [m, k]].map(|at| block(a, at, [m, k]));
    let [b11, b12, b21, b22] = [[0, 0], [0, n], [k, 0], [k, n]].map(|at| block(b, at, [k, n]));
    let (mut s, mut t) = (Matrix::zero(m, k)?, Matrix::zero(k, n)?);
    let (mut product, mut sum) = (Matrix::zero(m, n)?, Matrix::zero(m, n)?);
    let (top, bottom) = c.split_at_mut(m);
    let (mut c11, mut c12): (Rows<_>, Rows<_>) = top.iter_mut().map(|row| row.split_at_mut(n)).unzip();
    let (mut c21, mut c22): (Rows<_>, Rows<_>) = bottom.iter_mut().map(|row| row.split_at_mut(n)).unzip();
    let p = engine.modulus();
    let (add, sub, from) = (move |x, y| p.add(x, y), move |x, y| p.sub(x, y), move |x, y| p.sub(y, x));
    let copy = |_, y| y;
    let multiply =
        |a: &[&[u64]], b: &[&[u64]], c: &mut Matrix| strassen(engine, a, b, &mut c.row_list_mut(), threshold);

    multiply(&a11, &b11, &mut sum)?;
    multiply(&a12, &b21, &mut product)?;
    combine(engine, &mut c11, &sum.row_list(), &product.row_list(), add)?;

    combine(engine, &mut s.row_list_mut(), &a21, &a22, add)?;
    combine(engine, &mut t.row_list_mut(), &b12, &b11, sub)?;
    multiply(&s.row_list(), &t.row_list(), &mut product)?;
    update_rows(engine, &mut c12, &product.row_list(), copy)?;
    update_rows(engine, &mut c22, &product.row_list(), copy)?;

    update_rows(engine, &mut s.row_list_mut(), &a11, sub)?;
    update_rows(engine, &mut t.row_list_mut(), &b22, from)?;
    multiply(&s.row_list(), &t.row_list(), &mut product)?;
    update_rows(engine, &mut sum.row_list_mut(), &product.row_list(), add)?;
    update_rows(engine, &mut c12, &sum.row_list(), add)?;

    update_rows(engine, &mut s.row_list_mut(), &a12, from)?;
    multiply(&s.row_list(), &b22, &mut product)?;
    update_rows(engine, &mut c12, &product.row_list(), add)?;

    update_rows(engine, &mut t.row_list_mut(), &b21, sub)?;
    multiply(&a22, &t.row_list(), &mut product)?;
    update_rows(engine, &mut c21, &product.row_list(), copy)?;

    combine(engine, &mut s.row_list_mut(), &a11, &a21, sub)?;
    combine(engine, &mut t.row_list_mut(), &b22, &b12, sub)?;
    multiply(&s.row_list(), &t.row_list(), &mut product)?;
    update_rows(engine, &mut sum.row_list_mut(), &product.row_list(), add)?;
    update_rows(engine, &mut c21, &sum.row_list(), from)?;
    update_rows(engine, &mut c22, &sum.row_list(), add)
}

/// c = f(c, b), entry by entry.
fn update_rows(
    engine: WordEngine,
    c: &mut [&mut [u64]],
    b: &[&[u64]],
    f: impl Fn(u64, u64) -> u64 + Sync,
) -> Result<()> {
    engine.each_row(c, |i, row| update_row(row, b[i], &f))
}

/// c = f(a, b), entry by entry.
fn combine(
    engine: WordEngine,
    c: &mut [&mut [u64]],
    a: &[&[u64]],
    b: &[&[u64]],
    f: impl Fn(u64, u64) -> u64 + Sync,
) -> Result<()> {
    engine.each_row(c, |i, row| {
        update_row(row, a[i], |_, y| y);
        update_row(row, b[i], &f);
    })
}

/// A short `other` ends in zeros.
fn update_row(row: &mut [u64], other: &[u64], f: impl Fn(u64, u64) -> u64) {
    row.iter_mut().zip(other).for_each(|(x, &y)| *x = f(*x, y));
    row.iter_mut().skip(other.len()).for_each(|x| *x = f(*x, 0));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::PolyMatrix;
    use crate::testing::{SOME_PRIMES, naive_product, on_words};

    #[test]
    fn strassen_matches_the_naive_product_at_any_depth() {
        on_words(&SOME_PRIMES, |engine, source| {
            for [m, k, n] in [[16, 16, 16], [17, 19, 23], [33, 8, 70], [7, 40, 40], [130, 70, 20], [20, 70, 130]] {
                for (a, b) in
                    [(source.dense(m, k, 1), source.dense(k, n, 1)), (source.extreme(m, k, 1), source.extreme(k, n, 1))]
                {
                    let (left, right, expected) = (a.coefficient(0)?, b.coefficient(0)?, naive_product(&a, &b));
                    for threshold in [8, 17, usize::MAX] {
                        let mut c = Matrix::from_fn(m, n, |_, _| 1)?;
                        strassen(engine, &left.row_list(), &right.row_list(), &mut c.row_list_mut(), threshold)?;
                        assert_eq!(PolyMatrix::constant(source.field, c)?, expected);
                    }
                }
            }
            Ok(())
        });
    }
}
