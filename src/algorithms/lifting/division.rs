//! Division by a regular matrix, as an expansion at infinity.

use super::expansion::expand;
use crate::algorithms::thresholds::SHORT_ROW;
use crate::algorithms::{approximant, probe};
use crate::domain::interface::{Engine, Window};
use crate::domain::multiply;
use crate::runtime::progress::Halves;
use crate::storage::element::Element;
use crate::storage::poly_matrix::Cover;
use crate::{PolyMatrix, Result};

/// The polynomial part of a·b⁻¹, for a square b that is column reduced.
pub(crate) fn quotient_by_reduced(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    let cover = b.cover_with(vec![0; b.rows()]);
    expand_at_infinity(engine, a, &cover, &Reversed { regular: b.reversed_by(&cover)?, pole: None })
}

/// The polynomial part of a·b⁻¹, for any regular b. The cost follows the degree of b⁻¹, as that of the quotient does.
pub(crate) fn quotient(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    let (cover, is_tight) = probe::least_cover(engine, b)?;
    let reversed = b.reversed_by(&cover)?;
    if is_tight {
        return expand_at_infinity(engine, a, &cover, &Reversed { regular: reversed, pole: None });
    }
    let (regular, pole) = remove_power_of_x(engine.step(Halves::First), &reversed)?;
    expand_at_infinity(engine.step(Halves::Second), a, &cover, &Reversed { regular, pole: Some(pole) })
}

/// With a cover, the divisor is x^rows·B(1/x)·x^cols. B⁻¹ is the inverse of `regular`, times any pole.
struct Reversed {
    regular: PolyMatrix,
    pole: Option<Pole>,
}

/// The matrix `basis` / x^`order`.
pub(crate) struct Pole {
    basis: PolyMatrix,
    pub order: usize,
}

/// For a regular a: a pole, and its product with a, which is a polynomial matrix that is regular at 0.
pub(crate) fn remove_power_of_x(engine: Engine, a: &PolyMatrix) -> Result<(PolyMatrix, Pole)> {
    let (n, unreported) = (a.rows(), engine.unreported());
    let (mut rest, mut pole) = (a.clone(), Pole { basis: PolyMatrix::identity_over(a.base_field(), n)?, order: 0 });
    while !probe::is_regular_at(engine, &rest, &Element::ZERO)? {
        let (order, shift) = ((pole.order / 2).max(2), pole.basis.pivots(&vec![0; n]).0);
        let basis = approximant::basis(unreported, &rest, &vec![order; n], &shift, None)?;
        rest = multiply::windowed(unreported, &basis, &rest, Window::quotient(order..usize::MAX))?;
        pole = Pole { basis: multiply::product(unreported, &basis, &pole.basis)?, order: pole.order + order };
    }
    Ok((rest, pole))
}

fn expand_at_infinity(engine: Engine, a: &PolyMatrix, cover: &Cover, divisor: &Reversed) -> Result<PolyMatrix> {
    // A pole brings terms up from below x^0.
    let raise = divisor.pole.as_ref().map_or(0, |pole| pole.order);
    let raised = if raise == 0 { a.clone() } else { a.times_power_of_x(raise)? };
    let top = raised.pieces([a.rows(), a.cols()], |i, j| (i, j, cover.cols[j]..usize::MAX))?;
    let row_lens = top.row_lens();
    // A few long rows have an expansion of their own.
    let (mut open, mut blocks, mut places) = (top.nonzero_rows(), Vec::new(), Vec::new());
    while let Some(terms) = open.iter().map(|&i| row_lens[i]).max() {
        let is_short = |&i: &usize| SHORT_ROW * row_lens[i] <= terms;
        let has_few_long = 2 * open.iter().copied().filter(is_short).count() > open.len();
        let rows: Vec<usize> = open.extract_if(.., |i| !has_few_long || !is_short(i)).collect();
        let mut series = expand(engine, &divisor.regular, &top.select_rows(&rows)?.reverse(|_, _| terms)?, terms)?;
        if let Some(pole) = &divisor.pole {
            series = multiply::windowed(engine.unreported(), &series, &pole.basis, Window::of(0..terms))?;
        }
        blocks.push(series.reverse(|_, _| terms)?.pieces([rows.len(), a.cols()], |i, j| (i, j, cover.rows[j]..terms))?);
        places.extend(rows);
    }
    blocks.push(PolyMatrix::zero_over(engine.field(), 0, a.cols())?);
    PolyMatrix::stack_all(&blocks)?.spread([a.rows(), a.cols()], &places, &(0..a.cols()).collect::<Vec<_>>())
}

/// a − quotient·b, which is of lower degree than b.
pub(crate) fn remainder(engine: Engine, a: &PolyMatrix, quotient: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    let low = 0..b.len().saturating_sub(1);
    a.window(low.clone())?.sub(&multiply::windowed(engine, quotient, b, Window::of(low))?)
}

/// a modulo the rows of a square b that is column reduced.
pub(crate) fn remainder_by_reduced(engine: Engine, a: &PolyMatrix, b: &PolyMatrix) -> Result<PolyMatrix> {
    remainder(engine, a, &quotient_by_reduced(engine, a, b)?, b)
}
