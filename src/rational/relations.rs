//! Bases of relations and of interpolants, in Popov form.
//!
//! The check is that each vector leaves no remainder. If the modulus stays regular modulo a witness, a relation without that prime
//! in its denominators stays one. So there are at least as many relations of each degree as over Q, and none is missing.

use dashu_int::IBig;

use super::bases::pivot_signature;
use super::lift::{self, Check, Lifted};
use super::matrix::QMatrix;
use super::number::Rational;
use super::poly::{QPoly, collect_exactly};
use super::request::{Image, Parameters, Work};
use super::{bounds, division, product};
use crate::algorithms::congruence;
use crate::algorithms::forms::Wanted;
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::widen;
use crate::{BasisOptions, Error, Result};

pub(super) static RELATIONS: Work = Work {
    name: "relations",
    image: |context, m, parameters| {
        let (_, options) = parameters.basis()?;
        let basis = match context.relation_basis(&m[0], &m[1], options) {
            Err(Error::Singular { .. }) => return Ok(None),
            basis => basis?,
        };
        let pivots = basis.pivots(&widen(options.shift.as_deref(), basis.cols())?).1;
        Image::of(pivot_signature(&basis, &pivots), [basis])
    },
};

/// The operands are the values as a sequence, and the row of the points.
pub(super) static OF_VALUES: Work = Work {
    name: "interpolants of values",
    image: |context, m, parameters| {
        let (_, options) = parameters.basis()?;
        let points: Vec<_> = (0..m[1].cols()).map(|k| m[1].coefficient_at(0, k, 0)).collect();
        let shift = widen(options.shift.as_deref(), m[0].rows())?;
        let wanted = Wanted { shift: &shift, popov: true, limit: options.limit() };
        let basis = context
            .run(m[0].base_field(), |engine| congruence::interpolants_of_values(engine, &m[0], &points, wanted))?;
        Image::of(pivot_signature(&basis, &basis.pivots(&shift).1), [basis])
    },
};

/// Whether each of some vectors times f is a combination of the rows of a regular modulus.
pub(super) fn are_relations(engine: Engine, f: &QMatrix, modulus: &QMatrix, vectors: &QMatrix) -> Result<bool> {
    Ok(division::divide(engine, &product::product(engine, &vectors.primitive()?, f)?, modulus)?.1.is_zero())
}

/// The relations of f modulo a regular matrix.
pub(super) fn basis(engine: Engine, f: &QMatrix, modulus: &QMatrix, options: &BasisOptions) -> Result<QMatrix> {
    let request = RELATIONS.on(&[f, modulus]).with(Parameters::Basis(None, options.clone().popov(true)));
    let check =
        &mut |guess: &Lifted, _| are_relations(engine.unreported(), f, modulus, &guess.parts[0]).map(Into::into);
    Ok(lift::lift(engine, &request, check)?.parts.remove(0))
}

/// The relations of f modulo the product of the x − a over the points.
pub(super) fn interpolants(
    engine: Engine,
    f: &QMatrix,
    points: &[Rational],
    options: &BasisOptions,
) -> Result<QMatrix> {
    let factor = |point: &Rational| {
        let coefficients: Vec<IBig> = vec![-point.numerator(), point.denominator().clone().into()];
        QPoly::new(coefficients, 1_u8.into())
    };
    let vanishing = product::of_all(engine.unreported(), &collect_exactly(points.iter().map(factor))?)?;
    basis(engine, f, &vanishing.view([f.cols(); 2], |i, j| (i == j).then_some((0, 0)))?, options)
}

/// The rows v with v(aₖ)·Fₖ = 0 at each point aₖ = u/w, where Fₖ is the coefficient of x^k in `values`.
///
/// For integer rows and columns, w^(deg v)·v(aₖ)·Fₖ is an integer that each witness divides. So it is zero once their product is above
/// its bound.
pub(super) fn interpolants_of_values(
    engine: Engine,
    values: &QMatrix,
    points: &[Rational],
    options: &BasisOptions,
) -> Result<QMatrix> {
    let values = values.transpose()?.primitive()?.transpose()?;
    let row = QMatrix::compute([1, points.len()], |_, k| QPoly::from_coefficients(&points[k..=k]))?;
    let height = |point: &Rational| bounds::log(point.numerator()).max(bounds::log(point.denominator().as_ibig()));
    let point_bits = points.iter().map(height).fold(0.0, f64::max);
    let request = OF_VALUES.on(&[&values, &row]).with(Parameters::Basis(None, options.clone().popov(true)));
    let check = &mut |guess: &Lifted, _| {
        let vectors = guess.parts[0].primitive()?.extent();
        let summands = ((vectors.len * values.rows()).max(1) as f64).log2();
        Ok(Check::Needs((vectors.bits + values.extent().bits) as f64 + vectors.len as f64 * point_bits + summands))
    };
    Ok(lift::lift(engine, &request, check)?.parts.remove(0))
}
