//! Bases of relations and of interpolants, in Popov form.
//!
//! The check is that each vector leaves no remainder. If the modulus stays regular modulo a witness, a relation without that prime
//! in its denominators stays one. So there are at least as many relations of each degree as over Q, and none is missing.

use dashu_int::IBig;

use super::bases::pivot_signature;
use super::lift::{self, Lifted};
use super::matrix::QMatrix;
use super::number::Rational;
use super::poly::{QPoly, collect_exactly};
use super::request::{Image, Parameters, Work};
use super::{division, product};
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
