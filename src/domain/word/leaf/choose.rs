//! The choice of a table for the base case, by the size.

use super::lanes::LanePivoting;
use super::tiny;
use crate::domain::leaf::iterative::{all_rows, kernel_rows, with_enough_room};
use crate::domain::leaf::table::Cells;
use crate::domain::word::engine::WordEngine;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// The ordered weak Popov basis, for a matrix with rows and columns, and orders not all zero.
pub(crate) fn approximants(
    engine: WordEngine,
    f: &PolyMatrix,
    orders: &[usize],
    shift: &[Shift],
) -> Result<PolyMatrix> {
    let whole = Cells::for_approximants(f, orders);
    if tiny::pays(f, whole) {
        return tiny::all_rows(engine, f, whole, orders, shift);
    }
    with_enough_room(f, whole, shift, |cells| all_rows::<LanePivoting>(engine, f, cells, orders, shift))
}

/// The rows of the σ-basis of this order that are in the nullspace of `f`, if the constant terms of the other rows' residuals
/// are independent. They are then a basis of the nullspace. The iteration stops as soon as that holds.
pub(crate) fn nullspace(
    engine: WordEngine,
    f: &PolyMatrix,
    order: usize,
    shift: &[Shift],
) -> Result<Option<PolyMatrix>> {
    let whole = Cells::for_nullspace(f, order);
    if tiny::pays(f, whole) {
        return tiny::kernel_rows(engine, f, whole, shift);
    }
    with_enough_room(f, whole, shift, |cells| kernel_rows::<LanePivoting>(engine, f, cells, shift))
}
