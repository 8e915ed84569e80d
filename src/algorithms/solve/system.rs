//! Linear systems over K(x), and the inverse, from nullspaces.

use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::{row_space, univariate};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::{Halves, steps};
use crate::storage::element::Element;
use crate::storage::poly_matrix::{Poly, Shift, complement};
use crate::{Error, PolyMatrix, Result};

steps! {
    Solving { Profile: 10, Solve: 90 }
    Separation { Nullspace: 20, Separate: 80 }
}

/// A matrix of rational functions: numerators over their monic least common denominator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RationalMatrix<M = PolyMatrix> {
    pub(crate) numerators: M,
    pub(crate) denominator: M,
}

impl<M> RationalMatrix<M> {
    /// Converts its matrices to another type.
    #[cfg(feature = "rational")]
    pub(crate) fn map<N>(self, convert: impl Fn(M) -> N) -> RationalMatrix<N> {
        RationalMatrix { numerators: convert(self.numerators), denominator: convert(self.denominator) }
    }

    /// The matrix times its denominator.
    pub fn numerators(&self) -> &M {
        &self.numerators
    }

    /// The denominator, as a 1×1 matrix.
    pub fn denominator(&self) -> &M {
        &self.denominator
    }
}

pub(crate) fn ensure_regular(engine: Engine, a: &PolyMatrix) -> Result<()> {
    let (rank, size) = (nullspace::rank(engine.unreported(), a)?, a.rows());
    if rank == size { Ok(()) } else { Err(Error::Singular { rank, size }) }
}

/// b·a⁻¹.
pub(crate) fn regular_system(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<RationalMatrix> {
    Ok(independent_system(engine, a, b)?.expect("a regular system has a solution"))
}

/// X·a = b, for independent rows of a.
fn independent_system(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
    if b.rows() > a.rows() { by_inverse(engine, a, b) } else { by_nullspace(engine, a, b) }
}

/// For many right-hand sides: the inverse of some independent columns, and a check of the others.
fn by_inverse(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
    let (r, unreported) = (a.rows(), engine.unreported());
    let cols = if r == a.cols() { (0..r).collect() } else { row_space::column_profile(unreported, a)? };
    let inverse = regular_system(engine, &a.select_cols(&cols)?, &PolyMatrix::identity_over(a.base_field(), r)?)?;
    let numerators = multiply::product(unreported, &b.select_cols(&cols)?, &inverse.numerators)?;
    let others = complement(a.cols(), &cols);
    if multiply::product(unreported, &numerators, &a.select_cols(&others)?)?
        != univariate::times(unreported, &b.select_cols(&others)?, &inverse.denominator)?
    {
        return Ok(None);
    }
    let common = univariate::gcd(unreported, &inverse.denominator, &numerators)?;
    let cancel = |m: &PolyMatrix| {
        if common.len() == 1 { m.clone() } else { univariate::over(unreported, m, &common)? }.compact()
    };
    Ok(Some(RationalMatrix { numerators: cancel(&numerators)?, denominator: cancel(&inverse.denominator)? }))
}

/// Each row of the solution of X·a = b in lowest terms, with its denominator at its end, for independent rows of a.
///
/// The nullspace of a above −b is [U | S] with X = S⁻¹·U, and has a row for each row of b exactly if there is a
/// solution.
pub(super) fn solution_rows(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<Vec<PolyMatrix>>> {
    let (r, k, stacked) = (a.rows(), b.rows(), a.stack(&b.neg()?)?);
    let engine = if k == 1 { engine } else { engine.step(Separation::Nullspace) };
    let kernel = nullspace::any_basis(engine, &stacked, ColumnRank::Untested)?;
    if kernel.rows() < k {
        return Ok(None);
    }
    let mut rows = Vec::new();
    separate(engine.step(Separation::Separate), kernel, r, &mut rows)?;
    Ok(Some(rows))
}

/// For a few right-hand sides: the rows of the solution, over their least common denominator.
fn by_nullspace(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
    let Some(rows) = solution_rows(engine, a, b)? else { return Ok(None) };
    let (r, unreported, mut denominator) =
        (a.rows(), engine.unreported(), Poly::number(engine.field(), &Element::ONE)?);
    let own = |row: &PolyMatrix| row.poly(0, r);
    for row in &rows {
        if denominator.len() == 1 {
            denominator = own(row)?;
        } else if !univariate::modulo(unreported, &denominator, &own(row)?)?.is_zero() {
            denominator = multiply::product(
                unreported,
                &denominator,
                &univariate::cofactor(unreported, &denominator, &own(row)?)?,
            )?;
        }
    }
    let denominator = denominator.monic()?;
    let scaled = rows.into_iter().map(|row| {
        univariate::times(
            unreported,
            &row.block(0..1, 0..r)?,
            &univariate::over(unreported, &denominator, &own(&row)?)?,
        )
    });
    let blocks: Vec<PolyMatrix> =
        std::iter::once(PolyMatrix::zero_over(engine.field(), 0, r)).chain(scaled).collect::<Result<_>>()?;
    Ok(Some(RationalMatrix { numerators: PolyMatrix::stack_all(&blocks)?.compact()?, denominator }))
}

/// Makes S diagonal in [U | S], where U has `width` columns, by the nullspaces of its halves (Zhou,
/// Labahn and Storjohann, 2015). Each row that comes out is one row of X in lowest terms.
fn separate(engine: Engine, basis: PolyMatrix, width: usize, rows: &mut Vec<PolyMatrix>) -> Result<()> {
    let k = basis.rows();
    if k <= 1 {
        rows.extend((k == 1).then_some(basis));
        return Ok(());
    }
    let (halves, shift): (_, Vec<Shift>) =
        ([width..width + k / 2, width + k / 2..width + k], basis.pivots(&vec![0; width + k]).0);
    for (index, engine) in [engine.step(Halves::First), engine.step(Halves::Second)].into_iter().enumerate() {
        let kernel = nullspace::minimal(
            engine.unreported(),
            &basis.block(0..k, halves[1 - index].clone())?,
            &shift,
            None,
            ColumnRank::Independent,
        )?;
        let kept: Vec<usize> = (0..width).chain(halves[index].clone()).collect();
        separate(engine, multiply::product(engine.unreported(), &kernel, &basis.select_cols(&kept)?)?, width, rows)?;
        engine.report();
    }
    Ok(())
}

/// A solution of X·a = b that is zero outside the row rank profile of a, if there is one.
pub(crate) fn left_solution(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<Option<RationalMatrix>> {
    let rows = row_space::column_profile(engine.step(Solving::Profile), &a.transpose()?)?;
    let solution = independent_system(engine.step(Solving::Solve), &a.select_rows(&rows)?, b)?;
    solution
        .map(|x| Ok(RationalMatrix { numerators: x.numerators.spread_cols(a.rows(), &rows)?.compact()?, ..x }))
        .transpose()
}

/// The inverse of a square matrix.
pub(crate) fn inverse(engine: Engine, a: &PolyMatrix) -> Result<RationalMatrix> {
    ensure_regular(engine, a)?;
    regular_system(engine, a, &PolyMatrix::identity_over(a.base_field(), a.rows())?)
}
