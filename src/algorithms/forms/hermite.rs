//! The Hermite form of any matrix.

use super::{regular, tall};
use crate::algorithms::{lifting, row_space, solve, univariate};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::complement;
use crate::{PolyMatrix, Result};

steps! {
    Hermite { RowBasis: 10, Profile: 10, Square: 40, Rest: 40 }
}

pub(crate) fn hermite(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    if m.is_hermite() {
        return Ok(m.clone());
    }
    let basis = tall::row_basis(engine.step(Hermite::RowBasis), m)?;
    let (r, n, unreported) = (basis.rows(), basis.cols(), engine.unreported());
    if r == n {
        return regular::hermite(engine.onward(Hermite::Profile), &basis);
    }
    let pivots = row_space::column_profile(engine.step(Hermite::Profile), &basis)?;
    let (square, others) = (basis.select_cols(&pivots)?, complement(n, &pivots));
    let form = regular::hermite(engine.step(Hermite::Square), &square)?;
    if others.len() > r {
        return multiply::product(unreported, &lifting::quotient(engine.step(Hermite::Rest), &form, &square)?, &basis);
    }
    // The other columns are the same rational combinations of the pivot columns in any basis.
    let x = solve::regular_system(
        engine.step(Hermite::Rest),
        &square.transpose()?,
        &basis.select_cols(&others)?.transpose()?,
    )?;
    let rest = univariate::over(
        unreported,
        &multiply::product(unreported, &form, &x.numerators.transpose()?)?,
        &x.denominator,
    )?;
    form.augment(&rest)?.spread_cols(n, &[pivots, others].concat())
}
