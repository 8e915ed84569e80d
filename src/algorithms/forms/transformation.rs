//! The transformation from a matrix to any basis of its rows.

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

/// A unimodular U such that U·m is `basis` above zero rows, or an error if that is no basis of the rows of m.
pub(crate) fn transformation(engine: Engine, m: &PolyMatrix, basis: &PolyMatrix) -> Result<PolyMatrix> {
    let form = |m| popov::popov(engine.step(Transformation::Check), m, &vec![0; basis.cols()]);
    let own = form(m)?;
    if own.rows() != basis.rows() || own != form(basis)? {
        return Err(Error::InvalidArgument("the second matrix is not a basis of the row space of the first".into()));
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
    // The nullspace has the rows [X | Y] with X·m = Y·basis. Where Y outweighs any degree, it is constant.
    let shift = [vec![0; rows], vec![HEAVY; r]].concat();
    let kernel = nullspace::minimal(engine, &m.stack(&basis.neg()?)?, &shift, None, ColumnRank::Untested)?;
    let (x, y) = (kernel.block(rows - r..rows, 0..rows)?, kernel.block(rows - r..rows, rows..rows + r)?);
    let bottom = normalize::popov_of_weak(unreported, &kernel.block(0..rows - r, 0..rows)?, &vec![0; rows])?;
    tall::remainder_by_popov(unreported, &x.left_divide(unreported, &y.coefficient(0)?)?, &bottom)?
        .stack(&bottom)?
        .compact()
}
