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

    /// The same over GF(2), on bits. The entries of a row on the right lie so far apart that each of its shifts
    /// is a range of one packed row.
    pub(super) fn bit_product(self, a: &PolyMatrix, b: &PolyMatrix, window: Window) -> Result<PolyMatrix> {
        let (m, k, n, len) = (a.rows(), a.cols(), b.cols(), window.end - window.start);
        let powers = window.start.saturating_sub(b.len() - 1)..a.len().min(window.end);
        let (terms, first) = (powers.len(), window.start as isize + 1 - powers.end as isize);
        // An entry needs `len + terms − 1` coefficients from `first` on. Zeros at its ends can be shared.
        let zeros = [-first, (window.end - powers.start) as isize - b.len() as isize];
        let pitch = len + terms - 1 - zeros[0].min(zeros[1]).max(0) as usize;
        let width = (n * pitch).div_ceil(64);
        let mut right = scratch([k, terms, width])?;
        self.each_block(&mut right, terms * width, (k * n * pitch) as f64, |first_row, block| {
            let (mut cells, mut packed) = (scratch([n, pitch])?, zeroed([width + terms / 64 + 2])?);
            for (l, rows) in (first_row..).zip(block.chunks_exact_mut(terms * width)) {
                b.copy_row(l, first, pitch, &mut cells);
                bits::pack(&cells, &mut packed);
                for (skipped, row) in rows.chunks_exact_mut(width).rev().enumerate() {
                    row.iter_mut()
                        .enumerate()
                        .for_each(|(index, word)| *word = bits::word_at(&packed, skipped + 64 * index));
                }
            }
            Ok(())
        })?;

        let (right, left_width): (Vec<&[u64]>, _) = (right.chunks(width).collect(), (k * terms).div_ceil(64));
        let mut out = scratch([m, n, len])?;
        let time = self.arithmetic().bit_product_time([m, k * terms, n * pitch]) + (m * (k * terms + n * len)) as f64;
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
                if pitch == len {
                    row.copy_from_slice(&cells[..n * len]);
                } else {
                    row.chunks_exact_mut(len)
                        .zip(cells.chunks(pitch))
                        .for_each(|(entry, cells)| entry.copy_from_slice(&cells[..len]));
                }
            }
            Ok(())
        })?;
        PolyMatrix::from_padded(self.field(), [m, n], len, out)
    }
}
