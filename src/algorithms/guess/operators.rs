//! Recurrences and differential equations as operators Σ pᵢ·∂ⁱ, where ∂ is the shift or the derivation.

use super::ansatz::derivative;
use super::options::EquationKind;
use crate::algorithms::lifting;
use crate::algorithms::nullspace::{self, ColumnRank};
use crate::domain::interface::Engine;
use crate::storage::element::Element;
use crate::{PolyMatrix, Result};

/// The same operators, with zeros up to so many columns.
fn widened(operators: &PolyMatrix, width: usize) -> Result<PolyMatrix> {
    operators.view([operators.rows(), width], |i, j| (j < operators.cols()).then_some((i, j)))
}

/// ∂ times each row.
pub(super) fn left_multiples(engine: Engine, kind: EquationKind, operators: &PolyMatrix) -> Result<PolyMatrix> {
    let raised = |m: &PolyMatrix| m.view([m.rows(), m.cols() + 1], |i, j| Some((i, j.checked_sub(1)?)));
    match kind {
        EquationKind::Recurrence => raised(&lifting::taylor_shift(engine, operators, &Element::ONE)?),
        EquationKind::Differential => raised(operators)?.add(&widened(&derivative(operators)?, operators.cols() + 1)?),
        EquationKind::Algebraic => raised(operators),
    }
}

/// A basis of the rows that are orthogonal to those of a matrix.
fn orthogonal(engine: Engine, m: &PolyMatrix) -> Result<PolyMatrix> {
    nullspace::minimal(engine, &m.transpose()?, &vec![0; m.cols()], None, ColumnRank::Untested)
}

/// The greatest common right divisor G of at least two operators. The entries of G have no common factor.
///
/// Their left multiples up to some order span a space over K(x). Once its codimension g is the same for a higher order, it has just the
/// left multiples of G up to that order, and g is the order of G. Then G is its only member that ends in column g.
pub(super) fn right_gcd(engine: Engine, kind: EquationKind, operators: &[PolyMatrix]) -> Result<PolyMatrix> {
    let stacked = |blocks: &[PolyMatrix]| {
        let width = blocks.iter().map(PolyMatrix::cols).max().unwrap_or(0);
        PolyMatrix::stack_all(&blocks.iter().map(|block| widened(block, width)).collect::<Result<Vec<_>>>()?)
    };
    let order = operators.iter().map(PolyMatrix::cols).max().unwrap_or(1) - 1;
    let mut multiples = operators.to_vec();
    // Up to this order, generic operators have enough multiples.
    let (mut highest, mut last_codimension, mut latest) =
        (order + order / (operators.len() - 1), None, multiples.clone());
    loop {
        for operator in &mut latest {
            while operator.cols() <= highest {
                *operator = left_multiples(engine, kind, operator)?;
                multiples.push(operator.clone());
            }
        }
        let complement = orthogonal(engine, &stacked(&multiples)?)?;
        let codimension = complement.rows();
        if codimension == 0 || last_codimension == Some(codimension) {
            return orthogonal(engine, &complement.block(0..codimension, 0..codimension + 1)?)?.select_rows(&[0]);
        }
        highest += if last_codimension.is_some() { order.div_ceil(4) } else { 1 };
        last_codimension = Some(codimension);
    }
}
