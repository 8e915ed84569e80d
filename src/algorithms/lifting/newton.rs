//! The series of an inverse, by Newton iteration.

use crate::domain::constant;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::runtime::progress::steps;
use crate::{Error, PolyMatrix, Result};

steps! {
    Newton { LowHalf: 50, Residual: 25, HighHalf: 25 }
}

/// a⁻¹ mod x^order by Newton iteration: from X with a·X = I + x^h·R, the next is X − x^h·X·R.
pub(crate) fn series_inverse(engine: Engine, a: &PolyMatrix, order: usize) -> Result<PolyMatrix> {
    if order <= 1 || a.len() <= 1 {
        let inverse = constant::inverse(engine, &a.coefficient(0)?)?
            .map_err(|rank| Error::SingularAtZero { rank, size: a.rows() })?;
        return PolyMatrix::constant(engine.field(), inverse)?.window(0..order);
    }
    let half = order.div_ceil(2);
    let low = series_inverse(engine.step(Newton::LowHalf), a, half)?;
    let error = multiply::windowed(engine.step(Newton::Residual), a, &low, Window::of(half..order))?;
    let high = multiply::windowed(engine.step(Newton::HighHalf), &low, &error.neg()?, Window::of(0..order - half))?;
    PolyMatrix::sum_shifted(&[(&low, 0), (&high, half)])
}
