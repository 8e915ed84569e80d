//! Rows as polynomial combinations of those of a matrix, and so the transformation from it to any basis of its rows.

use super::{popov, tall};
use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::placed::Placed;
use crate::algorithms::{lifting, normalize, row_space};
use crate::domain::interface::Engine;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::Shift;
use crate::{Error, PolyMatrix, Result};

steps! {
    Transformation { Check: 30, Nullspace: 70 }
}

/// A shift that outweighs any degree.
const HEAVY: Shift = 1 << 100;

pub(crate) fn not_a_basis() -> Error {
    Error::InvalidArgument("the second matrix is not a basis of the row space of the first".into())
}

/// A unimodular U such that U·m is `basis` above zero rows, or an error if that is no basis of the rows of m.
pub(crate) fn transformation(engine: Engine, m: &PolyMatrix, basis: &PolyMatrix) -> Result<PolyMatrix> {
    let form = |m| popov::popov(engine.step(Transformation::Check), m, &vec![0; basis.cols()]);
    let own = form(m)?;
    if own.rows() != basis.rows() || own != form(basis)? {
        return Err(not_a_basis());
    }
    to_basis(engine.step(Transformation::Nullspace), m, basis)
}

/// The transformation to a matrix that is known to be a basis. Its first rows are reduced by the others, a minimal
/// nullspace basis.
pub(super) fn to_basis(engine: Engine, m: &PolyMatrix, basis: &PolyMatrix) -> Result<PolyMatrix> {
    let (rows, r, unreported) = (m.rows(), basis.rows(), engine.unreported());
    if rows == r {
        let cols = row_space::column_profile(unreported, m)?;
        return lifting::quotient(engine, &basis.select_cols(&cols)?, &m.select_cols(&cols)?)?.compact();
    }
    let PolynomialSolution { solution, kernel } =
        polynomial_solution(engine, m, basis)?.expect("the basis lies in the row space");
    solution.stack(&kernel)?.compact()
}

/// A polynomial X with X·a = b, and the Popov basis of the nullspace of a, modulo which X is reduced.
pub(crate) struct PolynomialSolution {
    pub solution: PolyMatrix,
    pub kernel: PolyMatrix,
}

/// The solution of a Diophantine equation, if it has one.
///
/// The nullspace of a above −b has the rows [X | Y] with X·a = Y·b. Where Y outweighs any degree, the last rows of a minimal
/// basis have a basis of all such Y, which is constant exactly if Y = I is among them.
pub(crate) fn polynomial_solution(
    engine: Engine,
    a: &PolyMatrix,
    b: &PolyMatrix,
) -> Result<Option<PolynomialSolution>> {
    let (m, k, unreported) = (a.rows(), b.rows(), engine.unreported());
    let shift = [vec![0; m], vec![HEAVY; k]].concat();
    let basis = nullspace::minimal(engine, &a.stack(&b.neg()?)?, &shift, None, ColumnRank::Untested)?;
    let (count, y) = (basis.rows(), basis.block(0..basis.rows(), m..m + k)?);
    if y.len() > 1 || y.nonzero_rows().len() < k {
        return Ok(None);
    }
    let (x, y) = (basis.block(count - k..count, 0..m)?, y.block(count - k..count, 0..k)?);
    let kernel = normalize::popov_of_weak(unreported, &basis.block(0..count - k, 0..m)?, &vec![0; m])?;
    let solution = x.left_divide(unreported, &y.coefficient(0)?)?;
    Ok(Some(PolynomialSolution { solution: tall::remainder_by_popov(unreported, &solution, &kernel)?, kernel }))
}
