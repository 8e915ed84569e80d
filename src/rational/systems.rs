//! Linear systems over Q(x).
//!
//! The check is N·A = d·B. The fraction is in lowest terms as it is so modulo a witness, where the monic d keeps its degree.
//! There is no solution if there is none modulo a prime at which the rows of A stay independent.

use super::lift::{self, Check, Lifted};
use super::matrix::QMatrix;
use super::request::{Image, Work};
use super::{determinant, product, rank, row_gcds};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::complement;
use crate::{Error, RationalMatrix, Result};

/// Up to this many rows, a regular system is solved by its adjugate.
const ADJUGATE_ROWS: usize = 3;

/// The numerators and the denominator of the solution of X·a = b, or no parts, for independent rows of a.
pub(super) static SOLUTION: Work = Work {
    name: "solve",
    image: |context, m, _| {
        if context.rank(&m[0])? < m[0].rows() {
            return Ok(None);
        }
        let parts = context.solve_left(&m[0], &m[1])?.map_or(Vec::new(), |x| vec![x.numerators, x.denominator]);
        Image::of(parts.last().map(|denominator| denominator.len()).into_iter().collect(), parts)
    },
};

/// b·adj(a) over det a, in lowest terms. The cofactors of so few rows are single products.
fn by_adjugate(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<RationalMatrix<QMatrix>> {
    let (n, unreported) = (a.rows(), engine.unreported());
    let adjugate = QMatrix::compute([n, n], |i, j| {
        let minor = determinant::det(unreported, &a.select(&complement(n, &[j]), &complement(n, &[i]))?)?;
        if (i + j).is_multiple_of(2) { Ok(minor.at(0, 0).clone()) } else { minor.at(0, 0).negated() }
    })?;
    let det = product::product(unreported, &a.block(0..1, 0..n)?, &adjugate.block(0..n, 0..1)?)?;
    let (numerators, count) = (product::product(unreported, b, &adjugate)?, b.rows() * n);
    let all = row_gcds::split(engine, &numerators.reshaped([1, count])?.augment(&det)?)?.0.monic_at(count)?;
    Ok(RationalMatrix {
        numerators: all.block(0..1, 0..count)?.reshaped(b.shape())?,
        denominator: all.block(0..1, count..count + 1)?,
    })
}

/// The solution of X·a = b, for independent rows of a.
pub(super) fn independent_system(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
    if a.rows() == a.cols() && (1..=ADJUGATE_ROWS).contains(&a.rows()) {
        return by_adjugate(engine, a, b).map(Some);
    }
    let check = &mut |guess: &Lifted, _| {
        let ([numerators, denominator], engine) = (&guess.parts[..], engine.unreported()) else {
            return Ok(Check::Proved);
        };
        Ok((product::product(engine, numerators, a)? == product::times(engine, b, denominator)?).into())
    };
    let parts = <[QMatrix; 2]>::try_from(lift::lift(engine, &SOLUTION.on(&[a, b]), check)?.parts);
    Ok(parts.ok().map(|[numerators, denominator]| RationalMatrix { numerators, denominator }))
}

/// A solution of X·a = b that is zero outside the row rank profile of a, if there is one.
pub(super) fn left_solution(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<Option<RationalMatrix<QMatrix>>> {
    let rows = rank::column_profile(engine.unreported(), &a.transpose()?)?;
    let solution = independent_system(engine, &a.select_rows(&rows)?, b)?;
    solution.map(|x| Ok(RationalMatrix { numerators: x.numerators.spread_cols(a.rows(), &rows)?, ..x })).transpose()
}

pub(super) fn ensure_regular(engine: Engine, a: &QMatrix) -> Result<()> {
    let (rank, size) = (rank::rank(engine.unreported(), a)?, a.rows());
    if rank == size { Ok(()) } else { Err(Error::Singular { rank, size }) }
}

/// b·a⁻¹.
pub(super) fn regular_system(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<RationalMatrix<QMatrix>> {
    Ok(independent_system(engine, a, b)?.expect("a regular system has a solution"))
}

pub(super) fn inverse(engine: Engine, a: &QMatrix) -> Result<RationalMatrix<QMatrix>> {
    ensure_regular(engine, a)?;
    regular_system(engine, a, &QMatrix::identity(a.rows())?)
}
