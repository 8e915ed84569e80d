//! The random choices that make a matrix generic enough for Storjohann and Villard's algorithms.

use rand::{Rng, RngCore};

use crate::algorithms::probe;
use crate::algorithms::thresholds::points_to_try;
use crate::domain::constant::RankProfile;
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::domain::pivots::TINY_FIELD;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

/// Q = [I Z; 0 I] for a random constant n×p matrix Z. It is invertible, and makes the last p columns of a nullspace
/// basis dominate.
pub(crate) struct Conditioner {
    z: PolyMatrix,
}

impl Conditioner {
    pub fn random(field: &BaseField, n: usize, p: usize, random: &mut dyn RngCore) -> Result<Self> {
        Ok(Self { z: PolyMatrix::constant(field, Matrix::random(field, n, p, random)?)? })
    }

    pub fn identity(field: &BaseField, n: usize, p: usize) -> Result<Self> {
        Ok(Self { z: PolyMatrix::zero_over(field, n, p)? })
    }

    /// The first n rows of Q·m. Its others are those of m.
    pub fn top_block(&self, engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
        let n = self.z.rows();
        let top = m.block(0..n, 0..n)?;
        if self.z.is_zero() {
            Ok(top)
        } else {
            top.add(&multiply::product(engine, &self.z, &m.block(n..m.rows(), 0..n)?)?)
        }
    }

    /// [left | right]·Q.
    pub fn apply_on_right(&self, engine: Engine, left: &PolyMatrix, right: &PolyMatrix) -> Result<PolyMatrix> {
        if self.z.is_zero() {
            return left.augment(right);
        }
        left.augment(&right.add(&multiply::product(engine, left, &self.z)?)?)
    }

    /// 0 or else a random point, if the top block is regular there. Over a tiny field most draws fail, so only values
    /// are multiplied.
    pub fn regular_point(
        &self,
        engine: Engine,
        m: &PolyMatrix,
        try_zero: bool,
        random: &mut dyn RngCore,
    ) -> Result<Option<Element>> {
        let is_regular = |point: &Element| {
            let value = PolyMatrix::constant(engine.field(), m.value_at(point)?)?;
            probe::is_regular_at(engine, &self.top_block(engine, &value)?, &Element::ZERO)
        };
        if try_zero && is_regular(&Element::ZERO)? {
            return Ok(Some(Element::ZERO));
        }
        let point = engine.field().random(random);
        Ok(is_regular(&point)?.then_some(point))
    }
}

/// A random point, and the rank profile there. A tiny field often hides the rank, so it takes the best of a few.
pub(crate) fn random_profile(
    engine: Engine,
    m: &PolyMatrix,
    random: &mut dyn RngCore,
) -> Result<(Element, RankProfile)> {
    let field = engine.field();
    let count = points_to_try(field.size(), TINY_FIELD);
    // Where all points are tried, 0 comes first, as it spares the Taylor shifts.
    let first = if count == field.size() { 0 } else { random.random_range(0..field.size()) };
    let others = (1..count).map(|step| m.value_at(&field.point(first + step)));
    let (step, profile) = probe::best_profile(engine, m.value_at(&field.point(first))?, others)?;
    Ok((field.point(first + step), profile))
}
