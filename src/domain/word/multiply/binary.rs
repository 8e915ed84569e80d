//! Products over GF(2) with one bit for each coefficient.

use std::ops::Range;

use polmat_kernels::{Carryless, Coefficients, CoefficientsMut, Dims, Kernel, Side, Width};

use crate::domain::interface::Window;
use crate::domain::word::bits;
use crate::domain::word::engine::WordEngine;
use crate::domain::word::plan::{BinaryWords, Problem, cost};
use crate::runtime::limits::{packed, scratch, zeroed};
use crate::runtime::trace;
use crate::storage::matrix::{bands, split_rows};
use crate::storage::poly_matrix::Entries;
use crate::{PolyMatrix, Result};

/// The nanoseconds to pack a word of an entry.
const PACKED_WORD: f64 = 15.0;

/// Packs some coefficients of entries, which each come with their place in a matrix of `size` words. Word w
/// of each goes to matrix w.
fn pack_entries<'a>(
    kernel: &Kernel,
    entries: impl Iterator<Item = (usize, Coefficients<'a>)>,
    powers: Range<usize>,
    size: usize,
    out: &mut [u64],
) {
    let mut words = [0; 16];
    for (place, entry) in entries {
        let entry = entry.within(powers.clone());
        for first in (0..entry.len().div_ceil(64)).step_by(words.len()) {
            let cells = entry.within(64 * first..64 * (first + words.len()));
            kernel.pack_bits(cells, &mut words);
            (0..cells.len().div_ceil(64)).for_each(|word| out[(first + word) * size + place] = words[word]);
        }
    }
}

/// Packs the transpose of `b`, whose columns are padded to `terms` entries, on all threads. Word w of each entry goes to matrix w.
fn pack_columns(engine: WordEngine, b: Entries, powers: Range<usize>, terms: usize, out: &mut [u64]) -> Result<()> {
    let (kernel, size) = (&engine.arithmetic().native().kernel, b.cols * terms);
    let pack = |cols: Range<usize>, out: &mut [u64]| {
        let row = |l| b.of_row(l, cols.clone()).enumerate().map(move |(j, entry)| (j * terms + l, entry));
        pack_entries(kernel, (0..b.rows).flat_map(row), powers.clone(), cols.len() * terms, out);
    };
    let width = b.cols.div_ceil(engine.few_tasks(b.cols, PACKED_WORD * out.len() as f64));
    if width == b.cols {
        pack(0..b.cols, out);
        return Ok(());
    }
    let mut matrices = split_rows(out, out.len() / size, size);
    let count = matrices.len();
    engine.for_each(bands(&mut matrices, width * terms).chunks_mut(count).enumerate(), |(index, band)| {
        let mut words = zeroed([count, band[0].len()])?;
        pack(index * width..b.cols.min((index + 1) * width), &mut words);
        band.iter_mut().zip(words.chunks(words.len() / count)).for_each(|(out, words)| out.copy_from_slice(words));
        Ok(())
    })
}

/// One constant product of bits: the coefficients of `a` against the shifts of `b`. The entries of a row on the right
/// lie so far apart that each of its shifts is a range of one packed row.
pub(super) fn bit_product(engine: WordEngine, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
    let _section = trace::section("product: on bits");
    let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
    let powers = window.start.saturating_sub(b.len() - 1)..a.len().min(window.end);
    let (terms, first) = (powers.len(), window.start as isize + 1 - powers.end as isize);
    // An entry needs `len + terms − 1` coefficients from `first` on. Zeros at its ends can be shared.
    let (zeros_before, zeros_after) = (-first, (window.end - powers.start) as isize - b.len() as isize);
    let pitch = len + terms - 1 - zeros_before.min(zeros_after).max(0) as usize;
    let (width, kernel) = ((n * pitch).div_ceil(64), &engine.arithmetic().native().kernel);
    let mut right = scratch([k, terms, width])?;
    engine.each_block(&mut right, terms * width, (k * n * pitch) as f64, |first_row, block| {
        let (mut cells, mut row_bits) = (packed(Width::ONE, [n, pitch])?, zeroed([width + terms / 64 + 2])?);
        for (l, rows) in (first_row..).zip(block.chunks_exact_mut(terms * width)) {
            b.copy_row(l, first, pitch, cells.all_mut().cells::<u8>());
            kernel.pack_bits(cells.all(), &mut row_bits);
            for (skipped, row) in rows.chunks_exact_mut(width).rev().enumerate() {
                row.iter_mut()
                    .enumerate()
                    .for_each(|(index, word)| *word = bits::word_at(&row_bits, skipped + 64 * index));
            }
        }
        Ok(())
    })?;

    let (right, left_width): (Vec<&[u64]>, _) = (right.chunks(width).collect(), (k * terms).div_ceil(64));
    let mut out = packed(Width::ONE, [m, n, len])?;
    let time =
        cost::bit_gemm(engine.arithmetic(), Dims::new(m, k * terms, n * pitch)) + (m * (k * terms + n * len)) as f64;
    engine.each_packed_block(out.all_mut(), n * len, time, |first_row, block| {
        let rows = block.len() / (n * len);
        let (mut left, mut sums) = (scratch([rows, left_width])?, zeroed([rows, width])?);
        let mut cells = packed(Width::ONE, [k, terms])?;
        for (i, row) in (first_row..).zip(left.chunks_exact_mut(left_width)) {
            a.copy_row(i, powers.start as isize, terms, cells.all_mut().cells::<u8>());
            kernel.pack_bits(cells.all(), row);
        }
        let left: Vec<&[u64]> = left.chunks(left_width).collect();
        kernel.add_bit_product(&left, &right, &mut split_rows(&mut sums, rows, width));
        for (sum, row) in sums.chunks(width).zip(block.chunks(n * len)) {
            let run = if pitch == len { n * len } else { len };
            row.chunks(run).enumerate().for_each(|(j, cells)| kernel.unpack_bits(sum, j * pitch, cells));
        }
        Ok(())
    })?;
    PolyMatrix::from_padded(engine.field(), [m, n], len, out)
}

/// Karatsuba's method on words of 64 coefficients. The entries of the result follow each other.
pub(super) fn carryless_product(
    engine: WordEngine,
    multiplier: Carryless,
    a: Entries,
    b: Entries,
    problem: &Problem,
    out: CoefficientsMut,
) -> Result<()> {
    let _section = trace::section("product: carry-less");
    let (BinaryWords { dims, len, pieces }, frame) = (BinaryWords::of(problem), problem.trimmed());
    let (k, n, count, kernel) = (a.cols, dims.cols, problem.len(), &engine.arithmetic().native().kernel);
    let mut right = zeroed([pieces.right, len, n, dims.terms])?;
    pack_columns(engine, b, frame.coefficients(Side::Right), dims.terms, &mut right)?;

    engine.each_packed_block(out, n * count, cost::carryless(problem), |first_row, block| {
        let dims = Dims { rows: block.len() / (n * count), ..dims };
        let (left_size, size) = (dims.rows * dims.terms, dims.rows * n);
        let mut left = zeroed([pieces.left, len, left_size])?;
        let entries = (0..dims.rows).flat_map(|i| (i * dims.terms..).zip(a.of_row(first_row + i, 0..k)));
        pack_entries(kernel, entries, frame.coefficients(Side::Left), left_size, &mut left);

        // Each entry of the sum has its words in a row.
        let words = (pieces.left + pieces.right) * len;
        let (mut sums, mut product) = (zeroed([size, words])?, scratch([2 * len - 1, size, 2])?);
        let mut work = scratch([Carryless::work_len(dims, len)])?;
        for (s, left) in left.chunks(len * left_size).enumerate() {
            for (t, right) in right.chunks(len * n * dims.terms).enumerate() {
                engine.check()?;
                multiplier.multiply(dims, left, right, &mut product, &mut work);
                for (power, matrix) in ((s + t) * len..).zip(product.as_chunks::<2>().0.chunks(size)) {
                    for (sum, [low, high]) in sums.chunks_exact_mut(words).zip(matrix) {
                        sum[power] ^= low;
                        sum[power + 1] ^= high;
                    }
                }
            }
        }
        for (entry, sum) in block.chunks(count).zip(sums.chunks(words)) {
            kernel.unpack_bits(sum, frame.start, entry);
        }
        Ok(())
    })
}
