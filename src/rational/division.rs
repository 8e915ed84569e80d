//! Division with remainder by a regular matrix.
//!
//! The quotient is unique. For a divisor that is column reduced, a quotient is right if each column of its remainder has a lower
//! degree than that of the divisor. Any other quotient is the polynomial part of the certified solution of a system.

use super::lift::{self, Check, Lifted};
use super::matrix::QMatrix;
use super::request::{Image, Work};
use super::{product, rank, systems};
use crate::Result;
use crate::algorithms::{lifting, probe};
use crate::domain::interface::Engine;

/// The quotient by a divisor that is column reduced. The signature is the lengths of its columns.
pub(super) static QUOTIENT: Work = Work {
    name: "quotient",
    image: |context, m, _| {
        context.run(m[0].base_field(), |engine| {
            if !probe::is_reduced(engine, &m[1].transpose()?, &vec![0; m[1].rows()])? {
                return Ok(None);
            }
            Image::of(m[1].col_lens(), [lifting::quotient_by_reduced(engine, &m[0], &m[1])?])
        })
    },
};

fn remainder(engine: Engine, a: &QMatrix, quotient: &QMatrix, b: &QMatrix) -> Result<QMatrix> {
    a.sub(&product::product(engine.unreported(), quotient, b)?)
}

/// The quotient and the remainder of a by a square b that is column reduced.
fn by_reduced(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<(QMatrix, QMatrix)> {
    let (degrees, mut rest) = (b.transpose()?.row_degrees(), a.clone());
    let check = &mut |guess: &Lifted, _| {
        rest = remainder(engine, a, &guess.parts[0], b)?;
        Ok(Check::from(rest.transpose()?.row_degrees().iter().zip(&degrees).all(|(own, limit)| own < limit)))
    };
    Ok((lift::lift(engine, &QUOTIENT.on(&[a, b]), check)?.parts.remove(0), rest))
}

/// The quotient and the remainder of each entry by a 1×1 matrix that is not zero.
pub(super) fn by_polynomial(engine: Engine, m: &QMatrix, f: &QMatrix) -> Result<(QMatrix, QMatrix)> {
    let (quotient, remainder) = by_reduced(engine, &m.reshaped([m.rows() * m.cols(), 1])?, f)?;
    Ok((quotient.reshaped(m.shape())?, remainder.reshaped(m.shape())?))
}

/// The quotient and the remainder of a by a square b.
pub(super) fn divide(engine: Engine, a: &QMatrix, b: &QMatrix) -> Result<(QMatrix, QMatrix)> {
    if rank::rank(engine.unreported(), &b.transpose()?.leading_matrix(None)?)? == b.cols() {
        return by_reduced(engine, a, b);
    }
    systems::ensure_regular(engine, b)?;
    let x = systems::regular_system(engine, b, a)?;
    let (quotient, _) = by_polynomial(engine.unreported(), &x.numerators, &x.denominator)?;
    let remainder = remainder(engine, a, &quotient, b)?;
    Ok((quotient, remainder))
}
