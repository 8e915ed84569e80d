//! The deterministic minimal basis of a nullspace, after Zhou, Labahn and Storjohann (2012).
//!
//! Two steps reduce the problem. A σ-basis P of a tall matrix F leaves the residual P·F / x^order,
//! of lower degree, whose zero rows are part of the answer. Other matrices are split by columns: the
//! nullspace N of the first part leaves N times the second. Either way the rest of the answer is
//! the nullspace of what is left, for the shifted degrees of P or N, times P or N. A matrix that is small or of
//! low degree ends the recursion in `base_case`, and a nearly square pencil in `pencil`.

use super::base_case::{has_base_case, try_base_case};
use super::pencil::try_krylov;
use super::subproblem::{ColumnRank, Orders, Search};
use crate::algorithms::placed::{Placed, ReusedFactor, all};
use crate::algorithms::thresholds::{
    SHORT_ORDER, TALL, columns_are_even, has_stalled, is_krylov_pencil, may_have_blocks, stage_order,
};
use crate::algorithms::{approximant, normalize, probe};
use crate::domain::constant;
use crate::domain::interface::{Engine, Window};
use crate::runtime::progress::steps;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::pattern;
use crate::storage::poly_matrix::{Shift, argsort, complement, compress, is_uneven, pick};
use crate::{PolyMatrix, Result};

steps! {
    LongRows { Guided: 50, Dual: 25, Basis: 25 }
    MinimalBasis { OpenRows: 90, Product: 10 }
    SplitColumns { First: 55, Second: 45 }
    /// A split in which the second columns most likely depend on the first.
    SplitAtRank { First: 90, Second: 10 }
    Stage { Approximants: 50, Residual: 5, Rest: 45 }
}

/// Takes up the recursion on a worker of a cluster.
pub(crate) fn solve_subproblem(engine: Engine, f: &PolyMatrix, parameters: Vec<Vec<i128>>) -> Result<PolyMatrix> {
    let (search, shift) = Search::from_lists(parameters)?;
    kernel_of_rows(engine, f.clone(), &shift, search)
}

/// The basis of {v : v·f = 0} in ordered weak Popov form, or its rows up to a shifted degree.
pub(crate) fn minimal(
    engine: Engine,
    f: &PolyMatrix,
    shift: &[Shift],
    limit: Option<Shift>,
    columns: ColumnRank,
) -> Result<PolyMatrix> {
    minimal_of(engine, f.clone(), shift, limit, columns)
}

/// Like [`minimal`], for a matrix in any place. It takes the matrix, so as to free it once it has served.
pub(super) fn minimal_of<M: Placed>(
    engine: Engine,
    f: M,
    shift: &[Shift],
    limit: Option<Shift>,
    columns: ColumnRank,
) -> Result<M> {
    let search = Search { limit, columns, previous: None };
    let Some(guide) = guide(f.outline(), shift).filter(|_| limit.is_none()) else {
        return kernel_times(engine, f, shift, None, search);
    };
    let basis = kernel_times(engine.step(LongRows::Guided), f, &guide, None, search)?;
    if probe::is_reduced(engine, &basis, shift)? {
        return normalize::weak_popov_of_reduced(engine.unreported(), &basis, shift);
    }
    // A minimal basis of the columns that it annihilates has the nullspace of f, and long columns instead of rows.
    let (search, columns) = (Search { columns: ColumnRank::Independent, ..search }, basis.transpose()?);
    drop(basis);
    let dual = kernel_times(engine.step(LongRows::Dual), columns, &vec![0; shift.len()], None, search)?;
    kernel_times(engine.step(LongRows::Basis), dual.transpose()?, shift, None, search)
}

/// Any basis of the nullspace, for the shift that costs least.
pub(crate) fn any_basis<M: Placed>(engine: Engine, f: &M, columns: ColumnRank) -> Result<M> {
    let flat = vec![0; f.rows()];
    let shift = guide(f.outline(), &flat).unwrap_or(flat);
    kernel_times(engine, f.clone(), &shift, None, Search { limit: None, columns, previous: None })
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
fn effective_lengths(f: &PolyMatrix, shift: &[Shift]) -> Vec<usize> {
    if f.len() <= SHORT_ORDER || 2 * f.size() >= f.len() * f.rows() * f.cols() {
        return f.col_lens();
    }
    let (least, totals) = (shift.iter().copied().min().unwrap_or(0), f.scan_cols(0, |total, _, len| *total += len));
    let degrees = f.cover_with(shift.iter().map(|s| (s - least).min(f.len() as Shift) as usize).collect()).cols;
    degrees.iter().zip(totals).map(|(degree, total)| (degree + 1).max(total.div_ceil(f.rows())).min(total)).collect()
}

/// The nullspace of `f`, times the reduced matrix `factor` whose shifted degrees are `shift`.
///
/// Each step of the recursion takes its matrix, and frees it once it has what is left of it.
fn kernel_times<M: Placed>(
    engine: Engine,
    f: M,
    shift: &[Shift],
    factor: Option<ReusedFactor<M>>,
    search: Search,
) -> Result<M> {
    let is_zero = |&i: &usize| f.outline().lens(i).all(|len| len == 0);
    // The base case passes over a few zero rows faster than they could be set aside.
    let zero_rows = (0..f.rows()).filter(is_zero).count();
    if search.limit.is_some() || (zero_rows > 0 && !(4 * zero_rows < f.rows() && has_base_case(f.outline(), shift))) {
        return kernel_of_open_rows(engine, f, shift, factor, search);
    }
    let solve = |engine: Engine, f| kernel_of_rows(engine, f, shift, search);
    let inner = search.solve(engine.step(MinimalBasis::OpenRows), f, shift, solve)?;
    match factor {
        Some(factor) => factor.left_mul(engine.step(MinimalBasis::Product), &inner),
        None => Ok(inner),
    }
}

/// [`kernel_times`], with the rows set aside that are zero or above the limit.
fn kernel_of_open_rows<M: Placed>(
    engine: Engine,
    mut f: M,
    shift: &[Shift],
    factor: Option<ReusedFactor<M>>,
    search: Search,
) -> Result<M> {
    // In a reduced basis, a row above the limit is part of no vector within it.
    let (m, wanted) = (f.rows(), |&i: &usize| search.limit.is_none_or(|limit| shift[i] <= limit));
    let (active, solved): (Vec<usize>, Vec<usize>) =
        (0..m).filter(wanted).partition(|&i| f.outline().lens(i).any(|len| len > 0));
    let pruned = active.len() + solved.len() < m && search.columns == ColumnRank::Independent;
    let search = Search { columns: if pruned { ColumnRank::Unknown } else { search.columns }, ..search };
    let active_shift = pick(shift, &active);
    f = f.select_rows(&active)?;
    let inner = search.solve(engine.step(MinimalBasis::OpenRows), f, &active_shift, |engine, f| {
        kernel_of_rows(engine, f, &active_shift, search)
    })?;
    let pivots = pick(&active, &inner.outline().pivots(&active_shift).1);
    let (found, ready) = match factor {
        Some(factor) => {
            let ready = factor.matrix.select_rows(&solved)?;
            (factor.select_rows(&active)?.left_mul(engine.step(MinimalBasis::Product), &inner)?, ready)
        }
        None => (inner.spread_cols(m, &active)?, inner.units(m, &solved)?),
    };
    drop(inner);
    found.above(ready)?.select_rows(&argsort(&[pivots, solved].concat()))
}

/// The method for pencils, the base case, or else the recursion.
fn kernel_of_rows<M: Placed>(engine: Engine, f: M, shift: &[Shift], search: Search) -> Result<M> {
    if search.limit.is_none()
        && search.columns != ColumnRank::Unknown
        && is_krylov_pencil([f.rows(), f.cols()], f.outline().len(), shift)
        && leading_blocks(f.outline())?.is_none()
        && let Some(basis) = try_krylov(engine, &f)?
    {
        return Ok(basis);
    }
    let is_regular = search.columns == ColumnRank::Independent && f.rows() == f.cols();
    if search.limit.is_none()
        && !is_regular
        && let Some(basis) = try_base_case(engine, &f, shift)?
    {
        return Ok(basis);
    }
    if f.outline().nonzero_rows().len() < f.rows() {
        return kernel_of_open_rows(engine, f, shift, None, search);
    }
    kernel_of_nonzero_rows(engine, f, shift, search)
}

fn kernel_of_nonzero_rows<M: Placed>(engine: Engine, mut f: M, shift: &[Shift], search: Search) -> Result<M> {
    let (m, lens) = (f.rows(), effective_lengths(f.outline(), shift));
    let by_degree: Vec<usize> = argsort(&lens).into_iter().filter(|&j| lens[j] > 0).collect();
    f = f.select_cols(&by_degree)?;
    let (outline, n) = (f.outline(), by_degree.len());
    let mut search = Search { columns: if n == 1 { ColumnRank::Independent } else { search.columns }, ..search };
    if m <= 1 || (search.columns == ColumnRank::Independent && m == n) {
        return f.units(m, &[]);
    }
    if outline.len() == 1 {
        return f.place(constant_kernel(engine, &f.value_at(&Element::ZERO)?, shift)?);
    }
    // No pivot's degree exceeds that of a minor of f, so wider gaps in the shift change nothing.
    let bound = (outline.col_lens().iter().sum::<usize>() - n).min(outline.row_lens().iter().sum::<usize>() - m);
    let mut shift = compress(&[shift, search.limit.as_slice()].concat(), bound + 1);
    search.limit = search.limit.and_then(|_| shift.pop());
    let shift = &shift[..];
    if search.columns == ColumnRank::Untested {
        let profile = probe::rank_profile(engine, &f)?;
        search.columns = if profile.rank() == n { ColumnRank::Independent } else { ColumnRank::Unknown };
        if profile.rank() == m || probe::has_independent_rows_in_extension(engine, &f)? {
            return f.units(m, &[]);
        }
        if let Some(leading) = leading_blocks(outline)? {
            // Most rows are zero in these columns, and take no part in their nullspace.
            return split_columns(engine, f, &leading, shift, Search { columns: ColumnRank::Untested, ..search });
        }
        if (1..n).contains(&profile.rank()) {
            // Most likely the other columns depend on these, and leave nothing.
            let (first, independent) =
                (f.select_cols(&profile.cols)?, Search { columns: ColumnRank::Independent, ..search });
            let basis = kernel_times(engine.step(SplitAtRank::First), first, shift, None, independent)?;
            return other_columns(engine.step(SplitAtRank::Second), f, &profile.cols, basis, shift, search);
        }
    }
    if n == 1 || (m >= TALL * n && columns_are_even(&pick(&lens, &by_degree))) {
        return approximation_stage(engine, f, lens[by_degree[n - 1]], shift, search);
    }
    split_columns(engine, f, &all(n / 2), shift, search)
}

/// The columns of the first blocks, if the rows and columns can be ordered so that the matrix is block triangular.
fn leading_blocks(f: &PolyMatrix) -> Result<Option<Vec<usize>>> {
    if may_have_blocks(f.rows(), f.cols(), f.count_nonzero()) {
        pattern::leading_columns(&f.pattern()?)
    } else {
        Ok(None)
    }
}

fn split_columns<M: Placed>(engine: Engine, f: M, first: &[usize], shift: &[Shift], search: Search) -> Result<M> {
    let search = Search { previous: None, ..search };
    let basis = kernel_times(engine.step(SplitColumns::First), f.select_cols(first)?, shift, None, search)?;
    other_columns(engine.step(SplitColumns::Second), f, first, basis, shift, search)
}

fn constant_kernel(engine: Engine, f: &Matrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let order = argsort(shift);
    let sorted = f.select_rows(&order)?;
    let basis =
        PolyMatrix::constant(engine.field(), constant::nullspace(engine, &sorted)?)?.spread_cols(f.rows, &order)?;
    basis.sorted_by_pivot(shift)
}

/// The nullspace of f, given `basis`, that of the columns `done`.
fn other_columns<M: Placed>(
    engine: Engine,
    f: M,
    done: &[usize],
    basis: M,
    shift: &[Shift],
    search: Search,
) -> Result<M> {
    let mut basis = ReusedFactor::from(basis);
    let rest = basis.times(engine.unreported(), &f.select_cols(&complement(f.cols(), done))?, Window::ALL)?;
    // Rows above the limit are missing, and the rank may have gone with them.
    let whole = search.limit.is_none() || basis.matrix.rows() + done.len() == f.rows();
    let search = Search { columns: if whole { search.columns } else { ColumnRank::Unknown }, ..search };
    drop(f);
    kernel_times(engine, rest, &basis.matrix.outline().pivots(shift).0, Some(basis), search)
}

/// Takes half of the order that a generic matrix would need, so that later stages, and all
/// products that combine them, have only the rows that are still open. `longest` is the effective length of the columns.
fn approximation_stage<M: Placed>(engine: Engine, f: M, longest: usize, shift: &[Shift], search: Search) -> Result<M> {
    let (m, n, lens) = (f.rows(), f.cols(), f.outline().row_lens());
    let mut needed = ((lens.iter().sum::<usize>() - m).div_ceil(m - n) + 1).max(longest);
    if let Some(limit) = search.limit {
        // No row within the limit has a longer product with f.
        let longest = lens.iter().zip(shift).map(|(&len, s)| len as Shift + limit - s).max().unwrap_or(1);
        needed = (needed as Shift).min(longest) as usize;
    }
    // Where the degrees have not fallen, as with a steep shift, the order doubles.
    let stalled =
        search.previous.filter(|before| has_stalled(before.needed, needed)).map_or(0, |before| 2 * before.taken);
    let order = stalled.max(stage_order(needed));
    let basis = approximant::basis(engine.step(Stage::Approximants), &f, &vec![order; n], shift, search.limit)?;

    let complete = search.columns == ColumnRank::Independent;
    let below_order =
        |&i: &usize| basis.outline().lens(i).zip(&lens).all(|(len, other)| len == 0 || len + other <= order + 1);
    let solved: Vec<usize> = (0..basis.rows()).filter(below_order).collect();
    if complete && solved.len() == m - n {
        return basis.select_rows(&solved);
    }
    let open = complement(basis.rows(), &solved);
    let (rows, degrees, mut factor) = (basis.rows(), basis.outline().pivots(shift).0, ReusedFactor::from(basis));
    let (window, step) = (Window::quotient(order..usize::MAX), engine.step(Stage::Residual));
    let residual = if solved.is_empty() {
        factor.times(step, &f, window)?
    } else {
        factor.matrix.select_rows(&open)?.times(step, &f, window, None)?.spread([rows, n], &open, &all(n))?
    };
    drop(f);
    let columns = if rows < m { ColumnRank::Unknown } else { search.columns };
    let next = Search { columns, previous: Some(Orders { taken: order, needed }), ..search };
    kernel_times(engine.step(Stage::Rest), residual, &degrees, Some(factor), next)
}
