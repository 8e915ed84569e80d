//! The forms of a regular matrix, for any shift.
//!
//! The Hermite form has its degrees from a triangularization. A steep shift goes through it, as the rows of a are the
//! relations of the identity modulo a (Neiger, 2016).

use super::{fraction, reduce};
use crate::algorithms::relations::{self, Residues};
use crate::algorithms::thresholds::is_steep;
use crate::algorithms::{normalize, probe, solve, univariate};
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::runtime::progress::{Halves, steps};
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

steps! {
    RegularHermite { Reduce: 30, Cyclic: 30, Diagonal: 10, Degrees: 30 }
}

pub(crate) fn hermite(engine: Engine, a: &PolyMatrix) -> Result<PolyMatrix> {
    if a.is_hermite() {
        return Ok(a.clone());
    }
    let n = a.rows();
    if reduce::is_unit_triangular(a)? {
        return PolyMatrix::identity_over(engine.field(), n);
    }
    let is_triangular = (0..n).all(|i| a.lens(i).take(i).all(|len| len == 0));
    if is_triangular && a.has_dominant_diagonal() {
        return normalize::popov_of_weak(engine, a, &(0..n).map(|j| ((n - j) * a.len()) as Shift).collect::<Vec<_>>());
    }
    let reduced = reduced(engine.step(RegularHermite::Reduce), a)?;
    if reduced.len() <= 1 {
        return PolyMatrix::identity_over(engine.field(), n);
    }
    let mut random = engine.random();
    let cyclic = fraction::residues(engine.step(RegularHermite::Cyclic), &reduced, 1, &mut random)?;
    if let Some(form) =
        cyclic.as_ref().map(|residues| generic_hermite(engine.unreported(), residues)).transpose()?.flatten()
    {
        return Ok(form);
    }
    let degrees = if is_triangular {
        a.diagonal_degrees()
    } else {
        let diagonal = solve::hermite_diagonal(engine.step(RegularHermite::Diagonal), &reduced)?;
        diagonal.iter().map(|entry| entry.len() - 1).collect()
    };
    let engine = engine.step(RegularHermite::Degrees);
    let attempt = |k| fraction::residues(engine.unreported(), &reduced, k, &mut random);
    let small = if cyclic.is_some() { cyclic } else { fraction::with_few_columns(n, attempt)? };
    match small {
        Some(residues) => relations::of_degrees(engine, &residues, &degrees),
        None => of_degrees(engine, if a.has_dominant_diagonal() { a } else { &reduced }, &degrees),
    }
}

/// Any reduced basis of the rows.
pub(super) fn reduced(engine: Engine, a: &PolyMatrix) -> Result<PolyMatrix> {
    let flat = vec![0; a.rows()];
    if probe::is_reduced(engine, a, &flat)? { Ok(a.clone()) } else { reduce::weak_popov(engine, a, &flat) }
}

/// The form of the relations of a column u modulo one polynomial, if the last entry of u is invertible. It is then the
/// identity but for its last column.
fn generic_hermite(engine: Engine, Residues { rows: u, modulus }: &Residues) -> Result<Option<PolyMatrix>> {
    let (n, d) = (u.rows(), &modulus.monic()?);
    let Some(inverse) = univariate::inverse_modulo(engine, &u.poly(n - 1, 0)?.neg()?, d)? else { return Ok(None) };
    let last =
        univariate::modulo(engine, &multiply::product(engine, &u.block(0..n - 1, 0..1)?, &inverse)?, d)?.stack(d)?;
    PolyMatrix::identity_over(engine.field(), n)?.block(0..n, 0..n - 1)?.augment(&last).map(Some)
}

/// The Popov or Hermite form whose diagonal is known to have these degrees (Labahn, Neiger and Zhou, 2017).
fn of_degrees(engine: Engine, a: &PolyMatrix, degrees: &[usize]) -> Result<PolyMatrix> {
    if degrees.iter().all(|&degree| degree == 0) {
        return PolyMatrix::identity_over(engine.field(), a.rows());
    }
    relations::of_degrees(engine.step(Halves::Second), &reduce::unit_residues(engine.step(Halves::First), a)?, degrees)
}

/// Whether a shift is steep beside the degree of the determinant. Most are told without a look at the matrix.
pub(super) fn is_steep_for(shift: &[Shift], a: &PolyMatrix) -> bool {
    is_steep(shift, 0) && is_steep(shift, a.determinant_bound())
}

/// An ordered weak Popov form.
pub(super) fn weak_popov(engine: Engine, a: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if let Some(weak) = a.as_weak_popov(shift)? {
        return Ok(weak);
    }
    if !is_steep_for(shift, a) {
        return reduce::weak_popov(engine, a, shift);
    }
    let residues = Residues::of_identity(&hermite(engine.step(Halves::First), a)?)?;
    relations::modulo_hermite(engine.step(Halves::Second), &residues, shift)
}

/// The Popov form of a square matrix in ordered weak Popov form.
pub(super) fn popov_of_weak(engine: Engine, weak: &PolyMatrix, shift: &[Shift]) -> Result<PolyMatrix> {
    if normalize::is_nearly_popov(weak, shift) {
        return normalize::popov_of_weak(engine, weak, shift);
    }
    of_degrees(engine, weak, &weak.diagonal_degrees())
}
