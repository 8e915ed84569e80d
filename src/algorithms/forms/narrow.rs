//! Popov forms of matrices with neither many more rows than columns nor the reverse.

use super::modulo::{self, Wanted};
use super::regular;
use crate::algorithms::nullspace::{self, ColumnRank};
use crate::algorithms::steps::{Canonical, WeakPopov};
use crate::algorithms::thresholds::is_steep;
use crate::algorithms::{normalize, row_space};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// An ordered weak Popov form, without zero rows.
pub(super) fn weak_popov(engine: Engine, m: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let m = m.select_rows(&m.nonzero_rows())?;
    if let Some(weak) = m.as_weak_popov(shift)? {
        return Ok(weak);
    }
    of_independent(engine.onward(WeakPopov::Dual), &row_space::basis(engine.step(WeakPopov::RowBasis), &m)?, shift)
}

/// An ordered weak Popov form of a matrix whose rows are independent.
pub(super) fn of_independent(engine: Engine, basis: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if basis.rows() == basis.cols() {
        return regular::weak_popov(engine, basis, shift);
    }
    if let Some(weak) = normalize::weak_popov_of_nearly_reduced(engine, basis, shift)? {
        return Ok(weak);
    }
    // The rows are T·G for a reduced G, and it is left to reduce the square T.
    let dual = nullspace::any_basis(engine.step(WeakPopov::Dual), &basis.transpose()?, ColumnRank::Independent)?;
    let g = row_space::saturation(engine.step(WeakPopov::ReusedFactor), &dual.transpose()?, shift)?;
    let (engine, (degrees, pivots)) = (engine.step(WeakPopov::Reduce), g.pivots(shift));
    let reduced = if basis.is_uneven() || is_steep(shift, basis.rows() * basis.len()) {
        // T itself could be many times larger. Its rows are the relations of G modulo the basis, in any regular columns.
        let wanted = Wanted { shift: &degrees, popov: false, limit: None };
        modulo::relations(engine, &g.select_cols(&pivots)?, &basis.select_cols(&pivots)?, wanted)?
    } else {
        regular::weak_popov(engine, &row_space::coordinates(engine.unreported(), basis, &g, shift)?, &degrees)?
    };
    multiply::product(engine.unreported(), &reduced, &g)
}

/// The Popov form of a matrix in ordered weak Popov form.
pub(super) fn popov_of_weak(engine: Engine, weak: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if weak.has_popov_form(shift) {
        Ok(weak.clone())
    } else if weak.rows() == weak.cols() {
        regular::popov_of_weak(engine, weak, shift)
    } else {
        normalize::popov_of_weak(engine, weak, shift)
    }
}

/// The Popov form without a shift.
pub(super) fn flat_popov(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    let flat = vec![0; m.cols()];
    popov_of_weak(engine.step(Canonical::Popov), &weak_popov(engine.step(Canonical::Basis), m, &flat)?, &flat)
}
