//! The Taylor shift f(x) ↦ f(x + a). It divides by nothing, so the degree may exceed p.

use crate::algorithms::thresholds::TAYLOR_LEAF;
use crate::domain::constant;
use crate::domain::interface::Engine;
use crate::domain::multiply;
use crate::storage::base_field::BaseField;
use crate::storage::element::Element;
use crate::storage::matrix::Matrix;
use crate::{PolyMatrix, Result};

struct Tables {
    /// Row k is (x + a)^k.
    pascal: Matrix,
    /// (x + a)^(TAYLOR_LEAF·2^k), as 1×1 matrices.
    powers: Vec<PolyMatrix>,
}

/// m(x + point).
pub(crate) fn taylor_shift(engine: Engine, m: &PolyMatrix, point: &Element) -> Result<PolyMatrix> {
    if point.is_zero() || m.len() <= 1 {
        return Ok(m.clone());
    }
    let (field, size) = (engine.field(), m.len().min(TAYLOR_LEAF + 1));
    let mut power = vec![Element::ZERO; size];
    power[0] = Element::ONE;
    let pascal = Matrix::from_elements(engine.field(), [size, size], |k, j| {
        if k > 0 && j == 0 {
            multiply_by_linear_factor(field, &mut power[..=k], point);
        }
        power[j].clone()
    })?;
    let mut powers = vec![PolyMatrix::with_coefficients(field, &power)?];
    while TAYLOR_LEAF << powers.len() < m.len() {
        powers.push(multiply::product(engine.unreported(), &powers[powers.len() - 1], &powers[powers.len() - 1])?);
    }
    m.entrywise(|column| shift_column(engine.unreported(), column, &Tables { pascal, powers }))
}

/// Multiplies by x + a a polynomial whose last coefficient is zero.
fn multiply_by_linear_factor(field: &BaseField, poly: &mut [Element], a: &Element) {
    let scalars = field.scalars();
    for k in (1..poly.len()).rev() {
        poly[k] = scalars.mul_add(&poly[k], a, &poly[k - 1]);
    }
    poly[0] = scalars.mul(&poly[0], a);
}

/// f₀ + x^h·f₁ becomes f₀(x + a) + (x + a)^h·f₁(x + a). Zero entries cost nothing.
fn shift_column(engine: Engine, column: &PolyMatrix, tables: &Tables) -> Result<PolyMatrix> {
    let (nonzero, len) = (column.nonzero_rows(), column.len());
    let f = column.select_rows(&nonzero)?;
    let shifted = if len <= TAYLOR_LEAF {
        constant::map_coefficients(engine, &f, &tables.pascal, len)?
    } else {
        let level = ((len - 1) / TAYLOR_LEAF).ilog2() as usize;
        let low = shift_column(engine, &f.window(0..TAYLOR_LEAF << level)?, tables)?;
        let high = multiply::product(
            engine,
            &shift_column(engine, &f.window(TAYLOR_LEAF << level..len)?, tables)?,
            &tables.powers[level],
        )?;
        PolyMatrix::sum_shifted(&[(&low, 0), (&high, 0)])?
    };
    shifted.spread([column.rows(), 1], &nonzero, &[0])
}
