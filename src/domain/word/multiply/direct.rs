//! Products without evaluation, for tiny sizes and for a factor of very low degree.

use bytemuck::cast_slice_mut;
use polmat_kernels::{Cell, CoefficientsMut, Dims, Modulus, Side, Span, Summands, by_width};

use crate::domain::interface::Window;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::gemm;
use crate::domain::word::plan::{self, Problem, cost};
use crate::runtime::limits::{packed, scratch, zeroed};
use crate::runtime::trace;
use crate::storage::matrix::split_rows;
use crate::storage::poly_matrix::Entries;
use crate::{PolyMatrix, Result};

/// The coefficients whose products add up to one coefficient of f·g.
#[inline(always)]
pub(super) fn pairs<'a, C: Cell>(f: &'a [C], g: &'a [C], power: usize) -> impl Iterator<Item = (u64, u64)> + 'a {
    let g = &g[..g.len().min(power + 1)];
    let f = f.get(power + 1 - g.len()..).unwrap_or(&[]);
    f.iter().zip(g.iter().rev()).map(|(x, y)| (x.word(), y.word()))
}

/// Coefficients of a sum of `terms` products, from the power `first` on.
///
/// Each side has the coefficients of one power of all its factors together, and the right one starts with its highest power.
/// A coefficient of the sum is then one inner product of two slices.
#[inline]
pub(crate) fn interleaved_product<C: Cell>(
    p: Modulus,
    [left, right]: [&[u64]; 2],
    [left_len, right_len]: [usize; 2],
    terms: usize,
    first: usize,
    out: &mut [C],
) {
    let (left, right) = (&left[..left_len * terms], &right[..right_len * terms]);
    for (x, power) in out.iter_mut().zip(first..) {
        let (f, g) = (
            &left[(power + 1).saturating_sub(right_len) * terms..],
            &right[right_len.saturating_sub(power + 1) * terms..],
        );
        *x = C::cut(p.dot_of_slices(f, g));
    }
}

/// As much of a range of an entry as there is.
#[inline(always)]
fn within<C>(entry: &[C], range: std::ops::Range<usize>) -> &[C] {
    entry.get(range.start..range.end.min(entry.len())).unwrap_or(&[])
}

/// Each coefficient as one sum of products.
pub(super) fn schoolbook(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, problem: &Problem) -> Result<PolyMatrix> {
    let (Dims { rows, terms, cols }, frame, len) = (problem.dims, problem.trimmed(), problem.len());
    let (lens, sizes) = ([frame.lens.left, frame.lens.right], frame.lens.map(|len| len * terms));
    let (mut out, mut words) =
        (packed(engine.field().width(), [rows, cols, len])?, zeroed([sizes.left + cols * sizes.right])?);
    let (left, right) = words.split_at_mut(sizes.left);
    by_width!(engine.field().width(), C => {
        for l in 0..terms {
            for (j, entry) in b.cell_entries::<C>(l, 0..cols).enumerate() {
                let (top, wanted) = ((j + 1) * sizes.right - terms + l, within(entry, frame.coefficients(Side::Right)));
                wanted.iter().enumerate().for_each(|(power, c)| right[top - power * terms] = c.word());
            }
        }
        let mut rest = out.all_mut();
        let mut rest = rest.cells::<C>();
        for i in 0..rows {
            for (l, entry) in a.cell_entries::<C>(i, 0..terms).enumerate() {
                let wanted = within(entry, frame.coefficients(Side::Left));
                (0..frame.lens.left).for_each(|power| left[power * terms + l] = wanted.get(power).map_or(0, |c| c.word()));
            }
            for j in 0..cols {
                let entry = rest.split_off_mut(..len).expect("the result has room for each entry");
                interleaved_product(engine.modulus(), [left, &right[j * sizes.right..]], lens, terms, frame.start, entry);
            }
        }
    });
    PolyMatrix::from_padded(engine.field(), [rows, cols], len, out)
}

/// The schoolbook formula on vectors of coefficients. The entries of the result follow each other, and have the width of
/// those of the factors.
pub(super) fn convolution(
    engine: WordEngine,
    a: Entries,
    b: Entries,
    problem: &Problem,
    mut out: CoefficientsMut,
) -> Result<()> {
    let kernel = engine.arithmetic().convolution.as_ref().expect("the planner has found the kernel");
    let (Dims { rows, terms, cols }, frame, len) = (problem.dims, problem.trimmed(), problem.len());
    let (lens, pitch) = (frame.lens, frame.lens.right + kernel.lanes());
    let mut words = zeroed([(terms * lens.left + kernel.lanes() + cols * terms * pitch).div_ceil(2)])?;
    let (left, right) = cast_slice_mut::<u64, u32>(&mut words).split_at_mut(terms * lens.left);
    by_width!(out.width(), C => {
        let (left_cells, right_cells, mut rest) = (a.data.cells::<C>(), b.data.cells::<C>(), out.cells::<C>());
        for l in 0..terms {
            for (j, span) in b.spans[l * cols..][..cols].iter().enumerate() {
                let place = kernel.lanes() + (j * terms + l) * pitch;
                copy_coefficients(right_cells, span, frame.skips.right, &mut right[place..][..lens.right]);
            }
        }
        for i in 0..rows {
            for (l, span) in a.spans[i * terms..][..terms].iter().enumerate() {
                copy_coefficients(left_cells, span, frame.skips.left, &mut left[l * lens.left..][..lens.left]);
            }
            for j in 0..cols {
                let entry = rest.split_off_mut(..len).expect("the result has room for each entry");
                kernel.sum(&Summands { left, right: &right[j * terms * pitch..], lens }, frame.start, entry);
            }
        }
    });
    Ok(())
}

/// Fills `out` with the coefficients of an entry from a power on.
#[inline(always)]
fn copy_coefficients<C: Cell>(cells: &[C], span: &Span, first: usize, out: &mut [u32]) {
    let entry = span.of_cells(cells).get(first..).unwrap_or(&[]);
    out.iter_mut().enumerate().for_each(|(power, x)| *x = entry.get(power).map_or(0, |c| c.word() as u32));
}

/// One constant product: the coefficients of `a` against the shifts of `b` by their powers.
pub(super) fn unrolled(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let _section = trace::section("product: unrolled");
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
