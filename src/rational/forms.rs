//! Popov and Hermite forms.
//!
//! A form P is lifted together with the Q for which M = Q·P, and that is checked exactly. P is then the form of M if the
//! maximal minors of Q have no common factor g. Modulo a witness they have none, so each witness would divide the leading
//! coefficient of g, and with it that of each maximal minor of M. A witness that does not, or witnesses above Hadamard's
//! bound, rule that out.

use super::bases::pivot_signature;
use super::bounds::Minors;
use super::lift::{self, Check, Lifted};
use super::matrix::QMatrix;
use super::minor::{MaximalMinor, shows_in_leading_matrix};
use super::request::{Image, Parameters, Request, Work};
use super::{product, rank};
use crate::algorithms::lifting;
use crate::domain::interface::Engine;
use crate::storage::poly_matrix::widen;
use crate::{Context, PolyMatrix, Result};

pub(super) static POPOV: Work = Work {
    name: "popov",
    image: |context, m, parameters| {
        let form = context.popov(&m[0], parameters.shift()?)?;
        let pivots = form.pivots(&widen(parameters.shift()?, form.cols())?).1;
        with_quotient(context, &m[0], form, &pivots)
    },
};

pub(super) static HERMITE: Work = Work {
    name: "hermite",
    image: |context, m, _| {
        let form = context.hermite(&m[0])?;
        let pivots: Vec<usize> = (0..form.rows()).filter_map(|i| form.lens(i).position(|len| len > 0)).collect();
        with_quotient(context, &m[0], form, &pivots)
    },
};

/// If all pivots are 1, the quotient is some columns of the operand, and is left out.
fn with_quotient(context: &Context, m: &PolyMatrix, form: PolyMatrix, pivots: &[usize]) -> Result<Option<Image>> {
    if pivots.iter().enumerate().all(|(i, &j)| form.len_at(i, j) == 1) {
        return Image::of(pivot_signature(&form, pivots), [form]);
    }
    let (dividend, divisor) = (m.select_cols(pivots)?, form.select_cols(pivots)?);
    let quotient = context.run(m.base_field(), |engine| lifting::quotient_by_reduced(engine, &dividend, &divisor))?;
    Image::of(pivot_signature(&form, pivots), [form, quotient])
}

/// The form that a request asks for. The rows of its operand have coprime integers.
fn form(engine: Engine, request: &Request) -> Result<QMatrix> {
    let (m, unreported, mut minor) = (&request.operands[0], engine.unreported(), MaximalMinor::default());
    let check = &mut |guess: &Lifted, witness| {
        let (form, rank, pivots) = (&guess.parts[0], guess.parts[0].rows(), guess.signature.iter().copied().step_by(2));
        let quotient = &guess.parts.get(1).cloned().map_or_else(|| m.submatrix(0..m.rows(), pivots), Ok)?;
        Ok(if product::product(unreported, quotient, form)? != *m {
            Check::Wrong
        } else if shows_in_leading_matrix(unreported, m, witness, rank)?
            || shows_in_leading_matrix(unreported, quotient, witness, rank)?
            || minor.keeps_its_degree(unreported, m, witness, rank)?
        {
            Check::Proved
        } else {
            Check::Needs(Minors::of(m).bound(rank))
        })
    };
    Ok(lift::lift(engine, request, check)?.parts.remove(0))
}

pub(super) fn popov(engine: Engine, m: &QMatrix, shift: Option<&[i64]>) -> Result<QMatrix> {
    if m.leading_pattern()?.is_popov(shift)? {
        return Ok(m.clone());
    }
    form(engine, &POPOV.on(&[&m.primitive()?]).with(Parameters::Shift(shift.map(Into::into))))
}

pub(super) fn hermite(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    if m.leading_pattern()?.is_hermite() { Ok(m.clone()) } else { form(engine, &HERMITE.on(&[&m.primitive()?])) }
}

/// The rows that are not zero if they are independent, and else the Popov form.
pub(super) fn row_basis(engine: Engine, m: &QMatrix) -> Result<QMatrix> {
    let rows = m.select_rows(&m.nonzero_rows())?;
    if rank::rank(engine.unreported(), &rows)? == rows.rows() { Ok(rows) } else { popov(engine, &rows, None) }
}
