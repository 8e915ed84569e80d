//! The checker of a basis of relations. It is deterministic, and trusts nothing of the run that made the basis.

use crate::algorithms::nullspace::{self, Defect, Verdict};
use crate::algorithms::steps::Verification;
use crate::algorithms::{forms, solve};
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Whether `basis` is a minimal basis of the relations of f modulo a square m.
pub(crate) fn verify_relations(
    engine: Engine,
    f: &PolyMatrix,
    m: &PolyMatrix,
    basis: &PolyMatrix,
    shift: &[Shift],
    popov: bool,
) -> Result<Verdict> {
    solve::ensure_regular(engine, m)?;
    let unreported = engine.unreported();
    let residues = forms::unit_residues(engine.step(Verification::Product), m)?.left_mul(unreported, f)?;
    if !residues.left_mul(unreported, basis)?.rows.is_zero() {
        return Ok(Err(Defect::NotInModule));
    }
    // All relations leave a quotient of the dimension that the rows of f span modulo m. Those of a reduced basis leave
    // the degree of its determinant.
    let generates = || {
        let joint = forms::row_basis(engine.step(Verification::Generation), &residues.rows.stack(&residues.modulus)?)?;
        let spanned = residues.dimension() + 1 - solve::det(unreported, &joint)?.len();
        Ok(basis.pivots(shift).0.iter().sum::<Shift>() == shift.iter().sum::<Shift>() + spanned as Shift)
    };
    nullspace::verify_members(engine, basis, shift, popov, || Ok(f.rows()), generates)
}
