//! The base case of σ-bases: one order at a time, by one elimination and one constant product each.
//!
//! A step sorts the rows by shifted degree and takes the first independent ones of the residual's
//! next coefficient as pivots. It cancels that coefficient in the other rows, and multiplies the
//! pivots by x. This is the Popov basis of order 1, so a basis does not depend on how its steps are
//! grouped, and hence not on any threshold.

use polmat_kernels::{Buffer, Update};

use crate::engine::Engine;
use crate::limits::scratch;
use crate::matrix::{Rows, split_rows};
use crate::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Each row holds its residual and then its basis row, both coefficient by coefficient, so that what
/// a step changes is one contiguous range.
///
/// Only rows that have been pivots are added to others. The basis has a *slot* for the column of
/// each such row; its other columns are those of the identity, and are not stored.
struct Table {
    words: Buffer,
    stride: usize,
    /// The columns of the residual.
    cols: usize,
    /// Where the basis starts in a row.
    basis: usize,
    /// The room for slots in one coefficient.
    capacity: usize,
    slots: Vec<Option<usize>>,
    used: usize,
    /// A bound on the number of coefficients of each basis row.
    lens: Vec<usize>,
}

impl Table {
    fn new(engine: Engine, f: &PolyMatrix, order: usize) -> Result<Self> {
        let (m, n) = (f.rows(), f.cols());
        let capacity = m.min(n.saturating_mul(order));
        let basis = (order * n).next_multiple_of(8);
        let stride = ((basis + (order + 1) * capacity + 16).div_ceil(8) | 1) * 8;
        let mut words = scratch([m, stride])?;
        engine.each_row(&mut split_rows(&mut words, m, stride), |i, row| {
            row.fill(0);
            for j in 0..n {
                row[j..order * n].iter_mut().step_by(n).zip(f.at(i, j)).for_each(|(x, &c)| *x = c);
            }
        })?;
        Ok(Self { words, stride, cols: n, basis, capacity, slots: vec![None; m], used: 0, lens: vec![0; m] })
    }

    fn give_slot(&mut self, row: usize) {
        if self.slots[row].is_none() {
            self.words[row * self.stride + self.basis + self.used] = 1;
            (self.slots[row], self.used, self.lens[row]) = (Some(self.used), self.used + 1, self.lens[row].max(1));
        }
    }

    /// Multiplies a row by x, after step `step` of `order`.
    fn raise(&mut self, row: usize, step: usize, order: usize) {
        let (n, len) = (self.cols, self.lens[row]);
        let (residual, basis) = self.words[row * self.stride..][..self.stride].split_at_mut(self.basis);
        residual.copy_within(step * n..(order - 1) * n, (step + 1) * n);
        basis.copy_within(..len * self.capacity, self.capacity);
        basis[..self.capacity].fill(0);
        self.lens[row] += 1;
    }

    fn into_basis(self, engine: Engine) -> Result<PolyMatrix> {
        let m = self.lens.len();
        let len = |i: usize, j: usize| if self.slots[j].is_some() { self.lens[i] } else { usize::from(i == j) };
        PolyMatrix::build(engine.field(), [m, m], len, |i, j, out| match self.slots[j] {
            Some(slot) => {
                let column = self.words[i * self.stride + self.basis + slot..].iter().step_by(self.capacity);
                out.iter_mut().zip(column).for_each(|(x, &c)| *x = c);
            }
            None => out[0] = 1,
        })
    }
}

impl Engine<'_> {
    /// The ordered weak Popov basis, for a matrix with rows and columns, and orders not all zero.
    pub(super) fn iterative_basis(self, f: &PolyMatrix, orders: &[usize], shift: &[Shift]) -> Result<PolyMatrix> {
        let (m, n, order) = (f.rows(), f.cols(), orders.iter().copied().max().unwrap_or(0));
        let mut table = Table::new(self, f, order)?;
        let mut sorted: Vec<(Shift, usize)> = shift.iter().copied().zip(0..).collect();
        let (mut constant, mut factors) = (scratch([n, m])?, scratch([m, n.min(m)])?);
        let (mut pivots, mut pivot_of) = (vec![None; n], vec![None; m]);
        let mut active: Vec<usize> = (0..n).collect();
        for step in 0..order {
            sorted.sort_unstable();
            active.retain(|&j| orders[j] > step);
            for (place, &(_, row)) in sorted.iter().enumerate() {
                let coefficient = &table.words[row * table.stride + step * n..][..n];
                active.iter().enumerate().for_each(|(k, &j)| constant[k * m + place] = coefficient[j]);
            }
            // In the echelon form of the transpose, a row's column says which pivots add up to it.
            let pivots = &mut pivots[..active.len()];
            self.echelonize(&mut split_rows(&mut constant, active.len(), m), pivots, None)?;
            let chosen: Rows<(usize, usize)> =
                pivots.iter().enumerate().filter_map(|(k, &place)| Some((k, place?))).collect();
            if chosen.is_empty() {
                continue;
            }
            pivot_of.fill(None);
            for (index, &(_, place)) in chosen.iter().enumerate() {
                pivot_of[sorted[place].1] = Some(index);
                table.give_slot(sorted[place].1);
            }

            let len = chosen.iter().map(|&(_, place)| table.lens[sorted[place].1]).max().unwrap_or(0);
            // Rounding outwards takes in only spent residual and zeros, and keeps vectors whole.
            let start = (step + 1) * n / 8 * 8;
            let end = start + (table.basis + (len - 1) * table.capacity + table.used - start).next_multiple_of(16);
            let mut rows: Rows<&mut [u64]> =
                table.words.chunks_exact_mut(table.stride).map(|row| &mut row[start..end]).collect();
            let mut sources: Rows<&[u64]> = Rows::from_elem(&[], chosen.len());
            let mut targets: Rows<&mut [u64]> = Rows::new();
            for (place, &(_, row)) in sorted.iter().enumerate() {
                if let Some(index) = pivot_of[row] {
                    sources[index] = std::mem::take::<&mut [u64]>(&mut rows[row]);
                    continue;
                }
                let factors = &mut factors[targets.len() * chosen.len()..][..chosen.len()];
                factors.iter_mut().zip(&chosen).for_each(|(x, &(k, _))| *x = constant[k * m + place]);
                if factors.iter().any(|&x| x != 0) {
                    table.lens[row] = table.lens[row].max(len);
                    targets.push(std::mem::take(&mut rows[row]));
                }
            }
            let factors: Rows<&[u64]> = factors.chunks_exact(chosen.len()).take(targets.len()).collect();
            self.gemm(Update::Subtract, &factors, &sources, &mut targets)?;
            drop((rows, sources, targets));

            for &(_, place) in &chosen {
                table.raise(sorted[place].1, step, order);
                sorted[place].0 += 1;
            }
        }
        table.into_basis(self)
    }
}
