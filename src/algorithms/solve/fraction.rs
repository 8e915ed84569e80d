//! Matrix fractions from their series, and generators of linearly recurrent sequences.

use crate::algorithms::steps::Canonical;
use crate::algorithms::{approximant, normalize, probe};
use crate::domain::interface::Engine;
use crate::storage::element::Element;
use crate::storage::poly_matrix::argsort;
use crate::{PolyMatrix, Result};

/// The matrix denominator⁻¹·numerator.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LeftFraction<M = PolyMatrix> {
    pub(crate) denominator: M,
    pub(crate) numerator: M,
}

impl<M> LeftFraction<M> {
    /// Converts its matrices to another type.
    #[cfg(feature = "fields")]
    pub(crate) fn map<N>(self, convert: impl Fn(M) -> N) -> LeftFraction<N> {
        LeftFraction { denominator: convert(self.denominator), numerator: convert(self.numerator) }
    }

    /// The square matrix on the left.
    pub fn denominator(&self) -> &M {
        &self.denominator
    }

    /// The matrix on the right.
    pub fn numerator(&self) -> &M {
        &self.numerator
    }
}

/// −I above h: the approximants of this are the rows [N | D] with D·h ≡ N.
fn below_identity(h: &PolyMatrix) -> Result<PolyMatrix> {
    PolyMatrix::identity_over(h.base_field(), h.cols())?.neg()?.stack(h)
}

/// The left fraction of least degrees with this series, if its terms single one out.
pub(crate) fn left_fraction(engine: Engine, series: &PolyMatrix, order: usize) -> Result<Option<LeftFraction>> {
    let (p, n) = (series.rows(), series.cols());
    let flat = vec![0; n + p];
    let basis = approximant::basis(
        engine.step(Canonical::Basis),
        &below_identity(&series.window(0..order)?)?,
        &vec![order; n],
        &flat,
        None,
    )?;
    let (lens, mut lowest) = (basis.row_lens(), argsort(&basis.row_lens()));
    if p > 0 && n > 0 && lens[lowest[p - 1]] == lens[lowest[p]] {
        return Ok(None);
    }
    lowest.truncate(p);
    lowest.sort_unstable();
    let rows = normalize::popov_of_weak(engine.step(Canonical::Popov), &basis.select_rows(&lowest)?, &flat)?;
    let (numerator, denominator) = (rows.block(0..p, 0..n)?.compact()?, rows.block(0..p, n..n + p)?.compact()?);
    let regular = probe::is_regular_at(engine, &denominator, &Element::ZERO)?;
    Ok(regular.then_some(LeftFraction { denominator, numerator }))
}

/// The minimal left generator of the first coefficients, in Popov form.
pub(crate) fn generator(engine: Engine, sequence: &PolyMatrix, terms: usize) -> Result<PolyMatrix> {
    let (p, n) = (sequence.rows(), sequence.cols());
    // g times the reversed sequence has no terms from deg g up to the order.
    let reversed = below_identity(&sequence.window(0..terms)?.reverse(|_, _| terms)?)?;
    let basis = approximant::basis(
        engine.step(Canonical::Basis),
        &reversed,
        &vec![terms; n],
        &[vec![1; n], vec![0; p]].concat(),
        None,
    )?;
    normalize::popov_of_weak(engine.step(Canonical::Popov), &basis.block(n..n + p, n..n + p)?, &vec![0; p])?.compact()
}
