//! Row reduction of a regular matrix for a mild shift, at a cost that does not follow the degree of the transformation.
//!
//! For a regular at 0, let R be the residue of the expansion of a⁻¹ beyond its polynomial part. Then
//! R·a⁻¹ is proper, and v·R is in the row space of a exactly if v is. So a minimal basis of those
//! relations is a reduced form of a (Giorgi, Jeannerod and Villard, 2003).

use crate::algorithms::linearization::{linearization, linearized};
use crate::algorithms::relations::{self, Residues};
use crate::algorithms::steps::Canonical;
use crate::algorithms::thresholds::REDUCTION_POINTS;
use crate::algorithms::{approximant, lifting, normalize, probe};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply::{self, Fixed};
use crate::runtime::progress::steps;
use crate::storage::pattern::{self, DiagonalBlock};
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

steps! {
    Reduction { Residue: 60, Relations: 40 }
}

/// An ordered weak Popov form.
pub(super) fn weak_popov(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if let Some(weak) = normalize::weak_popov_of_nearly_reduced(engine, a, shift)? {
        return Ok(weak);
    }
    if is_unit_triangular(a)? {
        return PolyMatrix::identity_over(engine.field(), a.rows());
    }
    if !a.has_dominant_diagonal() {
        if let (cover, true) = probe::least_cover(engine, a)? {
            return relations::of_covered(engine, a, &cover, shift);
        }
        if linearization(a).is_none() {
            return reduce_by_lifting(engine, a, shift);
        }
    }
    let Residues { rows, modulus } = unit_residues(engine.step(Reduction::Residue), a)?;
    relations::basis(engine.step(Reduction::Relations), &rows, &modulus, shift, None)
}

/// Whether some order of the rows and columns makes it triangular, with constants on the diagonal.
pub(super) fn is_unit_triangular(a: &PolyMatrix) -> Result<bool> {
    let is_unit = |block: &DiagonalBlock| block.rows.len() == 1 && a.len_at(block.rows[0], block.cols[0]) == 1;
    Ok(2 * a.count_nonzero() <= a.rows() * (a.rows() + 1)
        && pattern::diagonal_blocks(&a.pattern()?)?.is_some_and(|blocks| blocks.iter().all(is_unit)))
}

/// Residues whose relations are the rows of a. Their size follows the degree of its determinant.
pub(crate) fn unit_residues(engine: Engine, a: &PolyMatrix) -> Result<Residues> {
    if a.has_dominant_diagonal() {
        return Residues::of_identity(a);
    }
    if a.is_uneven() && probe::is_reduced(engine, &a.transpose()?, &vec![0; a.rows()])? {
        let rows = lifting::remainder_by_reduced(engine, &PolyMatrix::identity_over(a.base_field(), a.rows())?, a)?;
        return Ok(Residues { rows, modulus: a.clone() });
    }
    let even = linearized(a)?.unwrap_or_else(|| a.clone());
    let flat = vec![0; even.rows()];
    let weak = reduce_regular(engine.step(Canonical::Basis), &even, &flat)?;
    let form = normalize::popov_of_weak(engine.step(Canonical::Popov), &weak, &flat)?;
    Residues::of_identity(&form)?.select_rows(&(0..a.rows()).collect::<Vec<_>>())
}

/// An ordered weak Popov form of a regular matrix, at a cost that follows the highest degree unless the inverse is
/// proper.
fn reduce_regular(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if let Some(weak) = normalize::weak_popov_of_nearly_reduced(engine, a, shift)? {
        return Ok(weak);
    }
    if let (cover, true) = probe::least_cover(engine, a)? {
        return relations::of_covered(engine, a, &cover, shift);
    }
    reduce_by_lifting(engine, a, shift)
}

/// The general case, from an expansion at a regular point.
fn reduce_by_lifting(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let field = engine.field();
    for point in (0..field.size().min(REDUCTION_POINTS)).map(|index| field.point(index)) {
        if probe::is_regular_at(engine, a, &point)? {
            let moved = lifting::taylor_shift(engine, a, &point)?;
            let reduced = relations::basis(
                engine.step(Reduction::Relations),
                &far_residue(engine.step(Reduction::Residue), &moved)?,
                &moved,
                shift,
                None,
            )?;
            return lifting::taylor_shift(engine, &reduced, &field.scalars().neg(&point));
        }
    }
    reduce_singular_at_zero(engine, a, shift)
}

/// The residue of a⁻¹ beyond the degree of its adjugate. If R is the residue at order K, then R²
/// is that at 2K, and one step of lifting brings its degree back down (Pauderis and Storjohann, 2012).
fn far_residue(engine: Engine, a: &PolyMatrix) -> Result<PolyMatrix> {
    let (n, d, unreported) = (a.rows(), a.len() - 1, engine.unreported());
    let adjugate = |lens: Vec<usize>| lens.iter().sum::<usize>() + 1 - n - lens.iter().min().unwrap_or(&0);
    let bound = adjugate(a.row_lens()).min(adjugate(a.col_lens()));
    let inverse = lifting::series_inverse(unreported, a, d)?;
    let to_digit = Fixed::new(unreported, &inverse, n, d, Window::of(0..d))?;
    let to_residue = Fixed::new(unreported, &a.neg()?, n, d, Window::of(d..2 * d))?;
    let (mut residue, mut order) = (to_residue.times(unreported, &inverse)?, d);
    while order < bound && !residue.is_zero() {
        let square = multiply::product(unreported, &residue, &residue)?;
        let carry = to_residue.times(unreported, &to_digit.times(unreported, &square.window(0..d)?)?)?;
        (residue, order) = (square.window(d..2 * d)?.add(&carry)?, 2 * order + d);
        engine.items(0..(order / d).ilog2() as usize, (2 * bound / d + 2).ilog2() as usize + 1).report();
    }
    Ok(residue)
}

/// Over a tiny field no point may be regular. The row space is then the part of its saturation at
/// x, which is regular at 0, that meets an approximant condition.
fn reduce_singular_at_zero(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    let (n, flat, unreported) = (a.rows(), vec![0; a.rows()], engine.unreported());
    let (regular, pole) = lifting::remove_power_of_x(unreported, a)?;
    let (saturated, order) = (reduce_regular(engine, &regular, shift)?, pole.order);
    let conditions = approximant::basis(unreported, &a.transpose()?, &vec![order; n], &flat, None)?.transpose()?;
    let residual = multiply::windowed(unreported, &saturated, &conditions, Window::of(0..order))?;
    multiply::product(
        unreported,
        &approximant::basis(unreported, &residual, &vec![order; n], &saturated.pivots(shift).0, None)?,
        &saturated,
    )
}
