//! The deterministic minimal basis of a nullspace, after Zhou, Labahn and Storjohann (2012).
//!
//! Two steps reduce the problem. A σ-basis P of a tall matrix F leaves the residual P·F / x^order,
//! of lower degree, whose zero rows are part of the answer. Other matrices are split by columns: the
//! nullspace N of the first part leaves N times the second. Either way the rest of the answer is
//! the nullspace of what is left, for the shifted degrees of P or N, times P or N.

use crate::engine::Engine;
use crate::matrix::Matrix;
use crate::multiply::Factor;
use crate::plan::Window;
use crate::plan::steps::{LongRows, MinimalBasis, SplitAtRank, SplitColumns, Stage};
use crate::plan::thresholds::{SHORT_ORDER, TALL, columns_are_even, has_stalled, is_uneven, may_have_blocks};
use crate::poly_matrix::{Shift, argsort, complement, compress, pick};
use crate::{PolyMatrix, Result, approximant, matrix, multiply, normalize, pattern, probe};

/// What is known of a matrix's rank.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Columns {
    /// The columns are independent.
    Independent,
    /// Nothing yet; an evaluation may tell.
    Untested,
    /// Evaluation has proved misleading, as it can be over a tiny field.
    Unknown,
}

#[derive(Clone, Copy)]
struct Search {
    /// Only rows of at most this shifted degree are wanted.
    limit: Option<Shift>,
    columns: Columns,
    previous: Option<Orders>,
}

/// The order that a stage took, and the whole order that it expected to need.
#[derive(Clone, Copy)]
struct Orders {
    taken: usize,
    needed: usize,
}

/// The basis of {v : v·f = 0} in ordered weak Popov form, or its rows up to a shifted degree.
pub(crate) fn minimal(
    engine: Engine,
    f: &PolyMatrix,
    shift: &[Shift],
    limit: Option<Shift>,
    columns: Columns,
) -> Result<PolyMatrix> {
    let search = Search { limit, columns, previous: None };
    let Some(guide) = guide(f, shift).filter(|_| limit.is_none()) else {
        return kernel_times(engine, f, shift, None, search);
    };
    let basis = kernel_times(engine.step(LongRows::Guided), f, &guide, None, search)?;
    if probe::is_reduced(engine, &basis, shift)? {
        return normalize::weak_popov_of_reduced(engine.aside(), &basis, shift);
    }
    // A minimal basis of the columns that it annihilates has the nullspace of f, and long columns instead of rows.
    let search = Search { columns: Columns::Independent, ..search };
    let dual = kernel_times(engine.step(LongRows::Dual), &basis.transpose()?, &vec![0; f.rows()], None, search)?;
    kernel_times(engine.step(LongRows::Basis), &dual.transpose()?, shift, None, search)
}

/// Any basis of the nullspace, for the shift that costs least.
pub(crate) fn any_basis(engine: Engine, f: &PolyMatrix, columns: Columns) -> Result<PolyMatrix> {
    let flat = vec![0; f.rows()];
    kernel_times(engine, f, &guide(f, &flat).unwrap_or(flat), None, Search { limit: None, columns, previous: None })
}

/// The shift with long rows raised by their degrees, if some stand too low in it. Such rows would become pivots, and
/// make all others as long.
fn guide(f: &PolyMatrix, shift: &[Shift]) -> Option<Vec<Shift>> {
    let least = *shift.iter().min().filter(|_| f.rows() > TALL && f.is_uneven())?;
    let guide: Vec<Shift> =
        f.cover().rows.iter().zip(shift).map(|(&degree, &s)| s.max(least + degree as Shift)).collect();
    let raise = guide.iter().zip(shift).map(|(raised, s)| (raised - s) as usize).max()?;
    is_uneven(raise, f.size(), f.count_nonzero()).then_some(guide)
}

/// The lengths of the columns, where a long row counts only as far as its shift does not hold it back.
fn felt_lens(f: &PolyMatrix, shift: &[Shift]) -> Vec<usize> {
    if f.len() <= SHORT_ORDER || 2 * f.size() >= f.len() * f.rows() * f.cols() {
        return f.col_lens();
    }
    let (least, mut totals) = (shift.iter().copied().min().unwrap_or(0), vec![0; f.cols()]);
    (0..f.rows()).for_each(|i| totals.iter_mut().zip(f.lens(i)).for_each(|(total, len)| *total += len));
    let degrees = f.cover_with(shift.iter().map(|s| (s - least).min(f.len() as Shift) as usize).collect()).cols;
    degrees.iter().zip(totals).map(|(degree, total)| (degree + 1).max(total.div_ceil(f.rows())).min(total)).collect()
}

/// The nullspace of `f`, times the reduced matrix `factor` whose shifted degrees are `shift`.
fn kernel_times(
    engine: Engine,
    f: &PolyMatrix,
    shift: &[Shift],
    factor: Option<Factor>,
    search: Search,
) -> Result<PolyMatrix> {
    // In a reduced basis, a row above the limit is part of no vector within it.
    let wanted = |&i: &usize| search.limit.is_none_or(|limit| shift[i] <= limit);
    let (active, solved): (Vec<usize>, Vec<usize>) =
        (0..f.rows()).filter(wanted).partition(|&i| f.lens(i).any(|len| len > 0));
    let pruned = active.len() + solved.len() < f.rows() && search.columns == Columns::Independent;
    let search = Search { columns: if pruned { Columns::Unknown } else { search.columns }, ..search };
    let active_shift = pick(shift, &active);
    let inner =
        kernel_of_nonzero_rows(engine.step(MinimalBasis::OpenRows), &f.select_rows(&active)?, &active_shift, search)?;
    let (found, ready) = match factor {
        Some(factor) => {
            let ready = factor.matrix.select_rows(&solved)?;
            (factor.select_rows(&active)?.after(engine.step(MinimalBasis::Product), &inner)?, ready)
        }
        None => (
            inner.spread_cols(f.rows(), &active)?,
            PolyMatrix::identity(engine.field(), solved.len())?.spread_cols(f.rows(), &solved)?,
        ),
    };
    let places = [pick(&active, &inner.pivots(&active_shift).1), solved].concat();
    PolyMatrix::stack_all(&[found, ready])?.select_rows(&argsort(&places))
}

fn kernel_of_nonzero_rows(engine: Engine, f: &PolyMatrix, shift: &[Shift], search: Search) -> Result<PolyMatrix> {
    let (m, lens) = (f.rows(), felt_lens(f, shift));
    let by_degree: Vec<usize> = argsort(&lens).into_iter().filter(|&j| lens[j] > 0).collect();
    let (f, n) = (f.select_cols(&by_degree)?, by_degree.len());
    let mut search = Search { columns: if n == 1 { Columns::Independent } else { search.columns }, ..search };
    if m <= 1 || (search.columns == Columns::Independent && m == n) {
        return PolyMatrix::zero(engine.field(), 0, m);
    }
    if f.len() == 1 {
        return constant_kernel(engine, &f, shift);
    }
    // No pivot's degree exceeds that of a minor of f, so wider gaps in the shift change nothing.
    let bound = (f.col_lens().iter().sum::<usize>() - n).min(f.row_lens().iter().sum::<usize>() - m);
    let mut shift = compress(&[shift, search.limit.as_slice()].concat(), bound + 1);
    search.limit = search.limit.and_then(|_| shift.pop());
    let shift = &shift[..];
    if search.columns == Columns::Untested {
        let profile = probe::rank_profile(engine, &f)?;
        search.columns = if profile.rank() == n { Columns::Independent } else { Columns::Unknown };
        if profile.rank() == m {
            return PolyMatrix::zero(engine.field(), 0, m);
        }
        if let Some(leading) = leading_blocks(&f)? {
            // Most rows are zero in these columns, and take no part in their nullspace.
            return split_columns(engine, &f, &leading, shift, Search { columns: Columns::Untested, ..search });
        }
        if (1..n).contains(&profile.rank()) {
            // Most likely the other columns depend on these, and leave nothing.
            let independent = Search { columns: Columns::Independent, ..search };
            let basis = kernel_times(
                engine.step(SplitAtRank::First),
                &f.select_cols(&profile.cols)?,
                shift,
                None,
                independent,
            )?;
            return other_columns(engine.step(SplitAtRank::Second), &f, &profile.cols, basis, shift, search);
        }
    }
    if n == 1 || (m >= TALL * n && columns_are_even(&pick(&lens, &by_degree))) {
        return approximation_stage(engine, &f, lens[by_degree[n - 1]], shift, search);
    }
    split_columns(engine, &f, &(0..n / 2).collect::<Vec<_>>(), shift, search)
}

/// The columns of the first blocks, if the rows and columns can be ordered so that the matrix is block triangular.
fn leading_blocks(f: &PolyMatrix) -> Result<Option<Vec<usize>>> {
    if may_have_blocks(f.rows(), f.cols(), f.count_nonzero()) {
        pattern::leading_columns(&f.pattern()?)
    } else {
        Ok(None)
    }
}

fn split_columns(
    engine: Engine,
    f: &PolyMatrix,
    first: &[usize],
    shift: &[Shift],
    search: Search,
) -> Result<PolyMatrix> {
    let search = Search { previous: None, ..search };
    let basis = kernel_times(engine.step(SplitColumns::First), &f.select_cols(first)?, shift, None, search)?;
    other_columns(engine.step(SplitColumns::Second), f, first, basis, shift, search)
}

fn constant_kernel(engine: Engine, f: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let order = argsort(shift);
    let sorted = Matrix::from_fn(f.rows(), f.cols(), |i, j| f.at(order[i], j).get(0))?;
    let basis =
        PolyMatrix::constant(engine.field(), matrix::nullspace(engine, &sorted)?)?.spread_cols(f.rows(), &order)?;
    basis.sorted_by_pivot(shift)
}

/// The nullspace of f, given `basis`, that of the columns `done`.
fn other_columns(
    engine: Engine,
    f: &PolyMatrix,
    done: &[usize],
    basis: PolyMatrix,
    shift: &[Shift],
    search: Search,
) -> Result<PolyMatrix> {
    let mut basis = Factor::from(basis);
    let rest = basis.times(engine.aside(), &f.select_cols(&complement(f.cols(), done))?, Window::ALL)?;
    // Rows above the limit are missing, and the rank may have gone with them.
    let whole = search.limit.is_none() || basis.matrix.rows() + done.len() == f.rows();
    let search = Search { columns: if whole { search.columns } else { Columns::Unknown }, ..search };
    kernel_times(engine, &rest, &basis.matrix.pivots(shift).0, Some(basis), search)
}

/// Takes half of the order that a generic matrix would need, so that later stages, and all
/// products that combine them, have only the rows that are still open. `longest` is the felt length of the columns.
fn approximation_stage(
    engine: Engine,
    f: &PolyMatrix,
    longest: usize,
    shift: &[Shift],
    search: Search,
) -> Result<PolyMatrix> {
    let (m, n, lens) = (f.rows(), f.cols(), f.row_lens());
    let mut needed = ((lens.iter().sum::<usize>() - m).div_ceil(m - n) + 1).max(longest);
    if let Some(limit) = search.limit {
        // No row within the limit has a longer product with f.
        let longest = lens.iter().zip(shift).map(|(&len, s)| len as Shift + limit - s).max().unwrap_or(1);
        needed = (needed as Shift).min(longest) as usize;
    }
    // Where the degrees have not fallen, as with a steep shift, the order doubles.
    let stalled =
        search.previous.filter(|before| has_stalled(before.needed, needed)).map_or(0, |before| 2 * before.taken);
    let order = stalled.max(if needed <= SHORT_ORDER { needed } else { needed / 2 });
    let basis = approximant::basis(engine.step(Stage::Approximants), f, &vec![order; n], shift, search.limit)?;

    let complete = search.columns == Columns::Independent;
    let below_order = |&i: &usize| basis.lens(i).zip(&lens).all(|(len, other)| len == 0 || len + other <= order + 1);
    let solved: Vec<usize> = (0..basis.rows()).filter(below_order).collect();
    if complete && solved.len() == m - n {
        return basis.select_rows(&solved);
    }
    let open = complement(basis.rows(), &solved);
    let (degrees, mut factor) = (basis.pivots(shift).0, Factor::from(basis.clone()));
    let window = Window::quotient(order..usize::MAX);
    let residual = if solved.is_empty() {
        factor.times(engine.step(Stage::Residual), f, window)?
    } else {
        multiply::windowed(engine.step(Stage::Residual), &basis.select_rows(&open)?, f, window)?.spread(
            [basis.rows(), n],
            &open,
            &(0..n).collect::<Vec<_>>(),
        )?
    };
    let columns = if basis.rows() < m { Columns::Unknown } else { search.columns };
    let next = Search { columns, previous: Some(Orders { taken: order, needed }), ..search };
    kernel_times(engine.step(Stage::Rest), &residual, &degrees, Some(factor), next)
}
