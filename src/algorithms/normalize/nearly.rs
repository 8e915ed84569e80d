//! Row reduction where the degrees have only a little to fall, as in a random matrix over a tiny field.

use super::popov;
use crate::algorithms::thresholds::SMALL_FALL;
use crate::algorithms::{approximant, probe};
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Shift;
use crate::{PolyMatrix, Result};

/// An ordered weak Popov form of a matrix without zero rows, if that is reduced or nearly so.
///
/// Reverse each row at its shifted degree t. A basis P of the approximants of that, for the shift t, is unimodular when
/// reversed in turn, as its determinant is a power of x. It cancels all leading terms that its order reaches.
pub(crate) fn weak_popov_of_nearly_reduced(
    engine: Engine,
    a: &PolyMatrix,
    shift: &[Shift],
) -> Result<Option<PolyMatrix>> {
    let (m, n, unreported) = (a.rows(), a.cols(), engine.unreported());
    let missing = m - constant::rank_profile(engine, a.leading(shift)?)?.rank();
    if missing == 0 {
        return popov::weak_popov_of_reduced(engine, a, shift).map(Some);
    }
    let degrees = a.pivots(shift).0;
    let spread = degrees.iter().max().zip(degrees.iter().min()).map_or(0, |(most, least)| most - least);
    if missing > SMALL_FALL || spread > (a.len() + SMALL_FALL) as Shift {
        return Ok(None);
    }
    let from_the_top = |i: usize, j: usize, below: usize| {
        let power = usize::try_from(degrees[i] - shift[j] - below as Shift);
        power.map_or(Element::ZERO, |power| a.coefficient_at(i, j, power))
    };
    let tops = PolyMatrix::from_elements(a.base_field(), [m, n], |_, _| SMALL_FALL, from_the_top)?;
    let basis = approximant::basis(unreported, &tops, &vec![SMALL_FALL; n], &degrees, None)?;
    let raised = basis.pivots(&degrees).0;
    let reduced = multiply::product(unreported, &basis.reverse(|i, j| (raised[i] - degrees[j]) as usize + 1)?, a)?;
    probe::is_reduced(engine, &reduced, shift)?
        .then(|| popov::weak_popov_of_reduced(engine, &reduced, shift))
        .transpose()
}
