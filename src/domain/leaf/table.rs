//! What the iterative σ-basis works on: a table of rows, and the steps that change it.

use std::ops::Range;

use polmat_kernels::{Bits, Cell, CoefficientsMut, by_width};

use crate::runtime::engine::Engine;
use crate::storage::matrix::Rows;
use crate::{PolyMatrix, Result};

/// The list of factors starts with room for at most so many.
const FIRST_FACTORS: usize = 1024;

/// Where the cells of a table are. Each row holds its residual and then its basis row, both
/// coefficient by coefficient, so that what a step changes is a contiguous range of each.
///
/// Only rows that have been pivots are added to others. The basis has a *slot* for the column of
/// each such row; its other columns are those of the identity, and are not stored.
#[derive(Clone, Copy)]
pub(crate) struct Cells {
    pub rows: usize,
    /// The first column of the residual, the number of its columns, and its coefficients.
    pub first_col: usize,
    pub cols: usize,
    pub terms: usize,
    /// The most steps.
    pub order: usize,
    /// The room for slots in one coefficient of the basis.
    pub capacity: usize,
    /// The room for coefficients of the basis, which is at least 2.
    pub depth: usize,
}

impl Cells {
    /// The cells of a table that holds all columns.
    pub fn whole(rows: usize, cols: usize, order: usize, terms: usize) -> Self {
        Self {
            rows,
            first_col: 0,
            cols,
            terms,
            order,
            capacity: rows.min(cols.saturating_mul(order)),
            depth: order + 1,
        }
    }

    /// The whole table for the approximants of `f` at these orders.
    pub fn for_approximants(f: &PolyMatrix, orders: &[usize]) -> Self {
        let order = orders.iter().copied().max().unwrap_or(0);
        Self::whole(f.rows(), f.cols(), order, order)
    }

    /// The whole table for a nullspace, whose residuals are never cut off.
    pub fn for_nullspace(f: &PolyMatrix, order: usize) -> Self {
        Self::whole(f.rows(), f.cols(), order, order + f.len())
    }

    /// One of `count` bands of a whole table. They take neighbouring columns of the residual, and slots in turn.
    pub fn band(self, index: usize, count: usize) -> Self {
        let [first_col, end] = [index, index + 1].map(|index| index * self.cols / count);
        Self { first_col, cols: end - first_col, capacity: self.capacity.div_ceil(count), ..self }
    }

    /// Where the basis starts in a row.
    pub fn basis(self) -> usize {
        self.terms * self.cols
    }

    /// The most cells that a row uses.
    pub fn len(self) -> usize {
        self.basis() + self.depth * self.capacity
    }

    /// The cells of the residual that `f` can fill. The others start as zeros.
    pub fn filled(self, f: &PolyMatrix) -> usize {
        self.terms.min(f.len()) * self.cols
    }

    /// Writes the [filled](Self::filled) cells of a row.
    pub fn residual<D: Cell>(self, f: &PolyMatrix, row: usize, out: &mut [D]) {
        let terms = self.terms.min(f.len());
        if let words @ 2.. = f.base_field().words() {
            out[..terms * self.cols * words].fill(D::cut(0));
            for (j, entry) in f.entries(row, self.first_col..self.first_col + self.cols).enumerate() {
                for power in 0..terms.min(entry.len()) {
                    let mut cell = CoefficientsMut::from(&mut out[(power * self.cols + j) * words..]);
                    cell.copy_from(entry.slice(power..=power).flattened());
                }
            }
            return;
        }
        by_width!(f.base_field().width(), C => {
            for (j, entry) in f.cell_entries::<C>(row, self.first_col..self.first_col + self.cols).enumerate() {
                for power in 0..terms {
                    out[power * self.cols + j] = D::cut(entry.get(power).map_or(0, |c| c.word()));
                }
            }
        })
    }
}

/// The row operations of one order.
pub(crate) struct RowOperations {
    /// The coefficient of the residual that it cancels.
    pub power: usize,
    /// By shifted degree, and then by index.
    pub pivots: Vec<usize>,
    /// The pivots in the order of the factors, if that is another one. Otherwise it is empty.
    pub reordered: Vec<usize>,
    /// The residuals of the pivots are zero from this coefficient on.
    pub reach: usize,
    /// The other rows in which that coefficient is not zero.
    pub targets: Vec<usize>,
    /// For each target, the multiples of the pivots that make it up, in the form of the table.
    pub factors: Vec<u64>,
}

impl RowOperations {
    pub fn new(Cells { rows, cols, .. }: Cells) -> Self {
        let rank = rows.min(cols);
        let [pivots, targets] = [rank, rows].map(Vec::with_capacity);
        Self {
            power: 0,
            pivots,
            reordered: Vec::new(),
            reach: 0,
            targets,
            factors: Vec::with_capacity(FIRST_FACTORS.min(rank * (rows - rank).max(1))),
        }
    }

    pub fn restart(&mut self, power: usize) {
        (self.power, self.reach) = (power, 0);
        self.pivots.clear();
        self.reordered.clear();
        self.targets.clear();
        self.factors.clear();
    }

    /// Takes as targets those of some rows whose factors are not all zero, and drops the factors of the others. A factor has
    /// so many words.
    pub fn keep_targets(&mut self, rows: impl Iterator<Item = usize>, words: usize) {
        let len = self.pivots.len() * words;
        for (row, start) in rows.zip((0..).step_by(len)) {
            if self.factors[start..start + len].iter().any(|&factor| factor != 0) {
                if start > self.targets.len() * len {
                    self.factors.copy_within(start..start + len, self.targets.len() * len);
                }
                self.targets.push(row);
            }
        }
        self.factors.truncate(self.targets.len() * len);
    }

    /// The pivots in the order of the factors.
    #[inline]
    pub fn sources(&self) -> &[usize] {
        if self.reordered.is_empty() { &self.pivots } else { &self.reordered }
    }

    /// A range of the words of the pivots and of the targets, in a table whose rows are `stride` apart.
    pub fn rows<'t>(
        &self,
        words: &'t mut [u64],
        stride: usize,
        range: Range<usize>,
    ) -> (Rows<&'t [u64]>, Rows<&'t mut [u64]>) {
        let mut rows: Rows<&mut [u64]> = words.chunks_exact_mut(stride).map(|row| &mut row[range.clone()]).collect();
        let sources = self.sources().iter().map(|&row| &*std::mem::take(&mut rows[row])).collect();
        (sources, self.targets.iter().map(|&row| std::mem::take(&mut rows[row])).collect())
    }

    pub fn factor_rows(&self) -> Rows<&[u64]> {
        self.factors.chunks_exact(self.factors.len() / self.targets.len()).collect()
    }
}

/// Two ranges in their order, as one and an empty one if they overlap or are at most `gap` apart.
#[inline]
pub(crate) fn joined([first, second]: [Range<usize>; 2], gap: usize) -> [Range<usize>; 2] {
    if second.is_empty() || second.start > first.end + gap { [first, second] } else { [first.start..second.end, 0..0] }
}

/// The elimination that finds each step.
pub(crate) trait Pivoting<'a>: Sized + Sync {
    type Domain: ?Sized + Sync + 'a;
    type Table: Table;
    fn new(engine: Engine<'a, Self::Domain>, whole: Cells) -> Result<Self>;
    /// Into how many bands the table is cut, each with a column of the residual at least.
    fn bands(&self) -> usize;
    /// The residual `f`, and zeros for the basis.
    fn table(&self, f: &PolyMatrix, cells: Cells) -> Result<Self::Table>;
    /// Fills in a step. Its pivots are the first rows of `sorted` that are independent in the given columns.
    fn find_step(
        &mut self,
        bands: &[Band<Self::Table>],
        sorted: &[usize],
        cols: &[usize],
        step: &mut RowOperations,
    ) -> Result<()>;
}

/// The rows of a residual and a basis.
pub(crate) trait Table: Send + Sync {
    /// The words of a cell when it is read.
    fn words(&self) -> usize {
        1
    }

    /// Makes sure that this many cells of each row can be used.
    fn reserve(&mut self, cells: usize);
    fn set_one(&mut self, row: usize, cell: usize);
    /// Subtracts the multiples of the pivots from the targets, of which there is at least one. The pivots are
    /// zero between and after these ranges of cells, and what is before is of no further use.
    fn cancel(&mut self, step: &RowOperations, cells: [Range<usize>; 2]) -> Result<()>;
    /// Copies some cells of a row further on by `distance`, and clears the first `cleared` of them.
    fn shift(&mut self, row: usize, cells: Range<usize>, distance: usize, cleared: usize);
    /// All cells of a row, if they are bits.
    fn bits(&self, _row: usize) -> Bits<'_> {
        unreachable!("only the table of GF(2) has bits")
    }

    /// Returns some cells of a row as words. `room` has 64 more on either side.
    fn read<'r>(&'r self, row: usize, cells: Range<usize>, room: &'r mut [u64]) -> &'r [u64];
}

/// A table, and which cells of its basis are in use.
pub(crate) struct Band<T> {
    pub table: T,
    pub cells: Cells,
    /// The slots.
    pub used: usize,
    /// For each basis row, the cells after which it is zero.
    pub ends: Vec<usize>,
}

impl<T: Table> Band<T> {
    /// Takes a step, once these pivots have their slots, unless there is no room to multiply the pivots by x.
    #[inline]
    pub fn try_apply<'r>(&mut self, step: &RowOperations, newcomers: impl Iterator<Item = &'r usize>) -> Result<bool> {
        let (Cells { cols, terms, capacity, .. }, basis) = (self.cells, self.cells.basis());
        let mut end = step.pivots.iter().map(|&row| self.ends[row]).fold(0, usize::max);
        if end > (self.cells.depth - 1) * capacity {
            return Ok(false);
        }
        self.table.reserve(basis + end.max(capacity) + capacity);
        for &row in newcomers {
            self.table.set_one(row, basis + self.used);
            self.used += 1;
            (self.ends[row], end) = (self.ends[row].max(self.used), end.max(self.used));
        }
        if !step.targets.is_empty() {
            self.table.cancel(step, [(step.power + 1) * cols..step.reach * cols, basis..basis + end])?;
        }
        step.targets.iter().for_each(|&row| self.ends[row] = self.ends[row].max(end));
        for &row in &step.pivots {
            self.table.shift(row, step.power * cols..step.reach.min(terms - 1) * cols, cols, 0);
            self.table.shift(row, basis..basis + self.ends[row], capacity, capacity.min(self.ends[row]));
            self.ends[row] += capacity;
        }
        Ok(true)
    }

    /// Whether these coefficients of a row's residual are zero.
    pub fn vanishes(&self, row: usize, powers: Range<usize>) -> bool {
        const PART: usize = 128;
        let (mut room, end) = ([0; PART + 128], powers.end * self.cells.cols);
        let part = PART / self.table.words();
        let mut parts = (powers.start * self.cells.cols..end).step_by(part).map(|first| first..end.min(first + part));
        parts.all(|cells| self.table.read(row, cells, &mut room).iter().all(|&word| word == 0))
    }
}
