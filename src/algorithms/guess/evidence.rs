//! Whether a row is an equation for all terms, and how much that means.

use super::ansatz::{Ansatz, support};
use super::options::EquationKind;
use crate::algorithms::congruence::PointTree;
use crate::algorithms::univariate;
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::storage::element::Element;
use crate::storage::pattern::Set;
use crate::storage::poly_matrix::Poly;
use crate::{PolyMatrix, Result};

/// The places, counted from the first term, at which a recurrence fails.
pub(super) fn failures(engine: Engine, ansatz: &Ansatz, row: &PolyMatrix) -> Result<Vec<usize>> {
    let (order, len, scalars) = (row.cols() - 1, row.len(), engine.field().scalars());
    let (count, indices) = (ansatz.conditions(order), ansatz.indices(ansatz.conditions(order)));
    let mut sums = vec![Element::ZERO; count];
    if len <= order + 1 {
        // For each power of n, the sum over the terms is a middle product. Horner's rule joins them.
        let reversed = |j, _, k: usize| row.coefficient_at(0, order - k, j);
        let by_power = PolyMatrix::from_elements(engine.field(), [len, 1], |_, _| order + 1, reversed)?;
        let parts = multiply::windowed(engine, &by_power, &ansatz.terms, Window::of(order..order + count))?;
        for j in (0..len).rev() {
            engine.check()?;
            (0..count).for_each(|k| sums[k] = scalars.mul_add(&sums[k], &indices[k], &parts.coefficient_at(j, 0, k)));
        }
    } else {
        let values = PointTree::new(engine, &indices)?.values(engine, &row.transpose()?)?;
        for i in 0..=order {
            engine.check()?;
            for (k, sum) in sums.iter_mut().enumerate() {
                *sum = scalars.mul_add(&values.coefficient_at(i, 0, k), &ansatz.terms.coefficient_at(0, 0, k + i), sum);
            }
        }
    }
    Ok((0..count).filter(|&k| !sums[k].is_zero()).collect())
}

/// The places, counted from the first term, at which all entries of a recurrence are zero.
pub(super) fn skipped(engine: Engine, ansatz: &Ansatz, row: &PolyMatrix) -> Result<Vec<usize>> {
    let (order, count) = (row.cols() - 1, ansatz.conditions(row.cols() - 1));
    let common = univariate::gcd(engine, &row.poly(0, order)?, &row.block(0..1, 0..order)?)?;
    if common.len() == 1 {
        return Ok(Vec::new());
    }
    let values = PointTree::new(engine, &ansatz.indices(count))?.values(engine, &common)?;
    Ok((0..count).filter(|&k| values.coefficient_at(0, 0, k).is_zero()).collect())
}

/// Whether an equation holds as far as the terms determine its left side. That can be further than its linear conditions go,
/// as in x times an equation that fails only at the last term.
pub(super) fn holds(engine: Engine, ansatz: &Ansatz, row: &PolyMatrix) -> Result<bool> {
    let (order, count) = (row.cols() - 1, ansatz.count);
    match ansatz.kind {
        EquationKind::Recurrence => Ok(failures(engine, ansatz, row)?.is_empty()),
        EquationKind::Differential => {
            let known = (0..=order).filter_map(|i| Some(support(row, 0, i).next()? + count.saturating_sub(i))).min();
            let derivatives = ansatz.column_by_order(engine, order)?;
            Ok(multiply::windowed(engine, row, &derivatives, Window::of(0..known.unwrap_or(0)))?.is_zero())
        }
        EquationKind::Algebraic => {
            // An error in f is multiplied by the derivative of the equation with respect to f.
            let factors: Vec<Element> = (1..=order).map(|i| engine.field().integer(i as i64)).collect();
            let derivative = row.block(0..1, 1..order + 1)?.transpose()?.scale_rows(&factors)?.transpose()?;
            let slope = at_series(engine, &derivative, &ansatz.terms, count)?;
            let known = count + support(&slope, 0, 0).next().unwrap_or(count);
            Ok(at_series(engine, row, &ansatz.terms, known)?.is_zero())
        }
    }
}

/// Σ pᵢ·fⁱ modulo x^precision.
fn at_series(engine: Engine, row: &PolyMatrix, f: &Poly, precision: usize) -> Result<Poly> {
    (0..row.cols()).rev().try_fold(PolyMatrix::zero_over(engine.field(), 1, 1)?, |sum, i| {
        multiply::windowed(engine, &sum, f, Window::of(0..precision))?.add(&row.poly(0, i)?.truncate(precision)?)
    })
}

/// Whether enough conditions are spare even if those that read 0 = 0 are left out, and the unknowns that are zero too.
///
/// Without this, a sequence with many zeros would have equations that only avoid its other terms, such as p₀(n)·aₙ = 0.
pub(super) fn is_significant(engine: Engine, ansatz: &Ansatz, row: &PolyMatrix) -> Result<bool> {
    let (order, count) = (row.cols() - 1, ansatz.conditions(row.cols() - 1));
    let unknowns: usize = (0..=order).map(|i| support(row, 0, i).count()).sum();
    let needed = unknowns.saturating_add(ansatz.spare).saturating_sub(telling_zeros(ansatz));
    let mut trivial = Set::full(count);
    if ansatz.kind == EquationKind::Recurrence {
        let (nonzero, skipped) = (Set::of(ansatz.count, support(&ansatz.terms, 0, 0)), skipped(engine, ansatz, row)?);
        for i in (0..=order).filter(|&i| row.len_at(0, i) > 0) {
            trivial.remove_shifted(&nonzero, -(i as isize));
            if trivial.len() == 0 {
                break;
            }
        }
        let skipped_others = skipped.iter().filter(|&&k| !trivial.contains(k)).count();
        return Ok(count - trivial.len() - skipped_others >= needed);
    }
    let column = ansatz.column_by_order(engine, order)?;
    for i in 0..=order {
        engine.check()?;
        let nonzero = Set::of(count, support(&column, i, 0));
        for power in support(row, 0, i) {
            trivial.remove_shifted(&nonzero, power as isize);
            if count - trivial.len() >= needed {
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The zeros at the end that do count as evidence, as their run is more than twice as long as any gap before it.
fn telling_zeros(ansatz: &Ansatz) -> usize {
    let places: Vec<usize> = support(&ansatz.terms, 0, 0).collect();
    let longest_gap = places.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap_or(0);
    (ansatz.count - ansatz.terms.len()).saturating_sub(2 * longest_gap)
}
