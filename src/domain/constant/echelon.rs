//! Blocked elimination, and what follows from it: rank profiles, inverse, determinant and nullspace.
//!
//! A row is a slice with the words of each of its elements.

use std::iter::repeat_n;
use std::ops::DerefMut;

use polmat_kernels::{MAX_ELIMINATION_ROWS, Update};

use crate::Result;
use crate::domain::interface::Engine;
use crate::runtime::trace;
use crate::storage::base_field::BaseField;
use crate::storage::element::{Element, are_zero, copy_element};
use crate::storage::matrix::{Matrix, Rows, bands};

/// So few rows are not halved.
const FEWEST_ROWS: usize = 4;
/// A few rows that are this many times as long as their number are reduced by one product.
const WIDE: usize = 8;
/// Their pivots are looked for in this many more columns than they need. Over GF(p), random rows then fail once in p⁹ times.
const SPARE_COLUMNS: usize = 8;
/// That product takes about so many nanoseconds for an entry, and its bands are multiples of this many columns.
const TRANSFORMED_ENTRY: f64 = 4.0;
const BAND_UNIT: usize = 16;

/// The first independent rows and the first independent columns, both increasing.
pub(crate) struct RankProfile {
    pub rows: Vec<usize>,
    pub cols: Vec<usize>,
}

impl RankProfile {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }
}

/// Brings rows to reduced echelon form without moving them, and records each row's pivot
/// column. Rows that depend on earlier ones become zero, and get none.
pub(crate) fn echelonize(
    engine: Engine,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
    determinant: Option<&mut Element>,
) -> Result<()> {
    eliminate(engine, rows, pivots, determinant, Goal::ReducedForm)
}

/// What an elimination is for.
#[derive(Clone, Copy, PartialEq)]
enum Goal {
    ReducedForm,
    /// Only the pivots are wanted, so the last rows need not be cleared from the first.
    Pivots,
}

fn eliminate(
    engine: Engine,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
    mut determinant: Option<&mut Element>,
    goal: Goal,
) -> Result<()> {
    let _section = trace::section("constant elimination");
    let words = engine.field().words();
    let width = rows.first().map_or(0, |row| if words == 1 { row.len() } else { row.len() / words });
    let is_leaf = engine.domain().is_elimination_leaf(rows.len(), width);
    if !is_leaf
        && rows.len() <= MAX_ELIMINATION_ROWS
        && width >= WIDE * rows.len()
        && try_by_transformation(engine, rows, pivots, determinant.as_deref_mut(), goal)?
    {
        return Ok(());
    }
    if is_leaf || rows.len() <= FEWEST_ROWS {
        return engine.domain().eliminate(engine, rows, pivots, determinant);
    }
    let half = (rows.len() / 2).next_multiple_of(4);
    let ((top, bottom), (top_pivots, bottom_pivots)) = (rows.split_at_mut(half), pivots.split_at_mut(half));
    echelonize(engine, top, top_pivots, determinant.as_deref_mut())?;
    let cleared = clear_columns(engine, bottom, top, top_pivots)?;
    // The leading columns that are now zero take no part below.
    let mut rest: Rows<&mut [u64]> = bottom.iter_mut().map(|row| &mut row[cleared * words..]).collect();
    eliminate(engine, &mut rest, bottom_pivots, determinant, goal)?;
    if goal == Goal::ReducedForm {
        let mut above: Rows<&mut [u64]> = top.iter_mut().map(|row| &mut row[cleared * words..]).collect();
        clear_columns(engine, &mut above, &rest, bottom_pivots)?;
    }
    bottom_pivots.iter_mut().flatten().for_each(|column| *column += cleared);
    Ok(())
}

/// Finds the row operations on the first columns that are not zero, and applies them to the whole rows in one product, which
/// threads can share. It changes nothing unless each row has its pivot in those columns.
fn try_by_transformation(
    engine: Engine,
    rows: &mut [&mut [u64]],
    pivots: &mut [Option<usize>],
    determinant: Option<&mut Element>,
    goal: Goal,
) -> Result<bool> {
    let (count, words) = (rows.len(), engine.field().words());
    let (width, place) = (rows[0].len() / words, |j: usize| j * words..(j + 1) * words);
    // The search is bounded, so that failing costs little.
    let live = (0..width.min(WIDE * count)).filter(|&j| rows.iter().any(|row| !are_zero(&row[place(j)])));
    let columns: Rows<usize> = live.take(count + SPARE_COLUMNS).collect();
    if columns.len() < count {
        return Ok(false);
    }
    let mut table = Matrix::zero_of(words, count, columns.len() + count)?;
    let (mut lines, mut product) = (table.row_list_mut(), determinant.as_deref().cloned());
    for (i, (line, row)) in lines.iter_mut().zip(&*rows).enumerate() {
        columns.iter().enumerate().for_each(|(to, &j)| copy_element(&mut line[place(to)], &row[place(j)]));
        line[(columns.len() + i) * words] = 1;
    }
    eliminate(engine, &mut lines, pivots, product.as_mut(), goal)?;
    pivots.iter_mut().for_each(|pivot| *pivot = pivot.and_then(|place| columns.get(place).copied()));
    if pivots.contains(&None) {
        return Ok(false);
    }
    determinant.into_iter().zip(product).for_each(|(determinant, product)| *determinant = product);
    if goal == Goal::ReducedForm {
        let steps: Rows<&[u64]> = lines.iter().map(|line| &line[columns.len() * words..]).collect();
        transform_rows(engine, &steps, rows)?;
    }
    Ok(true)
}

/// Replaces a few rows by their product with a square matrix on the left. Each thread takes a band of columns.
fn transform_rows(engine: Engine, steps: &[&[u64]], rows: &mut [&mut [u64]]) -> Result<()> {
    let (count, width, unit) = (rows.len(), rows[0].len(), BAND_UNIT * engine.field().words());
    let tasks = engine.few_tasks(width / unit, (count * width) as f64 * TRANSFORMED_ENTRY);
    engine.for_each(bands(rows, width.div_ceil(tasks).next_multiple_of(unit)).chunks_mut(count), |band| {
        let before = Matrix::from_rows(1, [count, band[0].len()], 0.0, &|i, row| row.copy_from_slice(band[i]))?;
        engine.domain().gemm(engine, Update::Set, steps, &before.row_list(), band)
    })
}

/// Makes `targets` zero in the pivot columns of `reduced`. Returns how many leading columns those are.
pub(crate) fn clear_columns(
    engine: Engine,
    targets: &mut [&mut [u64]],
    reduced: &[&mut [u64]],
    pivots: &[Option<usize>],
) -> Result<usize> {
    let mut used: Rows<(usize, &[u64])> =
        pivots.iter().zip(reduced).filter_map(|(pivot, row)| Some(((*pivot)?, &**row))).collect();
    used.sort_unstable_by_key(|&(column, _)| column);
    let leading = used.iter().enumerate().take_while(|&(index, &(column, _))| index == column).count();
    let words = engine.field().words();
    let (head, place) = (leading * words, |j: usize| j * words..(j + 1) * words);
    let sources: Rows<&[u64]> = used.iter().map(|(_, row)| &row[head..]).collect();
    // The product overwrites the factors in later columns.
    let gather = |i: usize, row: &mut [u64]| {
        row[..head].copy_from_slice(&targets[i][..head]);
        (leading..used.len()).for_each(|k| copy_element(&mut row[place(k)], &targets[i][place(used[k].0)]));
    };
    let copy = (leading < used.len())
        .then(|| Matrix::from_rows(words, [targets.len(), used.len()], 0.5, &gather))
        .transpose()?;
    let (mut heads, mut tails): (Rows<_>, Rows<_>) = targets.iter_mut().map(|row| row.split_at_mut(head)).unzip();
    let factors = copy.as_ref().map_or_else(|| heads.iter().map(|head| &**head).collect(), Matrix::row_list);
    engine.domain().gemm(engine, Update::Subtract, &factors, &sources, &mut tails)?;
    drop(factors);
    engine.each_row(&mut heads, |_, head| head.fill(0))?;
    Ok(leading)
}

/// [`echelonize`], with a new list for the pivots.
pub(crate) fn pivot_columns(engine: Engine, rows: &mut [&mut [u64]]) -> Result<Rows<Option<usize>>> {
    let mut pivots: Rows<_> = repeat_n(None, rows.len()).collect();
    echelonize(engine, rows, &mut pivots, None)?;
    Ok(pivots)
}

/// The pivots that [`echelonize`] finds, at less cost.
fn only_pivots(engine: Engine, mut a: Matrix, determinant: Option<&mut Element>) -> Result<Rows<Option<usize>>> {
    let mut pivots: Rows<_> = repeat_n(None, a.rows).collect();
    eliminate(engine, &mut a.row_list_mut(), &mut pivots, determinant, Goal::Pivots)?;
    Ok(pivots)
}

/// For each column, the row with its pivot there.
fn pivot_rows(engine: Engine, a: &mut Matrix) -> Result<Rows<Option<usize>>> {
    let mut row_of: Rows<_> = repeat_n(None, a.cols).collect();
    for (row, pivot) in pivot_columns(engine, &mut a.row_list_mut())?.into_iter().enumerate() {
        pivot.into_iter().for_each(|column| row_of[column] = Some(row));
    }
    Ok(row_of)
}

pub(crate) fn rank_profile(engine: Engine, a: Matrix) -> Result<RankProfile> {
    if a.rows > a.cols {
        let RankProfile { rows, cols } = rank_profile(engine, a.transpose()?)?;
        return Ok(RankProfile { rows: cols, cols: rows });
    }
    let pivots = only_pivots(engine, a, None)?;
    let mut cols: Vec<usize> = pivots.iter().flatten().copied().collect();
    cols.sort_unstable();
    Ok(RankProfile { rows: (0..pivots.len()).filter(|&i| pivots[i].is_some()).collect(), cols })
}

/// The reduced echelon form of [A | B], from which a solution of A·X = B is read.
pub(crate) struct Solved {
    both: Matrix,
    row_of: Rows<Option<usize>>,
    /// The columns of A.
    unknowns: usize,
}

impl Solved {
    pub fn new(engine: Engine, mut both: Matrix, unknowns: usize) -> Result<Self> {
        Ok(Self { row_of: pivot_rows(engine, &mut both)?, both, unknowns })
    }

    /// The rank of A.
    pub fn rank(&self) -> usize {
        self.row_of[..self.unknowns].iter().flatten().count()
    }

    pub fn has_solution(&self) -> bool {
        self.row_of[self.unknowns..].iter().all(Option::is_none)
    }

    /// An entry of the X whose free rows are zero.
    #[inline]
    pub fn solution(&self, i: usize, j: usize) -> Element {
        self.factor_in(self.unknowns + j, i)
    }

    /// The columns of A that depend on earlier ones.
    pub fn free_columns(&self) -> Rows<usize> {
        (0..self.unknowns).filter(|&j| self.row_of[j].is_none()).collect()
    }

    /// The transpose of X, for a regular A.
    pub fn transposed_solution(&self) -> Result<Matrix> {
        let rows = self.row_of[..self.unknowns].iter().map(|row| row.expect("the matrix is regular"));
        let rows: Rows<&[u64]> = rows.map(|row| &self.both.row(row)[self.unknowns * self.both.words..]).collect();
        Matrix::from_columns(self.both.words, self.both.cols - self.unknowns, &rows)
    }

    /// The factor of the column `index` when a free column is written as a sum of the others that are not free.
    #[inline]
    pub fn factor_in(&self, free: usize, index: usize) -> Element {
        self.row_of[index].map_or(Element::ZERO, |row| self.both.get(row, free))
    }

    /// An entry of the v with A·v = 0 that is 1 at this free column, and 0 at the others.
    #[inline]
    pub fn null_vector(&self, field: &BaseField, free: usize, index: usize) -> Element {
        let unit = Element::from_word(u64::from(index == free));
        self.row_of[index].map_or(unit, |row| field.scalars().neg(&self.both.get(row, free)))
    }
}

/// The inverse of a square matrix, or else its rank.
pub(crate) fn inverse(engine: Engine, a: &Matrix) -> Result<Result<Matrix, usize>> {
    let (n, solved) = (a.rows, solve_identity(engine, &a.row_list())?);
    Ok(if solved.rank() < n {
        Err(solved.rank())
    } else {
        Ok(Matrix::from_elements(engine.field(), [n, n], |i, j| solved.solution(i, j))?)
    })
}

/// Solves A·X = I for a square A.
pub(crate) fn solve_identity(engine: Engine, a: &[&[u64]]) -> Result<Solved> {
    let (n, words) = (a.len(), engine.field().words());
    let mut both = Matrix::zero_of(words, n, 2 * n)?;
    for (i, row) in both.row_list_mut().into_iter().enumerate() {
        row[..n * words].copy_from_slice(a[i]);
        row[(n + i) * words] = 1;
    }
    Solved::new(engine, both, n)
}

pub(crate) fn determinant(engine: Engine, a: Matrix) -> Result<Element> {
    let mut determinant = Element::ONE;
    let pivots = only_pivots(engine, a, Some(&mut determinant))?;
    let Some(pivots) = pivots.into_iter().collect::<Option<Rows<usize>>>() else { return Ok(Element::ZERO) };
    Ok(if is_odd(pivots) { engine.field().scalars().neg(&determinant) } else { determinant })
}

/// The transformation after which the last nonzero entries of the rows of `a` are in distinct columns. The rows are
/// independent, and come in consecutive classes of the given sizes. None is changed by a row of a later class.
pub(crate) fn graded_elimination(engine: Engine, a: &Matrix, classes: &[usize]) -> Result<Matrix> {
    let (k, n) = (a.rows, a.cols);
    // The columns are reversed, as elimination looks for first entries. The identity records the steps.
    let entry = |i, j| if j < n { a.at(i, n - 1 - j) } else { &[1][..usize::from(j - n == i)] };
    let mut table = Matrix::from_slices(a.words, [k, n + k], entry)?;
    let (mut steps, mut pivots) = (Matrix::zero_of(a.words, k, k)?, vec![None; k]);
    let (mut rows, mut start) = (table.row_list_mut(), 0);
    for &size in classes {
        let ((lower, rest), (lower_pivots, rest_pivots)) = (rows.split_at_mut(start), pivots.split_at_mut(start));
        let (new, new_pivots) = (&mut rest[..size], &mut rest_pivots[..size]);
        clear_columns(engine, new, lower, lower_pivots)?;
        echelonize(engine, new, new_pivots, None)?;
        steps.row_list_mut()[start..]
            .iter_mut()
            .zip(&*new)
            .for_each(|(step, row)| step.copy_from_slice(&row[n * a.words..]));
        clear_columns(engine, lower, new, new_pivots)?;
        start += size;
    }
    Ok(steps)
}

/// The basis of {v : v·a = 0} in Popov form: each row ends in a 1, in a column where the others are 0.
pub(crate) fn nullspace(engine: Engine, a: &Matrix) -> Result<Matrix> {
    let solved = Solved::new(engine, a.transpose()?, a.rows)?;
    let free = solved.free_columns();
    Matrix::from_elements(engine.field(), [free.len(), a.rows], |i, j| solved.null_vector(engine.field(), free[i], j))
}

/// The parity of a permutation.
pub(crate) fn is_odd(mut permutation: impl DerefMut<Target = [usize]>) -> bool {
    let mut odd = false;
    for i in 0..permutation.len() {
        while permutation[i] != i {
            let j = permutation[i];
            permutation.swap(i, j);
            odd = !odd;
        }
    }
    odd
}
