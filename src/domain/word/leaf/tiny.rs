//! The iterative σ-basis of a tiny matrix modulo an odd prime, in scalar words.
//!
//! It takes the steps of `iterative`, whose tables and plans would take longer to set up than the whole computation. No cell
//! is ever moved: multiplying a row by x, or dividing it, only changes where the row starts.

use polmat_kernels::{Buffer, Cell, Modulus, by_width};

use super::few_columns::{self, Columns, FEW_COLUMNS};
use crate::domain::leaf::table::{Cells, RowOperations};
use crate::domain::word::engine::WordEngine;
use crate::runtime::limits::{packed, zeroed};
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

const MAX_ROWS: usize = 8;
const MAX_ORDER: usize = 128;
/// The products that take as long as setting up the tables of `iterative`, and as one of its steps.
const SETUP_PRODUCTS: usize = 500;
const STEP_PRODUCTS: usize = 50;

/// Whether it is likely to beat the tables on this matrix.
pub(super) fn pays(f: &PolyMatrix, cells @ Cells { rows, cols, order, .. }: Cells) -> bool {
    if rows > MAX_ROWS || cols > FEW_COLUMNS || order > MAX_ORDER {
        return false;
    }
    let rank = cols.min(rows);
    let mean_cells = (cells.filled(f) + order * rank) / 2 + rows;
    (order * (rows - rank).max(1) * rank).saturating_mul(mean_cells) <= SETUP_PRODUCTS + STEP_PRODUCTS * order
}

/// The ordered weak Popov basis, for orders that are not all zero.
pub(super) fn all_rows(
    engine: WordEngine,
    f: &PolyMatrix,
    cells: Cells,
    orders: &[usize],
    shift: &[Shift],
) -> Result<PolyMatrix> {
    let mut iteration = Iteration::new(engine.modulus(), f, cells, shift)?;
    for power in 0..cells.order {
        iteration.find_step(|j| orders[j] > power);
        iteration.take_step(cells.order - power);
    }
    iteration.rows_of_basis(engine, |_| true)
}

/// The rows of the basis that are in the nullspace, as soon as the constant terms of the other residuals are independent.
pub(super) fn kernel_rows(
    engine: WordEngine,
    f: &PolyMatrix,
    cells: Cells,
    shift: &[Shift],
) -> Result<Option<PolyMatrix>> {
    let mut iteration = Iteration::new(engine.modulus(), f, cells, shift)?;
    for power in 0..=cells.order {
        iteration.find_step(|_| true);
        let is_pivot = |row| iteration.step.pivots.contains(&row);
        if iteration.step.targets.is_empty() && (0..cells.rows).all(|row| is_pivot(row) || iteration.vanishes(row)) {
            return iteration.rows_of_basis(engine, |row| !is_pivot(row)).map(Some);
        }
        if power < cells.order {
            iteration.take_step(usize::MAX);
        }
    }
    Ok(None)
}

/// Some words that hold a row of polynomials, coefficient by coefficient. They are zero beyond it.
#[derive(Clone, Copy, Default)]
struct Part {
    start: usize,
    len: usize,
}

#[derive(Clone, Copy, Default)]
struct Row {
    degree: Shift,
    /// Over the power of x that has been cancelled.
    residual: Part,
    /// It has zeros before it, for each step that can come.
    basis: Part,
}

struct Iteration {
    p: Modulus,
    cells: Cells,
    words: Buffer,
    rows: [Row; MAX_ROWS],
    /// By shifted degree, and then by index.
    sorted: [usize; MAX_ROWS],
    step: RowOperations,
}

impl Iteration {
    fn new(p: Modulus, f: &PolyMatrix, cells: Cells, shift: &[Shift]) -> Result<Self> {
        let (m, n, filled) = (cells.rows, cells.cols, cells.filled(f));
        // A residual starts one coefficient further on with each step, and a row of the basis may start one earlier.
        let (residual_room, basis_room) = (filled + (cells.order + 1) * n, (2 * cells.order + 1) * m);
        let (mut words, mut rows) = (zeroed([m, residual_room + basis_room])?, [Row::default(); MAX_ROWS]);
        for (i, row) in rows[..m].iter_mut().enumerate() {
            let residual = Part { start: i * (residual_room + basis_room), len: filled };
            let basis = Part { start: residual.start + residual_room + cells.order * m, len: i + 1 };
            cells.residual(f, i, &mut words[residual.start..][..filled]);
            words[basis.start + i] = 1;
            *row = Row { degree: shift[i], residual, basis };
        }
        Ok(Self { p, cells, words, rows, sorted: std::array::from_fn(|row| row), step: RowOperations::new(cells) })
    }

    fn find_step(&mut self, counts: impl Fn(usize) -> bool) {
        let (rows, sorted) = (&self.rows, &mut self.sorted[..self.cells.rows]);
        sorted.sort_unstable_by_key(|&row| (rows[row].degree, row));
        let (mut lines, mut count) = ([[0; MAX_ROWS]; FEW_COLUMNS], 0);
        for j in (0..self.cells.cols).filter(|&j| counts(j)) {
            lines[count].iter_mut().zip(&*sorted).for_each(|(x, &row)| *x = self.words[rows[row].residual.start + j]);
            count += 1;
        }
        self.step.restart(0);
        let columns = Columns { words: lines.as_flattened(), stride: MAX_ROWS, count, rows: sorted };
        few_columns::find_step(self.p, &columns, &mut self.step);
    }

    /// Takes the step. No more than `terms` coefficients of the residuals, with the one that it cancels, are still needed.
    fn take_step(&mut self, terms: usize) {
        let (p, m, n, step) = (self.p, self.cells.rows, self.cells.cols, &self.step);
        let words = std::cell::Cell::from_mut(&mut self.words[..]).as_slice_of_cells();
        let subtract = |target: &mut Part, source: Part, [from, to]: [usize; 2], factor| {
            target.len = target.len.max(source.len);
            let to = to.min(source.len).max(from);
            let pairs = words[target.start..][from..to].iter().zip(&words[source.start..][from..to]);
            pairs.for_each(|(x, y)| x.set(p.sub(x.get(), p.mul_by(y.get(), factor))));
        };
        for (place, &target) in step.targets.iter().enumerate() {
            for (&pivot, &factor) in step.pivots.iter().zip(&step.factors[place * step.pivots.len()..]) {
                let (source, row, factor) = (self.rows[pivot], &mut self.rows[target], p.multiplier(factor));
                subtract(&mut row.residual, source.residual, [n, terms.saturating_mul(n)], factor);
                subtract(&mut row.basis, source.basis, [0, usize::MAX], factor);
            }
        }
        for (index, Row { degree, residual, basis }) in self.rows[..m].iter_mut().enumerate() {
            if step.pivots.contains(&index) {
                (*degree, *basis) = (*degree + 1, Part { start: basis.start - m, len: basis.len + m });
            } else {
                *residual = Part { start: residual.start + n, len: residual.len.saturating_sub(n) };
            }
        }
    }

    fn vanishes(&self, row: usize) -> bool {
        let Part { start, len } = self.rows[row].residual;
        self.words[start..][..len].iter().all(|&word| word == 0)
    }

    fn rows_of_basis(&self, engine: WordEngine, is_wanted: impl Fn(usize) -> bool) -> Result<PolyMatrix> {
        let m = self.cells.rows;
        let parts = (0..m).filter(|&row| is_wanted(row)).map(|row| self.rows[row].basis);
        let (count, longest) = parts.clone().fold((0, 0), |(count, longest), part| (count + 1, part.len.max(longest)));
        let len = longest.div_ceil(m);
        let mut data = packed(engine.field().width(), [count, m, len])?;
        by_width!(engine.field().width(), C => {
            let mut all = data.all_mut();
            let mut rest = all.cells::<C>();
            for words in parts.map(|part| &self.words[part.start..]) {
                for j in 0..m {
                    let entry = rest.split_off_mut(..len).expect("the result has room for each entry");
                    entry.iter_mut().enumerate().for_each(|(power, x)| *x = C::cut(words[power * m + j]));
                }
            }
        });
        PolyMatrix::from_padded(engine.field(), [count, m], len, data)
    }
}
