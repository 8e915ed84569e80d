//! Relations as a nullspace.

use crate::algorithms::nullspace::{self, ColumnRank};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::{Cover, Shift};
use crate::{PolyMatrix, Result};

/// The ordered weak Popov basis of the rows v for which v·r is in the row space of a, for a regular
/// a with r·a⁻¹ proper.
///
/// They are the first part of the nullspace of r above a. By properness the second part is of no
/// higher degree, so below the least shift it leads no row. With a limit, only the rows up to that shifted
/// degree are found.
pub(crate) fn basis(
    engine: Engine,
    r: &PolyMatrix,
    a: &PolyMatrix,
    shift: &[Shift],
    limit: Option<Shift>,
) -> Result<PolyMatrix> {
    let below = shift.iter().min().map_or(0, |least| least - 1);
    let kernel = nullspace::minimal(
        engine,
        &r.stack(a)?,
        &[shift, &vec![below; a.rows()]].concat(),
        limit,
        ColumnRank::Independent,
    )?;
    kernel.block(0..kernel.rows(), 0..r.rows())
}

/// The relations of the identity, which are an ordered weak Popov form of a. By a tight cover, each entry of the second
/// part lies even lower, by the degree of its row.
pub(crate) fn of_covered(engine: Engine, a: &PolyMatrix, cover: &Cover, shift: &[Shift]) -> Result<PolyMatrix> {
    let (n, below) = (a.rows(), shift.iter().min().map_or(0, |least| least - 1));
    let whole: Vec<Shift> =
        shift.iter().copied().chain(cover.rows.iter().map(|&degree| below + degree as Shift)).collect();
    let stacked = PolyMatrix::identity_over(a.base_field(), n)?.stack(a)?;
    nullspace::minimal(engine, &stacked, &whole, None, ColumnRank::Independent)?.block(0..n, 0..n)
}
