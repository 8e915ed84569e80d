//! Popov forms of any matrix: the choice by its shape.

use super::{narrow, tall, wide};
use crate::algorithms::steps::{Canonical, WeakPopov};
use crate::algorithms::thresholds::block_lines;
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

pub(crate) fn popov(engine: Engine, m: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    narrow::popov_of_weak(engine.step(Canonical::Popov), &weak_popov(engine.step(Canonical::Basis), m, shift)?, shift)
}

/// An ordered weak Popov form, without zero rows.
pub(crate) fn weak_popov(engine: Engine, m: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if let Some(weak) = m.select_rows(&m.nonzero_rows())?.as_weak_popov(shift)? {
        return Ok(weak);
    }
    let basis = tall::row_basis(engine.step(WeakPopov::RowBasis), m)?;
    let engine = engine.onward(WeakPopov::Dual);
    if basis.cols() > 2 * basis.rows() + block_lines(basis.rows()) {
        wide::weak_popov(engine, &basis, shift)
    } else {
        narrow::of_independent(engine, &basis, shift)
    }
}
