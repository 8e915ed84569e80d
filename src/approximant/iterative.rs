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
use crate::matrix::Rows;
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

/// The row operations of one order.
#[derive(Default)]
pub(super) struct Step {
    /// The coefficient of the residual that it cancels.
    pub power: usize,
    pub pivots: Vec<usize>,
    /// The other rows in which that coefficient is not zero.
    pub targets: Vec<usize>,
    /// For each target, the multiples of the pivots that make it up, in the form of the table.
    pub factors: Vec<u64>,
}

impl Step {
    fn restart(&mut self, power: usize) {
        self.power = power;
        self.pivots.clear();
        self.targets.clear();
        self.factors.clear();
    }

    /// A range of the words of the pivots and of the targets, in a table whose rows are `stride` apart.
    pub fn rows<'t>(
        &self,
        words: &'t mut [u64],
        stride: usize,
        range: Range<usize>,
    ) -> (Rows<&'t [u64]>, Rows<&'t mut [u64]>) {
        let mut rows: Rows<&mut [u64]> = words.chunks_exact_mut(stride).map(|row| &mut row[range.clone()]).collect();
        let sources = self.pivots.iter().map(|&row| &*std::mem::take(&mut rows[row])).collect();
        (sources, self.targets.iter().map(|&row| std::mem::take(&mut rows[row])).collect())
    }

    pub fn factor_rows(&self) -> Rows<&[u64]> {
        self.factors.chunks_exact(self.factors.len() / self.targets.len()).collect()
    }
}

/// The rows of a residual and a basis.
pub(super) trait Table<'a>: Sized + Sync {
    /// The residual `f`, and zeros for the basis.
    fn new(engine: Engine<'a>, f: &PolyMatrix, cells: Cells) -> Result<Self>;
    /// Fills in a step. Its pivots are the first rows of `sorted` that are independent in the given columns.
    fn find_step(&mut self, sorted: &[usize], cols: &[usize], step: &mut Step) -> Result<()>;
    /// Makes sure that this many cells of each row can be used.
    fn reserve(&mut self, cells: usize);
    fn set_one(&mut self, row: usize, cell: usize);
    /// Subtracts the multiples of the pivots from the targets, of which there is at least one. The pivots are
    /// zero after `cells`, and what is before is of no further use.
    fn cancel(&mut self, step: &Step, cells: Range<usize>) -> Result<()>;
    /// Copies some cells of a row further on by `distance`, and clears the first `cleared` of them.
    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize);
    /// Returns some cells of a row as words. `room` has 64 more on either side.
    fn read<'r>(&self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64];
}

/// A table, and which cells of its basis are in use.
struct State<T> {
    table: T,
    cells: Cells,
    slots: Vec<Option<usize>>,
    used: usize,
    /// For each basis row, the cells after which it is zero.
    ends: Vec<usize>,
}

impl Engine<'_> {
    /// The ordered weak Popov basis, for a matrix with rows and columns, and orders not all zero.
    pub(super) fn iterative_basis(self, f: &PolyMatrix, orders: &[usize], shift: &[Shift]) -> Result<PolyMatrix> {
        let (rows, cols, order) = (f.rows(), f.cols(), orders.iter().copied().max().unwrap_or(0));
        let cells = Cells { rows, cols, order, capacity: rows.min(cols.saturating_mul(order)) };
        let run = if self.field().modulus() == 2 { iterate::<BitTable> } else { iterate::<LaneTable> };
        run(self, f, cells, orders, shift)
    }
}

pub(super) fn iterate<'a, T: Table<'a>>(
    engine: Engine<'a>,
    f: &PolyMatrix,
    cells: Cells,
    orders: &[usize],
    shift: &[Shift],
) -> Result<PolyMatrix> {
    let table = T::new(engine, f, cells)?;
    let mut state = State { table, cells, slots: vec![None; cells.rows], used: 0, ends: vec![0; cells.rows] };
    let (mut degrees, mut sorted) = (shift.to_vec(), (0..cells.rows).collect::<Vec<_>>());
    let (mut active, mut step) = ((0..cells.cols).collect::<Vec<_>>(), Step::default());
    for power in 0..cells.order {
        engine.check()?;
        sorted.sort_by_key(|&row| (degrees[row], row));
        active.retain(|&j| orders[j] > power);
        step.restart(power);
        state.table.find_step(&sorted, &active, &mut step)?;
        if !step.pivots.is_empty() {
            state.apply(&step)?;
            step.pivots.iter().for_each(|&row| degrees[row] += 1);
        }
    }
    state.basis(engine)
}

impl<'a, T: Table<'a>> State<T> {
    fn apply(&mut self, step: &Step) -> Result<()> {
        let (Cells { cols, order, capacity, .. }, basis) = (self.cells, self.cells.basis());
        self.table.reserve(basis + step.pivots.iter().map(|&row| self.ends[row]).fold(capacity, usize::max) + capacity);
        for &row in &step.pivots {
            if self.slots[row].is_none() {
                self.table.set_one(row, basis + self.used);
                (self.slots[row], self.used) = (Some(self.used), self.used + 1);
                self.ends[row] = self.ends[row].max(self.used);
            }
        }
        let end = step.pivots.iter().map(|&row| self.ends[row]).fold(0, usize::max);
        if !step.targets.is_empty() {
            self.table.cancel(step, (step.power + 1) * cols..basis + end)?;
        }
        step.targets.iter().for_each(|&row| self.ends[row] = self.ends[row].max(end));
        for &row in &step.pivots {
            self.table.shift(row, step.power * cols..(order - 1) * cols, cols, 0);
            self.table.shift(row, basis..basis + self.ends[row], capacity, capacity.min(self.ends[row]));
            self.ends[row] += capacity;
        }
        Ok(())
    }

    fn basis(mut self, engine: Engine) -> Result<PolyMatrix> {
        let lens: Vec<usize> = self.ends.iter().map(|end| end.div_ceil(self.cells.capacity)).collect();
        let longest = lens.iter().max().unwrap_or(&0) * self.cells.capacity;
        self.table.reserve(self.cells.basis() + longest);
        let Self { table, cells, slots, used, ends } = &self;
        // The first word is the 1 that columns without a slot share.
        let starts: Vec<usize> =
            lens.iter().scan(1, |end, len| Some(std::mem::replace(end, *end + len * used))).collect();
        let mut data = scratch([1 + lens.iter().sum::<usize>() * used])?;
        let (one, mut rest) = data.split_at_mut(1);
        one[0] = 1;
        let mut rows: Vec<&mut [u64]> =
            lens.iter().map(|len| rest.split_off_mut(..len * used).expect("the rows add up")).collect();
        let size = cells.rows.div_ceil(engine.tasks(cells.rows, (cells.rows * longest) as f64));
        engine.for_each(rows.chunks_mut(size).enumerate(), |(task, rows)| {
            let mut room = scratch([longest + 128])?;
            for (row, out) in (task * size..).zip(rows).filter(|(row, _)| lens[*row] > 0) {
                let words = table.read(row, cells.basis()..cells.basis() + lens[row] * cells.capacity, &mut room);
                for (power, coefficient) in words.chunks_exact(cells.capacity).enumerate() {
                    out.chunks_exact_mut(lens[row]).zip(coefficient).for_each(|(entry, &c)| entry[power] = c);
                }
            }
            Ok(())
        })?;
        PolyMatrix::from_spans(engine.field(), [cells.rows; 2], Arc::new(data), |i, j| match slots[j] {
            Some(slot) => {
                let has_top = (lens[i].max(1) - 1) * cells.capacity + slot < ends[i];
                [starts[i] + slot * lens[i], lens[i].saturating_sub(usize::from(!has_top))].map(|word| word as u64)
            }
            None => [0, u64::from(i == j)],
        })
    }
}
