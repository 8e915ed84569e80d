//! The exact check of an equation against the terms of a sequence.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};

use super::budget::pace;
use super::matrix::QMatrix;
use super::poly::{QPoly, collect_exactly};
use super::product;
use crate::Result;
use crate::algorithms::guess::EquationKind;
use crate::domain::interface::Engine;
use crate::runtime::parallel;

/// The precision at which the valuation of a series is first looked for.
const FIRST_PRECISION: usize = 8;

/// Whether a row of integer polynomials is an equation, as far as so many terms from the index `first` on determine its left side.
pub(super) fn holds(
    engine: Engine,
    kind: EquationKind,
    row: &QMatrix,
    terms: &QMatrix,
    count: usize,
    first: i64,
) -> Result<bool> {
    let (terms, leading_zeros) = (terms.at(0, 0), first.unsigned_abs() as usize);
    // A linear equation holds for any multiple of the terms, so their denominator can go.
    let series = |denominator: &UBig| {
        terms.ensure_room(1, 0)?;
        let numerators = terms.numerators().iter().map(|c| c.into_owned());
        QPoly::new(std::iter::repeat_n(IBig::ZERO, leading_zeros).chain(numerators).collect(), denominator.clone())
    };
    match kind {
        EquationKind::Recurrence => recurrence_holds(row, terms, count, first),
        EquationKind::Differential => differential_holds(engine, row, series(&UBig::ONE)?, count + leading_zeros),
        EquationKind::Algebraic => algebraic_holds(engine, row, series(terms.denominator())?, count + leading_zeros),
    }
}

fn valuation(poly: &QPoly) -> Option<usize> {
    poly.numerators().iter().position(|c| !c.is_zero())
}

fn recurrence_holds(row: &QMatrix, terms: &QPoly, count: usize, first: i64) -> Result<bool> {
    let places = count.saturating_sub(row.cols() - 1).min(terms.len());
    let holds_at = |place: usize| {
        let (n, mut sum) = (IBig::from(first) + place, IBig::ZERO);
        for (p, term) in row.entries().iter().zip(terms.numerators().slice(place..terms.len()).iter()) {
            pace(term.bit_len() + p.len() * p.bits())?;
            let mut value = IBig::ZERO;
            for c in p.numerators().iter().rev() {
                value *= &n;
                value += &*c;
            }
            sum += value * &*term;
        }
        Ok(sum.is_zero())
    };
    terms.ensure_room(1, 0)?;
    let nanoseconds = places.saturating_mul(row.linear_time() as usize + row.cols() * terms.longest_words());
    Ok(!parallel::map(places, nanoseconds, holds_at)?.contains(&false))
}

/// The entries of the series are integers.
fn differential_holds(engine: Engine, row: &QMatrix, series: QPoly, count: usize) -> Result<bool> {
    let mut derivatives = vec![series];
    for last in 0..row.cols() - 1 {
        derivatives[last].ensure_room(1, 64)?;
        let terms = derivatives[last].numerators().iter().enumerate().skip(1);
        let next = collect_exactly(terms.map(|(power, c)| pace(c.bit_len()).map(|()| &*c * power)))?;
        derivatives.push(QPoly::new(next, UBig::ONE)?);
    }
    let known =
        row.entries().iter().enumerate().filter_map(|(i, p)| Some(valuation(p)? + count.saturating_sub(i))).min();
    let column = QMatrix::build([row.cols(), 1], |i, _| derivatives[i].clone())?;
    let left_side = product::residual(engine, row, &column, known.unwrap_or(0))?;
    Ok(valuation(left_side.at(0, 0)).is_none_or(|power| Some(power) >= known))
}

/// An error in the series is multiplied by the derivative of the equation with respect to it, whose valuation adds to the precision.
fn algebraic_holds(engine: Engine, row: &QMatrix, series: QPoly, count: usize) -> Result<bool> {
    let series = QMatrix::single(series);
    let derivative =
        QMatrix::compute([1, row.cols() - 1], |_, i| row.at(0, i + 1).scaled(&(i + 1).into(), &UBig::ONE))?;
    let mut precision = FIRST_PRECISION.min(count);
    let gain = loop {
        match valuation(at_series(engine, &derivative, &series, precision)?.at(0, 0)) {
            None if precision < count => precision = count.min(2 * precision),
            found => break found.unwrap_or(count),
        }
    };
    Ok(at_series(engine, row, &series, count + gain)?.is_zero())
}

/// Σ pᵢ·fⁱ modulo x^precision.
fn at_series(engine: Engine, row: &QMatrix, f: &QMatrix, precision: usize) -> Result<QMatrix> {
    let f = f.truncate(precision)?;
    row.entries().iter().rev().try_fold(QMatrix::zero(1, 1)?, |sum, p| {
        product::product(engine, &sum, &f)?.truncate(precision)?.add(&QMatrix::single(p.window(0..precision)?))
    })
}
