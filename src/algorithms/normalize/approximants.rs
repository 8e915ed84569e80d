//! Approximant bases in Popov form.

use super::popov::{self, separable_rows};
use crate::Result;
use crate::algorithms::approximant::{self, BasisOptions, Bound};
use crate::algorithms::placed::Placed;
use crate::domain::interface::Engine;
use crate::runtime::progress::steps;
use crate::storage::poly_matrix::Shift;

steps! {
    PopovApproximants { Degrees: 50, Basis: 50 }
}

/// The basis that the options ask for, whose shift is given in full.
pub(crate) fn approximants<M: Placed>(
    engine: Engine,
    f: &M,
    orders: &[usize],
    shift: &[Shift],
    options: &BasisOptions,
) -> Result<M> {
    let basis = if options.popov { popov_approximants } else { approximant::basis };
    basis(engine, f, orders, shift, options.limit())
}

/// The rows of the Popov basis whose shifted degree is at most `limit`, or all.
pub(crate) fn popov_approximants<M: Placed>(
    engine: Engine,
    f: &M,
    orders: &[usize],
    shift: &[Shift],
    limit: Option<Shift>,
) -> Result<M> {
    let bound = limit.map_or(Bound::Size, Bound::Degree);
    let basis = approximant::bounded_basis(engine.step(PopovApproximants::Degrees), f, orders, shift, bound)?;
    let engine = engine.step(PopovApproximants::Basis);
    if basis.rows() < f.rows() {
        return popov::popov_of_weak(engine, &basis, shift);
    }
    let (outline, degrees) = (basis.outline(), basis.outline().diagonal_degrees());
    // A second run has a shift as uneven as the degrees, so rows that stand far apart are better divided.
    if outline.col_lens().iter().zip(&degrees).all(|(&len, degree)| len == degree + 1)
        || separable_rows(outline, &outline.pivots(shift).0).is_some_and(|rows| 4 * rows.len() <= f.rows())
    {
        return popov::popov_of_weak(engine, &basis, shift);
    }
    approximant::of_degrees(engine, f, orders, &degrees)
}
