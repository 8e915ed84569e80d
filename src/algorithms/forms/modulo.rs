//! Relations modulo any regular matrix, by way of its Popov or Hermite form.

use super::{reduce, regular};
use crate::algorithms::normalize;
use crate::algorithms::placed::Placed;
use crate::algorithms::relations::{self, Residues};
use crate::algorithms::steps::Canonical;
use crate::domain::interface::Engine;
use crate::runtime::progress::Halves;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// Which basis is asked for.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    pub shift: &'a [Shift],
    pub popov: bool,
    /// Only the rows up to this shifted degree.
    pub limit: Option<Shift>,
}

/// A minimal basis of the rows v for which v·f is in the row space of a regular m.
pub(crate) fn relations(engine: Engine, f: &PolyMatrix, m: &PolyMatrix, wanted: Wanted) -> Result<PolyMatrix> {
    let Wanted { shift, popov, limit } = wanted;
    let (preparing, engine) = (engine.step(Halves::First), engine.step(Halves::Second));
    if regular::is_steep_for(shift, m) {
        let residues = Residues::of_identity(&regular::hermite(preparing, m)?)?.left_mul(engine.unreported(), f)?;
        let basis = relations::modulo_hermite(engine, &residues, shift)?;
        return limit.map_or(Ok(basis.clone()), |limit| basis.rows_up_to(shift, limit));
    }
    let residues = reduce::unit_residues(preparing, m)?.left_mul(engine.unreported(), f)?;
    let weak = relations::basis(engine.step(Canonical::Basis), &residues.rows, &residues.modulus, shift, limit)?;
    if !popov {
        Ok(weak)
    } else if weak.rows() < f.rows() || normalize::is_nearly_popov(&weak, shift) {
        normalize::popov_of_weak(engine.step(Canonical::Popov), &weak, shift)
    } else {
        relations::of_degrees(engine.step(Canonical::Popov), &residues, &weak.diagonal_degrees())
    }
}
