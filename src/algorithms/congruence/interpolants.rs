//! Interpolant bases: relations modulo a multiple of the identity.

use crate::algorithms::forms::{self, Wanted};
use crate::algorithms::thresholds::LINEAR_FACTORS;
use crate::algorithms::univariate;
use crate::domain::interface::Engine;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// The product of the x − a over a few points a.
fn vanishing_at(field: &BaseField, points: &[Element]) -> Result<Poly> {
    let (scalars, mut poly) = (field.scalars(), vec![Element::ONE]);
    for opposite in points.iter().map(|point| scalars.neg(point)) {
        poly.insert(0, Element::ZERO);
        (1..poly.len()).for_each(|k| poly[k - 1] = scalars.mul_add(&poly[k], &opposite, &poly[k - 1]));
    }
    Poly::with_coefficients(field, &poly)
}

/// A minimal basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the points.
pub(crate) fn interpolants(engine: Engine, f: &PolyMatrix, points: &[Element], wanted: Wanted) -> Result<PolyMatrix> {
    let unreported = engine.unreported();
    let factors = points.chunks(LINEAR_FACTORS).map(|points| vanishing_at(engine.field(), points));
    let modulus = univariate::product(unreported, &factors.collect::<Result<Vec<_>>>()?)?;
    let mut f = univariate::modulo(unreported, f, &modulus)?;
    if f.cols() > 2 * f.rows() {
        // A basis of the columns sets the same conditions.
        f = forms::row_basis(unreported, &f.transpose()?)?.transpose()?;
    }
    forms::relations(engine, &f, &modulus.times_identity(f.cols())?, wanted)
}
