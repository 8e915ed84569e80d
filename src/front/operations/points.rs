//! The points of an operation: the numbers among its arguments, and then the entries of a second operand if there is one.

use super::dispatch::Arguments;
use crate::finite::FiniteField;
use crate::rational::{QMatrix, Rational};
use crate::storage::element::Element;
use crate::{Error, PolyMatrix, Result};

fn ensure_constants(degree: Option<usize>) -> Result<()> {
    if degree > Some(0) { Err(Error::InvalidArgument("a point must be a constant".into())) } else { Ok(()) }
}

pub(super) fn finite_points(operands: &[&PolyMatrix], arguments: &Arguments) -> Result<Vec<Element>> {
    let field = FiniteField(operands[0].base_field().clone());
    let mut points = arguments.points.iter().map(|point| field.element(point.words())).collect::<Result<Vec<_>>>()?;
    if let Some(m) = operands.get(1) {
        field.0.ensure_same(m.base_field()).and_then(|()| ensure_constants(m.degree()))?;
        points.extend((0..m.rows()).flat_map(|i| (0..m.cols()).map(move |j| m.coefficient_at(i, j, 0))));
    }
    Ok(points)
}

pub(super) fn rational_points(operands: &[&QMatrix], arguments: &Arguments) -> Result<Vec<Rational>> {
    let numbers = arguments.points.iter().map(|point| Rational::from_words(false, point.words(), &[1]));
    operands.get(1).map_or(Ok(()), |m| ensure_constants(m.degree()))?;
    let entries = operands.get(1).into_iter().flat_map(|m| m.entries());
    numbers.chain(entries.map(|entry| entry.coefficients().next().unwrap_or_else(|| Ok(Rational::default())))).collect()
}
