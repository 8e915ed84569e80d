//! Each row of a matrix as a combination of the independent rows before it. The reduced echelon forms over K(x) of a matrix and of
//! its nullspace are both read off from these combinations.

use rand::Rng;

use super::system::{regular_system, solution_rows};
use crate::algorithms::{row_space, univariate};
use crate::domain::constant::{self, RankProfile};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

steps! {
    Combinations { Solve: 90, Check: 10 }
}

/// The row rank profile of a matrix, and how the other rows depend on it.
pub(crate) struct Dependencies<M = PolyMatrix> {
    pub profile: Vec<usize>,
    /// A row [N | d] for each other row, in their order: d times that row and N times those of the profile add up to zero.
    /// The entries have no common factor, and d is monic.
    pub combinations: M,
}

impl<M> Dependencies<M> {
    /// For a matrix of m rows, where the coordinates of [N | d] stand in the vector of each combination.
    pub fn places(&self, m: usize) -> impl Fn(usize, usize) -> Option<usize> + Sync + use<M> {
        let (others, mut places) = (complement(m, &self.profile), vec![None; m]);
        self.profile.iter().enumerate().for_each(|(place, &row)| places[row] = Some(place));
        let rank = self.profile.len();
        move |combination, row| if row == others[combination] { Some(rank) } else { places[row] }
    }

    /// Whether each of the m rows is a combination only of rows before it, given which entries of the combinations are zero.
    pub fn is_echelon(&self, m: usize, is_zero: impl Fn(usize, usize) -> bool) -> bool {
        let later = |row: usize| self.profile.partition_point(|&other| other < row)..self.profile.len();
        complement(m, &self.profile).into_iter().enumerate().all(|(i, row)| later(row).all(|j| is_zero(i, j)))
    }
}

/// The rank profile of the value at a random point, which is mostly that of the matrix.
pub(crate) fn likely_profile(engine: Engine, m: &PolyMatrix) -> Result<RankProfile> {
    let point = engine.field().point(engine.random().random_range(1..engine.field().size()));
    constant::rank_profile(engine, m.value_at(&point)?)
}

/// The combinations prove the likely profile, or else the true one is computed.
pub(crate) fn dependencies(engine: Engine, m: &PolyMatrix) -> Result<Dependencies> {
    let checked = |profile: RankProfile| -> Result<Option<Dependencies>> {
        let found = on_profile(engine.step(Combinations::Solve), m, &profile)?;
        Ok(holds(engine.step(Combinations::Check), m, &found, &profile.cols)?.then_some(found))
    };
    if let Some(found) = checked(likely_profile(engine, m)?)? {
        return Ok(found);
    }
    let rows = row_space::column_profile(engine.unreported(), &m.transpose()?)?;
    let cols = row_space::column_profile(engine.unreported(), &m.select_rows(&rows)?)?;
    Ok(checked(RankProfile { rows, cols })?.expect("this is the rank profile"))
}

/// The combinations in the columns of a regular submatrix. They are the dependencies if its rows are the rank profile.
pub(crate) fn on_profile(
    engine: Engine,
    m: &PolyMatrix,
    RankProfile { rows, cols }: &RankProfile,
) -> Result<Dependencies> {
    let stacked = m.select(&[&rows[..], &complement(m.rows(), rows)].concat(), cols)?;
    Ok(Dependencies { profile: rows.clone(), combinations: in_lowest_terms(engine, &stacked)? })
}

/// Whether combinations that hold in some columns give the other rows in all, each from rows before it.
fn holds(engine: Engine, m: &PolyMatrix, found: &Dependencies, cols: &[usize]) -> Result<bool> {
    if !found.is_echelon(m.rows(), |i, j| found.combinations.len_at(i, j) == 0) {
        return Ok(false);
    }
    if cols.len() == m.cols() || found.combinations.rows() == 0 {
        return Ok(true);
    }
    let rest = m.select_cols(&complement(m.cols(), cols))?;
    Ok(multiply::product(engine, &vectors(found, m.rows())?, &rest)?.is_zero())
}

/// For a regular A above B, the rows [N | d] of −B·A⁻¹, each in lowest terms with a monic d.
fn in_lowest_terms(engine: Engine, stacked: &PolyMatrix) -> Result<PolyMatrix> {
    let (r, k, unreported) = (stacked.cols(), stacked.rows() - stacked.cols(), engine.unreported());
    if k == 0 || r == 0 {
        return PolyMatrix::identity_over(engine.field(), 1)?.view([k, r + 1], |_, _| Some((0, 0)));
    }
    let rows = if let Some(minors) = engine.domain().direct_cramer(engine, stacked)? {
        univariate::split_row_gcds(unreported, &minors.view([k, r + 1], place_of_minor(r))?)?.0
    } else {
        by_nullspaces(engine, &stacked.block(0..r, 0..r)?, &stacked.block(r..r + k, 0..r)?.neg()?)?
    };
    rows.monic_at(r)
}

/// Where the entries of the rows [N | d] stand in the column of Cramer's rule with n unknowns, which starts with d.
pub(crate) fn place_of_minor(n: usize) -> impl Fn(usize, usize) -> Option<(usize, usize)> + Sync {
    move |i, j| Some((if j < n { 1 + i * n + j } else { 0 }, 0))
}

/// The rows [N | d] of b·a⁻¹, each in lowest terms. Many of them go through the inverse.
fn by_nullspaces(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    if b.rows() <= a.rows() {
        return PolyMatrix::stack_all(&solution_rows(engine, a, b)?.expect("a regular system has a solution"));
    }
    let x = regular_system(engine, a, b)?;
    let denominators = x.denominator.view([b.rows(), 1], |_, _| Some((0, 0)))?;
    Ok(univariate::split_row_gcds(engine.unreported(), &x.numerators.augment(&denominators)?)?.0)
}

/// The vector of each combination in the nullspace of the m rows.
fn vectors(found: &Dependencies, m: usize) -> Result<PolyMatrix> {
    let place = found.places(m);
    found.combinations.view([found.combinations.rows(), m], |i, j| Some((i, place(i, j)?)))
}

/// The rows of the reduced echelon form of the nullspace, each times its monic least common denominator.
///
/// The first entry of each that is not zero stands at a row that depends on those after it.
pub(crate) fn echelon_nullspace(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    let backwards: Vec<usize> = (0..m.rows()).rev().collect();
    let basis = vectors(&dependencies(engine, &m.select_rows(&backwards)?)?, m.rows())?;
    basis.view([basis.rows(), m.rows()], |i, j| Some((basis.rows() - 1 - i, m.rows() - 1 - j)))
}
