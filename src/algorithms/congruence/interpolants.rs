//! Interpolant bases: relations modulo a multiple of the identity.

use crate::algorithms::forms::{self, Wanted};
use crate::algorithms::thresholds::LINEAR_FACTORS;
use crate::algorithms::univariate;
use crate::domain::engine::Engine;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

fn vanishing_at(engine: Engine, points: &[u64]) -> Result<Poly> {
    let (p, mut poly) = (engine.modulus(), vec![1]);
    for &point in points {
        poly.insert(0, 0);
        (1..poly.len()).for_each(|k| poly[k - 1] = p.sub(poly[k - 1], p.mul(poly[k], point)));
    }
    PolyMatrix::scalar(engine.field(), 1, &poly)
}

/// A minimal basis of the rows v with v·f ≡ 0 modulo ∏(x − a) over the points.
pub(crate) fn interpolants(engine: Engine, f: &PolyMatrix, points: &[u64], wanted: Wanted) -> Result<PolyMatrix> {
    let quiet = engine.aside();
    let factors = points.chunks(LINEAR_FACTORS).map(|points| vanishing_at(quiet, points));
    let modulus = univariate::product(quiet, &factors.collect::<Result<Vec<_>>>()?)?;
    let mut f = univariate::modulo(quiet, f, &modulus)?;
    if f.cols() > 2 * f.rows() {
        // A basis of the columns sets the same conditions.
        f = forms::row_basis(quiet, &f.transpose()?)?.transpose()?;
    }
    forms::relations(engine, &f, &PolyMatrix::scalar_of(f.field(), f.cols(), modulus.at(0, 0))?, wanted)
}
