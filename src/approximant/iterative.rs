//! The base case of σ-bases: one order at a time, by one elimination and one constant product each.
//!
//! A step sorts the rows by shifted degree and takes the first independent ones of the residual's
//! next coefficient as pivots. It cancels that coefficient in the other rows, and multiplies the
//! pivots by x. This is the Popov basis of order 1, so a basis does not depend on how its steps are
//! grouped, and hence not on any threshold.

use std::ops::Range;
use std::sync::Arc;

use super::bits::BitTable;
use super::lanes::LaneTable;
use crate::engine::Engine;
use crate::limits::scratch;
use crate::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Where the cells of a table are. Each row holds its residual and then its basis row, both
/// coefficient by coefficient, so that what a step changes is one contiguous range.
///
/// Only rows that have been pivots are added to others. The basis has a *slot* for the column of
/// each such row; its other columns are those of the identity, and are not stored.
#[derive(Clone, Copy)]
pub(super) struct Cells {
    pub rows: usize,
    /// The columns of the residual, and its coefficients.
    pub cols: usize,
    pub order: usize,
    /// The room for slots in one coefficient of the basis.
    pub capacity: usize,
}

impl Cells {
    /// Where the basis starts in a row.
    pub fn basis(self) -> usize {
        self.order * self.cols
    }

    /// The most cells that a row uses.
    pub fn len(self) -> usize {
        self.basis() + (self.order + 1) * self.capacity
    }

    /// The residual of a row of `f`, as words.
    pub fn residual(self, f: &PolyMatrix, row: usize, words: &mut [u64]) {
        for (j, entry) in f.entries(row, 0..self.cols).enumerate() {
            for power in 0..self.order {
                words[power * self.cols + j] = entry.get(power).copied().unwrap_or(0);
            }
        }
    }
}

/// The rows of a residual and a basis. Cells beyond the residual start as zeros.
pub(super) trait Table {
    /// Returns the first rows of `sorted` that are independent in the given columns of one coefficient of
    /// the residual, and remembers how they make up the others.
    fn find_pivots(&mut self, sorted: &[usize], power: usize, cols: &[usize], pivots: &mut Vec<usize>) -> Result<()>;
    /// Makes sure that this many cells of each row can be used.
    fn reserve(&mut self, cells: usize);
    fn set_one(&mut self, row: usize, cell: usize);
    /// Cancels that coefficient in the other rows, and calls `changed` for those where it was not zero. The
    /// pivots are zero after `cells`, and what is before is of no further use.
    fn cancel(&mut self, cells: Range<usize>, changed: impl FnMut(usize)) -> Result<()>;
    /// Copies some cells of a row further on by `distance`, and clears the first `cleared` of them.
    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize);
    /// Returns some cells of a row as words. `room` has 64 more on either side.
    fn read<'a>(&self, row: usize, cells: Range<usize>, room: &'a mut [u64]) -> &'a [u64];
}

/// Which cells of the basis are in use.
struct Support {
    slots: Vec<Option<usize>>,
    used: usize,
    /// A bound on the number of coefficients of each row.
    lens: Vec<usize>,
}

impl Engine<'_> {
    /// The ordered weak Popov basis, for a matrix with rows and columns, and orders not all zero.
    pub(super) fn iterative_basis(self, f: &PolyMatrix, orders: &[usize], shift: &[Shift]) -> Result<PolyMatrix> {
        let (rows, cols, order) = (f.rows(), f.cols(), orders.iter().copied().max().unwrap_or(0));
        let cells = Cells { rows, cols, order, capacity: rows.min(cols.saturating_mul(order)) };
        if self.field().modulus() == 2 {
            self.iterate(BitTable::new(self, f, cells)?, cells, orders, shift)
        } else {
            self.iterate(LaneTable::new(self, f, cells)?, cells, orders, shift)
        }
    }

    fn iterate(
        self,
        mut table: impl Table + Sync,
        cells: Cells,
        orders: &[usize],
        shift: &[Shift],
    ) -> Result<PolyMatrix> {
        let Cells { rows, cols, order, capacity } = cells;
        let mut support = Support { slots: vec![None; rows], used: 0, lens: vec![0; rows] };
        let (mut degrees, mut sorted) = (shift.to_vec(), (0..rows).collect::<Vec<_>>());
        let (mut active, mut pivots) = ((0..cols).collect::<Vec<_>>(), Vec::new());
        for step in 0..order {
            self.check()?;
            sorted.sort_by_key(|&row| (degrees[row], row));
            active.retain(|&j| orders[j] > step);
            table.find_pivots(&sorted, step, &active, &mut pivots)?;
            let Some(len) = pivots.iter().map(|&row| support.lens[row].max(1)).max() else { continue };
            table.reserve(cells.basis() + (len + 1) * capacity);
            for &row in &pivots {
                if support.slots[row].is_none() {
                    table.set_one(row, cells.basis() + support.used);
                    (support.slots[row], support.lens[row]) = (Some(support.used), support.lens[row].max(1));
                    support.used += 1;
                }
            }
            let live = (step + 1) * cols..cells.basis() + (len - 1) * capacity + support.used;
            table.cancel(live, |row| support.lens[row] = support.lens[row].max(len))?;
            for &row in &pivots {
                table.shift(row, step * cols..(order - 1) * cols, cols, 0);
                table.shift(row, cells.basis()..cells.basis() + support.lens[row] * capacity, capacity, capacity);
                support.lens[row] += 1;
                degrees[row] += 1;
            }
        }
        self.basis_of(&table, cells, &support)
    }

    fn basis_of(self, table: &(impl Table + Sync), cells: Cells, support: &Support) -> Result<PolyMatrix> {
        let Support { slots, used, lens } = support;
        // The first word is the 1 that columns without a slot share.
        let starts: Vec<usize> =
            lens.iter().scan(1, |end, len| Some(std::mem::replace(end, *end + len * used))).collect();
        let mut data = scratch([1 + lens.iter().sum::<usize>() * used])?;
        let (one, mut rest) = data.split_at_mut(1);
        one[0] = 1;
        let mut rows: Vec<&mut [u64]> =
            lens.iter().map(|len| rest.split_off_mut(..len * used).expect("the rows add up")).collect();
        let longest = lens.iter().max().unwrap_or(&0) * cells.capacity;
        let size = cells.rows.div_ceil(self.tasks(cells.rows, (cells.rows * longest) as f64));
        self.for_each(rows.chunks_mut(size).enumerate(), |(task, rows)| {
            let mut room = scratch([longest + 128])?;
            for (row, out) in (task * size..).zip(rows).filter(|(row, _)| lens[*row] > 0) {
                let words = table.read(row, cells.basis()..cells.basis() + lens[row] * cells.capacity, &mut room);
                for (power, coefficient) in words.chunks_exact(cells.capacity).enumerate() {
                    out.chunks_exact_mut(lens[row]).zip(coefficient).for_each(|(entry, &c)| entry[power] = c);
                }
            }
            Ok(())
        })?;
        PolyMatrix::from_spans(self.field(), [cells.rows; 2], Arc::new(data), |i, j| match slots[j] {
            Some(slot) => [(starts[i] + slot * lens[i]) as u64, lens[i] as u64],
            None => [0, u64::from(i == j)],
        })
    }
}
