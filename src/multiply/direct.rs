//! Products without evaluation, for tiny sizes and for a factor of very low degree.

use super::Window;
use crate::engine::Engine;
use crate::limits::{scratch, zeroed};
use crate::matrix::{STRASSEN_FROM, bits, split_rows};
use crate::{PolyMatrix, Result};

impl Engine<'_> {
    /// Each coefficient as one sum of products.
    pub(super) fn schoolbook(self, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let (p, len) = (self.modulus(), window.end - window.start);
        let mut out = scratch([a.rows(), b.cols(), len])?;
        for (index, entry) in out.chunks_exact_mut(len).enumerate() {
            let (i, j) = (index / b.cols(), index % b.cols());
            for (x, power) in entry.iter_mut().zip(window.start..) {
                *x = p.dot((0..a.cols()).flat_map(|l| {
                    let (f, g) = (a.at(i, l), b.at(l, j));
                    let g = &g[..g.len().min(power + 1)];
                    let f = f.get(power + 1 - g.len()..).unwrap_or(&[]);
                    f.iter().copied().zip(g.iter().rev().copied())
                }));
            }
        }
        PolyMatrix::from_padded(self.field(), [a.rows(), b.cols()], len, out)
    }

    /// One constant product: the coefficients of `a` against the shifts of `b` by their powers.
    pub(super) fn unrolled(self, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
        let powers = window.start.saturating_sub(b.len().saturating_sub(1))..a.len().min(window.end);
        let terms = powers.len();
        if terms == 0 || m * k * n == 0 {
            return PolyMatrix::zero(self.field(), m, n);
        }
        let (mut left, mut right) = (scratch([m, k, terms])?, scratch([k, terms, n, len])?);
        self.each_row(&mut split_rows(&mut left, m, k * terms), |i, row| {
            a.copy_row(i, powers.start as isize, terms, row)
        })?;
        self.each_row(&mut split_rows(&mut right, k * terms, n * len), |index, row| {
            b.copy_row(index / terms, window.start as isize - (powers.start + index % terms) as isize, len, row);
        })?;
        let mut out = scratch([m, n, len])?;
        let (left, right): (Vec<_>, Vec<_>) = (left.chunks(k * terms).collect(), right.chunks(n * len).collect());
        self.strassen(&left, &right, &mut split_rows(&mut out, m, n * len), STRASSEN_FROM)?;
        PolyMatrix::from_padded(self.field(), [m, n], len, out)
    }

    /// The same over GF(2), on bits. A row on the right holds one coefficient of all entries after the other,
    /// so that each of its shifts is a range of one packed row.
    pub(super) fn bit_product(self, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
        let powers = window.start.saturating_sub(b.len() - 1)..a.len().min(window.end);
        let (terms, width) = (powers.len(), (n * len).div_ceil(64));
        // From the coefficient that the highest power needs first, to the last one of the lowest power.
        let (first, span) = (window.start as isize + 1 - powers.end as isize, len + terms - 1);
        let mut right = scratch([k, terms, width])?;
        self.each_block(&mut right, terms * width, (k * n * span) as f64, |first_row, block| {
            let (mut entries, mut cells, mut packed) =
                (scratch([n, span])?, scratch([span, n])?, zeroed([(n * span).div_ceil(64) + 2])?);
            for (l, rows) in (first_row..).zip(block.chunks_exact_mut(terms * width)) {
                b.copy_row(l, first, span, &mut entries);
                transpose(&entries, [n, span], &mut cells);
                bits::pack(&cells, &mut packed);
                for (skipped, row) in rows.chunks_exact_mut(width).rev().enumerate() {
                    row.iter_mut()
                        .enumerate()
                        .for_each(|(index, word)| *word = bits::word_at(&packed, skipped * n + 64 * index));
                }
            }
            Ok(())
        })?;

        let (right, left_width): (Vec<&[u64]>, _) = (right.chunks(width).collect(), (k * terms).div_ceil(64));
        let mut out = scratch([m, n, len])?;
        let time = self.arithmetic().bit_product_time([m, k * terms, n * len]) + (m * (k * terms + n * len)) as f64;
        self.each_block(&mut out, n * len, time, |first_row, block| {
            let rows = block.len() / (n * len);
            let (mut left, mut sums) = (scratch([rows, left_width])?, zeroed([rows, width])?);
            let mut cells = scratch([(k * terms).max(64 * width)])?;
            for (i, row) in (first_row..).zip(left.chunks_exact_mut(left_width)) {
                a.copy_row(i, powers.start as isize, terms, &mut cells[..k * terms]);
                bits::pack(&cells[..k * terms], row);
            }
            let left: Vec<&[u64]> = left.chunks(left_width).collect();
            self.arithmetic().native().kernel.add_bit_product(&left, &right, &mut split_rows(&mut sums, rows, width));
            for (sum, row) in sums.chunks(width).zip(block.chunks_exact_mut(n * len)) {
                bits::unpack(sum, &mut cells);
                transpose(&cells, [len, n], row);
            }
            Ok(())
        })?;
        PolyMatrix::from_padded(self.field(), [m, n], len, out)
    }
}

/// Writes the transpose of a row-major matrix.
fn transpose(words: &[u64], [rows, cols]: [usize; 2], out: &mut [u64]) {
    if rows == 1 || cols == 1 {
        return out.copy_from_slice(&words[..rows * cols]);
    }
    for (i, row) in words.chunks_exact(cols).take(rows).enumerate() {
        row.iter().enumerate().for_each(|(j, &word)| out[j * rows + i] = word);
    }
}
