//! The base case of the nullspace: one σ-basis of all columns, at an order that is likely to be enough.
//!
//! The σ-basis P is regular, so if the nonzero rows of P·F are independent, the other rows of P are a basis of the nullspace.
//! Independent constant terms of P·F / x^order prove that, whatever the rank of F is.

use crate::algorithms::approximant;
use crate::algorithms::placed::Placed;
use crate::algorithms::thresholds::base_case_order;
use crate::domain::constant;
use crate::domain::interface::{Engine, Window};
use crate::storage::element::Element;
use crate::storage::poly_matrix::{Shift, complement};
use crate::{PolyMatrix, Result};

/// Whether the base case is tried for this matrix.
pub(super) fn has_base_case(f: &PolyMatrix, shift: &[Shift]) -> bool {
    base_case_order(f.base_field(), [f.rows(), f.cols()], f.len(), shift).is_some()
}

/// The ordered weak Popov basis of the nullspace, if the matrix is small or of low degree, and its indices are about the
/// generic ones.
pub(super) fn try_base_case<M: Placed>(engine: Engine, f: &M, shift: &[Shift]) -> Result<Option<M>> {
    let Some(order) = base_case_order(engine.field(), [f.rows(), f.cols()], f.outline().len(), shift) else {
        return Ok(None);
    };
    let basis = match f.local().map(|f| engine.domain().nullspace_leaf(engine, f, order, shift)) {
        Some(basis) => basis?.map(|basis| f.place(basis)).transpose()?,
        None => by_one_basis(engine.unreported(), f, order, shift)?,
    };
    if basis.is_some() {
        engine.report();
    }
    Ok(basis)
}

/// The base case for a matrix in any place.
pub(super) fn by_one_basis<M: Placed>(engine: Engine, f: &M, order: usize, shift: &[Shift]) -> Result<Option<M>> {
    let basis = approximant::basis(engine, f, &vec![order; f.cols()], shift, None)?;
    let residual = basis.times(engine, f, Window::quotient(order..usize::MAX), None)?;
    let open = residual.outline().nonzero_rows();
    let rank = constant::rank_profile(engine, residual.value_at(&Element::ZERO)?)?.rank();
    (rank == open.len()).then(|| basis.select_rows(&complement(f.rows(), &open))).transpose()
}
