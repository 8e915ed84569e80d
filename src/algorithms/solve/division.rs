//! Division with remainder by a regular matrix.

use super::system;
use crate::algorithms::lifting;
use crate::domain::interface::Engine;
use crate::runtime::progress::steps;
use crate::{PolyMatrix, Result};

steps! {
    Division { Quotient: 90, Remainder: 10 }
}

/// The quotient and the remainder of a by a square b.
pub(crate) fn divide(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<(PolyMatrix, PolyMatrix)> {
    system::ensure_regular(engine, b)?;
    let quotient = lifting::quotient(engine.step(Division::Quotient), a, b)?.compact()?;
    let remainder = lifting::remainder(engine.step(Division::Remainder), a, &quotient, b)?.compact()?;
    Ok((quotient, remainder))
}
