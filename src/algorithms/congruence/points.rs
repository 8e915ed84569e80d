//! The subproduct tree of some points: from polynomials to their values there, and back.

use crate::algorithms::thresholds::LINEAR_FACTORS;
use crate::algorithms::univariate;
use crate::domain::interface::Engine;
use crate::domain::{constant, multiply};
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// Some points a₀, a₁, …, which may repeat. The *values* of an entry at them are held as its coefficients.
pub(crate) struct PointTree {
    vanishing: Poly,
    below: Below,
}

enum Below {
    Points(Vec<Element>),
    Halves(Box<[PointTree; 2]>),
}

/// The coefficients of the product of the x − a over a few points a.
fn few_linear_factors(field: &BaseField, points: &[Element]) -> Vec<Element> {
    let (scalars, mut poly) = (field.scalars(), vec![Element::ONE]);
    for opposite in points.iter().map(|point| scalars.neg(point)) {
        poly.insert(0, Element::ZERO);
        (1..poly.len()).for_each(|k| poly[k - 1] = scalars.mul_add(&poly[k], &opposite, &poly[k - 1]));
    }
    poly
}

/// The product of the x − a over the points a.
pub(crate) fn vanishing_at(engine: Engine, points: &[Element]) -> Result<Poly> {
    let factor = |points| Poly::with_coefficients(engine.field(), &few_linear_factors(engine.field(), points));
    univariate::product(engine, &points.chunks(LINEAR_FACTORS).map(factor).collect::<Result<Vec<_>>>()?)
}

impl PointTree {
    pub fn new(engine: Engine, points: &[Element]) -> Result<Self> {
        if points.len() <= LINEAR_FACTORS {
            return Ok(Self { vanishing: vanishing_at(engine, points)?, below: Below::Points(points.into()) });
        }
        let (low, high) = points.split_at(points.len().div_ceil(2).next_multiple_of(LINEAR_FACTORS));
        let halves = [Self::new(engine, low)?, Self::new(engine, high)?];
        let vanishing = multiply::product(engine, &halves[0].vanishing, &halves[1].vanishing)?;
        Ok(Self { vanishing, below: Below::Halves(Box::new(halves)) })
    }

    /// The product M of the x − aₖ.
    pub fn vanishing(&self) -> &Poly {
        &self.vanishing
    }

    fn count(&self) -> usize {
        self.vanishing.len() - 1
    }

    /// Σ vₖ·M/(x − aₖ) for the values v of each entry of a column.
    ///
    /// At distinct points it interpolates the values up to a factor for each point, which is the same for all entries and is not
    /// zero. So it has the relations of the interpolating polynomials, and needs no division.
    pub fn numerators(&self, engine: Engine, values: &PolyMatrix) -> Result<PolyMatrix> {
        if values.is_zero() {
            return Ok(values.clone());
        }
        match &self.below {
            Below::Points(points) => {
                constant::map_coefficients(engine, values, &self.cofactors(engine.field(), points)?, points.len())
            }
            Below::Halves(halves) => {
                let [low, high] = &**halves;
                let of_low = low.numerators(engine, &values.window(0..low.count())?)?;
                let of_high = high.numerators(engine, &values.window(low.count()..self.count())?)?;
                multiply::product(engine, &of_low.augment(&of_high)?, &high.vanishing.stack(&low.vanishing)?)
            }
        }
    }

    /// The matrix whose row k has the coefficients of M/(x − aₖ).
    fn cofactors(&self, field: &BaseField, points: &[Element]) -> Result<Matrix> {
        let (scalars, count) = (field.scalars(), points.len());
        let whole: Vec<Element> = (0..=count).map(|power| self.vanishing.coefficient_at(0, 0, power)).collect();
        let mut cofactors = Matrix::zero_of(field.words(), count, count)?;
        for (k, point) in points.iter().enumerate() {
            let mut carry = Element::ZERO;
            for power in (0..count).rev() {
                carry = scalars.mul_add(&carry, point, &whole[power + 1]);
                cofactors.set(k, power, carry.words());
            }
        }
        Ok(cofactors)
    }

    /// The values of each entry of a column.
    pub fn values(&self, engine: Engine, column: &PolyMatrix) -> Result<PolyMatrix> {
        let is_long = column.len() > self.count();
        let column = &if is_long { univariate::modulo(engine, column, &self.vanishing)? } else { column.clone() };
        if column.is_zero() {
            return Ok(column.clone());
        }
        match &self.below {
            Below::Points(points) => {
                let (scalars, mut powers) = (engine.field().scalars(), vec![Element::ONE; points.len()]);
                let vandermonde = Matrix::from_elements(engine.field(), [column.len(), points.len()], |_, k| {
                    let next = scalars.mul(&powers[k], &points[k]);
                    std::mem::replace(&mut powers[k], next)
                })?;
                constant::map_coefficients(engine, column, &vandermonde, points.len())
            }
            Below::Halves(halves) => {
                let [low, high] = &**halves;
                PolyMatrix::sum_shifted(&[
                    (&low.values(engine, column)?, 0),
                    (&high.values(engine, column)?, low.count()),
                ])
            }
        }
    }
}
